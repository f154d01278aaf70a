"""The commands that take several scenarios: compare, report and export."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from .. import __version__
from ..components.text.measures import measure_rows
from ..models import formats
from ..models.analysis.progress import part_of
from ..models.common.errors import (
    MAX_NAME_LENGTH,
    InputError,
    read_number,
    require_name,
    require_number,
)
from ..models.decision.doubts import rewriting_the_past
from ..models.formats import files, sheets
from ..models.scenario.comparison import Comparison
from .arguments import adjusted, progress_bar, read_numbers, read_ranges
from .deciding import decision_document
from .flags import (
    OUTCOME_HELP,
    add_json,
    add_progress,
    add_repeatable,
    add_scenarios,
    add_seed,
    add_server,
)
from .output import Output, warn, write_file


def _comparison_of(args: Namespace) -> Comparison:
    """Returns all the sources' scenarios, with the first's reference and everyone's ranges.

    A decision's own fields come from its flags, and otherwise from the first source that has them.
    """
    loaded = [formats.load_comparison(source) for source in args.scenarios]
    scenarios = []
    ranges: dict[str, tuple[float, float]] = {}
    fields: dict[str, Any] = {}
    for source, comparison in zip(args.scenarios, loaded, strict=True):
        ranges |= comparison.ranges
        fields = comparison.decision_fields | fields
        default_name = _name_from_source(source) if len(comparison.scenarios) == 1 else ""
        for scenario in comparison.scenarios:
            scenarios.append(adjusted(scenario, args).replace(name=scenario.name or default_name))
    # The flag counts from 1, and a comparison from 0.
    reference = loaded[0].reference + 1 if args.reference is None else args.reference
    reference = require_number("--reference", reference, 1, len(scenarios), whole=True)
    ranges |= read_ranges("--vary", args.vary)
    return Comparison(scenarios, int(reference) - 1, ranges, **_with_flags(fields, args))


def _with_flags(fields: dict[str, Any], args: Namespace) -> dict[str, Any]:
    """Returns a decision's fields with those that the flags give in their place."""
    prices = fields.get("prices", {}) | read_numbers("--price", "OUTCOME=AMOUNT", args.price)
    fields = fields | {"prices": prices}
    if args.worth is not None:
        fields["worth"] = read_number("worth", args.worth)
    if args.until is not None:
        is_date = "-" in args.until[1:]
        fields["until"] = args.until if is_date else read_number("until", args.until)
    if args.currency is not None:
        fields["currency"] = args.currency
    return fields


def _add_decision(parser: ArgumentParser) -> None:
    """Adds several scenarios, and the flags that make a decision of them."""
    add_scenarios(parser)
    parser.add_argument("--until", metavar="DAY", help="the day or date that outcomes count to")
    add_repeatable(parser, "--price", "OUTCOME=AMOUNT", "the price of one unit of an outcome")
    parser.add_argument("--worth", metavar="AMOUNT", help="of avoiding one unit of harm")
    parser.add_argument("--currency", metavar="LABEL", help="for the prices and the worth")


def _name_from_source(source: str) -> str:
    """Returns a name for an unnamed scenario: its file's, or MODEL/PRESET. A link gives none."""
    name = Path(source).stem if os.path.isfile(source) else source
    return "" if "?" in name else name[:MAX_NAME_LENGTH]


def _link(comparison: Comparison, server: str) -> str:
    """Returns the address that opens the comparison on this server."""
    if not server.startswith(("http://", "https://")):
        raise InputError(
            "--server must start with http:// or https://, not {server:quoted}.",
            code="server-not-http",
            server=server,
        )
    return formats.to_link(comparison.simplest, server)


def compare_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever compare`."""
    _add_decision(parser)
    add_json(parser)
    add_progress(parser)
    add_seed(parser)
    add_repeatable(parser, "--outcome", "O", f"{OUTCOME_HELP}; the first is the harm")
    parser.add_argument("--burden", metavar="O", help="or effort: the cost, if nothing is priced")
    parser.add_argument(
        "--draws",
        type=int,
        metavar="N",
        help="over the ranges; default: 256, and 1,024 for information",
    )


def compare(args: Namespace) -> Output:
    """Returns a row for each scenario and outcome, with its change from the reference.

    The JSON also has the decision: the longer run, value for money and the value of information.
    """
    comparison = _comparison_of(args)
    judged = comparison.replace(harm=args.outcome[0]) if args.outcome else comparison
    with progress_bar(args) as progress:
        wants_information = args.json and judged.uncertain
        steps = 2 if wants_information else 1
        header, *rows = sheets.outcome_rows(
            judged,
            args.outcome,
            draws=args.draws,
            seed=args.seed,
            progress=part_of(progress, 0, steps),
        )
        decision = decision_document(judged, args, part_of(progress, steps - 1, steps))
    if "days" in comparison.differing and not comparison.until:
        warn("The horizons differ, so totals cover different periods. --days gives them one.")
    for name in rewriting_the_past(comparison.scenarios[0], dict(comparison.ranges)):
        warn(f"The range of {name} also changes the calibrated past, so it overstates the doubt.")
    for contradiction in dict.fromkeys(
        one for option in judged.options for one in option.contradictions
    ):
        warn(contradiction)
    document = {
        "comparison": formats.to_dict(comparison),
        "differing": comparison.differing,
        "trade_off": vars(judged.trade_off(burden=args.burden)),
        "rows": [dict(zip(header, row, strict=True)) for row in rows],
        **decision,
    }
    return Output(document, header, rows)


def report_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever report`."""
    _add_decision(parser)
    add_server(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    parser.add_argument("--outcome", metavar="O", help="the harm; default: the model's first goal")
    parser.add_argument("--series", metavar="NAME", help="the first chart")
    parser.add_argument(
        "--title", default="", help="default: the decision's, or the model's question"
    )


def report(args: Namespace) -> None:
    """Writes the printable brief as HTML."""
    from ..components.report import brief  # the other commands start faster without Dash

    comparison = _comparison_of(args)
    model = comparison.model
    if args.outcome:
        harm = comparison.counted[0].outcome(args.outcome).text
        if harm != comparison.harm_outcome:
            comparison = comparison.replace(harm=harm)
    link = _link(comparison, args.server)
    if len(comparison.scenarios) > 1:
        comparison = comparison.dated()
    series = None
    if args.series:
        series = model.series_by_name[require_name(args.series, model.series_by_name, "series")]
    html = brief.report(comparison, link, series=series, title=args.title)
    write_file(args.output, html.encode(errors="replace"), args.scenarios)


def export_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever export`."""
    _add_decision(parser)
    add_server(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help=".json, .csv or .xlsx"
    )


def export(args: Namespace) -> None:
    """Writes a scenario file, CSV or a workbook, as the output's ending says."""
    comparison = _comparison_of(args)
    ending = require_name(Path(args.output).suffix.lower(), (".json", ".csv", ".xlsx"), "ending")
    if ending == ".json":
        content = files.encode(formats.to_dict(comparison.simplest))
    elif ending == ".csv":
        content = sheets.to_csv(sheets.daily_rows(comparison))
    else:
        from ..models.formats.workbook import to_workbook  # the other commands start faster

        link = _link(comparison, args.server)
        content = to_workbook(comparison, __version__, link, measure_rows(comparison))
    write_file(args.output, content, args.scenarios)
