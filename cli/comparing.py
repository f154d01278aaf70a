"""The commands that take several scenarios: compare, report and export."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .. import __version__
from ..components.text.measures import measure_rows
from ..models import formats
from ..models.common.errors import MAX_NAME_LENGTH, InputError, require_name, require_number
from ..models.formats import files, sheets
from ..models.scenario.comparison import Comparison
from .arguments import adjusted, progress_bar, read_ranges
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
    """Returns all the sources' scenarios, with the first's reference and everyone's ranges."""
    loaded = [formats.load_comparison(source) for source in args.scenarios]
    scenarios = []
    ranges: dict[str, tuple[float, float]] = {}
    for source, comparison in zip(args.scenarios, loaded, strict=True):
        ranges |= comparison.ranges
        default_name = _name_from_source(source) if len(comparison.scenarios) == 1 else ""
        for scenario in comparison.scenarios:
            scenarios.append(adjusted(scenario, args).replace(name=scenario.name or default_name))
    # The flag counts from 1, and a comparison from 0.
    reference = loaded[0].reference + 1 if args.reference is None else args.reference
    reference = require_number("--reference", reference, 1, len(scenarios), whole=True)
    return Comparison(scenarios, int(reference) - 1, ranges | read_ranges("--vary", args.vary))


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
    add_scenarios(parser)
    add_json(parser)
    add_progress(parser)
    add_seed(parser)
    add_repeatable(parser, "--outcome", "O", f"{OUTCOME_HELP}; default: the model's usual ones")
    parser.add_argument("--burden", metavar="O", help="or effort, for the JSON's trade-off")
    parser.add_argument("--draws", type=int, metavar="N", help="over the ranges; default: 256")


def compare(args: Namespace) -> Output:
    """Returns a row for each scenario and outcome, with its change from the reference."""
    comparison = _comparison_of(args)
    with progress_bar(args) as progress:
        header, *rows = sheets.outcome_rows(
            comparison, args.outcome, draws=args.draws, seed=args.seed, progress=progress
        )
    if "days" in comparison.differing:
        warn("The horizons differ, so totals cover different periods. --days gives them one.")
    harm = args.outcome[0] if args.outcome else None
    document = {
        "comparison": formats.to_dict(comparison),
        "differing": comparison.differing,
        "trade_off": vars(comparison.trade_off(harm, args.burden)),
        "rows": [dict(zip(header, row, strict=True)) for row in rows],
    }
    return Output(document, header, rows)


def report_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever report`."""
    add_scenarios(parser)
    add_server(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    parser.add_argument("--outcome", metavar="O", help="one of the model's goals, to judge by")
    parser.add_argument("--series", metavar="NAME", help="the first chart")
    parser.add_argument("--title", default="", help="default: the model's question")


def report(args: Namespace) -> None:
    """Writes the printable brief as HTML."""
    from ..components.report import brief  # the other commands start faster without Dash

    comparison = _comparison_of(args)
    model = comparison.model
    goal = None
    if args.outcome:
        goal = model.aims[require_name(args.outcome, model.aims, "goal")]
    series = None
    if args.series:
        series = model.series_by_name[require_name(args.series, model.series_by_name, "series")]
    html = brief.report(comparison, _link(comparison, args.server), goal, series, args.title)
    write_file(args.output, html.encode(errors="replace"), args.scenarios)


def export_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever export`."""
    add_scenarios(parser)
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
