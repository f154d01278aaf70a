"""The commands that compute the published experiments and the dashboard's stored results."""

from argparse import ArgumentParser, Namespace

from ..models import published
from ..models.catalog import get_model, model_names
from ..models.common.errors import require_name
from ..models.published.entry import Experiment, ExperimentResult, MissingData
from ..models.sensitivity import precomputed
from .arguments import progress_bar
from .flags import (
    add_json,
    add_progress,
)
from .output import Output, table, warn


def reproduce_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever reproduce`."""
    add_json(parser)
    add_progress(parser)
    parser.add_argument("entries", nargs="*", metavar="EXPERIMENT", help="default: all")


def reproduce(args: Namespace) -> Output:
    """Returns a row for each check of each experiment: the printed number beside ours."""
    entries = published.entries()
    chosen = [
        entries[require_name(name, entries, "experiment")] for name in args.entries or entries
    ]
    experiments = []
    rows = []
    with progress_bar(args) as progress:
        for done, entry in enumerate(chosen):
            progress(done / len(chosen))
            finding = _compute(entry)
            checks = [check._asdict() for check in finding.checks]
            summary = {"experiment": entry.name, "verdict": finding.verdict}
            experiments.append(
                {
                    **summary,
                    "title": entry.title,
                    "note": entry.note,
                    "link": entry.link,
                    "checks": checks,
                }
            )
            for check in checks or [{}]:  # an experiment with no checks still has a row
                rows.append(
                    summary | {key: cell for key, cell in check.items() if key != "ranking"}
                )
        progress(1)
    return table({"experiments": experiments}, rows)


def _compute(entry: Experiment) -> ExperimentResult:
    """Returns what the experiment finds now or, if its data are absent, what was stored."""
    try:
        return entry.compute(entry.scenario)
    except MissingData as error:
        warn(f"{entry.name} is the stored result, and was not computed now: {error}.")
        return published.stored_result(entry.name)


def precompute_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever precompute`."""
    add_json(parser)
    parser.add_argument("models", nargs="*", metavar="MODEL", help="default: all")


def precompute(args: Namespace) -> Output:
    """Rewrites the stored results of some models, and returns the list of files written."""
    chosen = [get_model(name) for name in args.models or model_names()]
    rows = [{"model": model.name, "file": str(precomputed.write(model))} for model in chosen]
    for entry in published.entries().values():
        if entry.scenario.model not in chosen:
            continue
        if path := published.write(entry):
            rows.append({"model": entry.scenario.model.name, "file": str(path)})
    return table({"written": rows}, rows)
