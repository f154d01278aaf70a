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
    """Returns a row for each check of each experiment: the paper's number beside ours."""
    by_name = published.entries()
    chosen = [
        by_name[require_name(name, by_name, "experiment")] for name in args.entries or by_name
    ]
    experiments = []
    rows = []
    with progress_bar(args) as progress:
        for done, experiment in enumerate(chosen):
            progress(done / len(chosen))
            result = _compute(experiment)
            checks = [check._asdict() for check in result.checks]
            summary = {"experiment": experiment.name, "verdict": result.verdict}
            experiments.append(
                {
                    **summary,
                    "title": experiment.title,
                    "note": experiment.note,
                    "link": experiment.link,
                    "checks": checks,
                }
            )
            # `ranking` says what kind of check it is. Only the JSON has that.
            for check in checks or [{}]:  # an experiment with no checks still has a row
                rows.append(
                    summary | {key: cell for key, cell in check.items() if key != "ranking"}
                )
        progress(1)
    return table(document={"experiments": experiments}, rows=rows)


def _compute(experiment: Experiment) -> ExperimentResult:
    """Returns what the experiment finds now or, if its data are absent, what was stored."""
    try:
        return experiment.compute(experiment.scenario)
    except MissingData as error:
        warn(f"{experiment.name} is the stored result, and was not computed now: {error}.")
        return published.stored_result(experiment.name)


def precompute_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever precompute`."""
    add_json(parser)
    parser.add_argument("models", nargs="*", metavar="MODEL", help="default: all")


def precompute(args: Namespace) -> Output:
    """Rewrites some models' stored DGSM indices and experiments, and lists the files written.

    An experiment whose data are absent keeps its stored result, and is not listed.
    """
    chosen = [get_model(name) for name in args.models or model_names()]
    rows = [{"model": model.name, "file": str(precomputed.write(model))} for model in chosen]
    for experiment in published.entries().values():
        if experiment.scenario.model not in chosen:
            continue
        if path := published.write(experiment):
            rows.append({"model": experiment.scenario.model.name, "file": str(path)})
    return table(document={"written": rows}, rows=rows)
