"""The commands that take several scenarios: compare, report and export."""

import os
from argparse import Namespace
from pathlib import Path

from .. import __version__
from ..components.text.measures import measure_rows
from ..models import formats
from ..models.common.errors import MAX_NAME_LENGTH, InputError, require_name, require_number
from ..models.formats import files, sheets
from ..models.formats.workbook import to_workbook
from ..models.scenario.comparison import Comparison
from .arguments import adjusted, progress_bar, ranges
from .output import Output, warn, write_file


def _comparison(args: Namespace) -> Comparison:
    """All the sources' scenarios, with the first source's reference and everyone's ranges."""
    found = [formats.load_comparison(source) for source in args.scenarios]
    scenarios = []
    vary: dict[str, tuple[float, float]] = {}
    for source, comparison in zip(args.scenarios, found, strict=True):
        vary |= comparison.ranges
        # An unnamed scenario goes by its file, or by MODEL/PRESET as it was typed.
        usual = Path(source).stem if os.path.isfile(source) else source
        usual = "" if comparison.scenarios[1:] or "?" in usual else usual[:MAX_NAME_LENGTH]
        scenarios += [adjusted(s, args).replace(name=s.name or usual) for s in comparison.scenarios]
    reference = found[0].reference + 1 if args.reference is None else args.reference
    reference = require_number("--reference", reference, 1, len(scenarios), whole=True)
    return Comparison(scenarios, int(reference) - 1, vary | ranges("--vary", args.vary))


def compare(args: Namespace) -> Output:
    comparison = _comparison(args)
    with progress_bar(args) as progress:
        header, *rows = sheets.outcome_rows(
            comparison, args.outcome, draws=args.draws, seed=args.seed, progress=progress
        )
    if "days" in comparison.differing:
        warn("The horizons differ, so totals cover different periods. --days gives them one.")
    document: dict[str, object] = {
        "comparison": formats.to_dict(comparison),
        "differing": comparison.differing,
    }
    document["trade_off"] = vars(comparison.trade_off(next(iter(args.outcome), None), args.burden))
    return Output(
        document | {"rows": [dict(zip(header, row, strict=True)) for row in rows]}, header, rows
    )


def _link(comparison: Comparison, server: str) -> str:
    if not server.startswith(("http://", "https://")):
        raise InputError(
            "--server must start with http:// or https://, not {server:quoted}.",
            code="server-not-http",
            server=server,
        )
    return formats.to_link(comparison.simplest, server)


def report(args: Namespace) -> None:
    from ..components.report.brief import report  # the other commands start faster without Dash

    comparison = _comparison(args)
    model = comparison.model
    goals, known = model.aims, model.series_by_name
    goal = goals[require_name(args.outcome, goals, "goal")] if args.outcome else None
    series = known[require_name(args.series, known, "series")] if args.series else None
    text = report(comparison, _link(comparison, args.server), goal, series, args.title)
    write_file(args.output, text.encode(errors="replace"), args.scenarios)


def export(args: Namespace) -> None:
    comparison = _comparison(args)
    ending = require_name(Path(args.output).suffix.lower(), (".json", ".csv", ".xlsx"), "ending")
    if ending == ".json":
        content = files.encode(formats.to_dict(comparison.simplest))
    elif ending == ".csv":
        content = sheets.to_csv(sheets.daily_rows(comparison))
    else:
        link = _link(comparison, args.server)
        content = to_workbook(comparison, __version__, link, measure_rows(comparison))
    write_file(args.output, content, args.scenarios)
