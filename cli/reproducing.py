"""The commands that compute the published experiments and the dashboard's stored results."""

from argparse import Namespace
from typing import Any

from ..models import published
from ..models.catalog import get_model, model_names
from ..models.common.errors import require_name
from ..models.published.entry import MissingData
from ..models.sensitivity import precomputed
from .arguments import progress_bar
from .output import Output, table, warn


def reproduce(args: Namespace) -> Output:
    known = published.entries()
    chosen = [known[require_name(name, known, "experiment")] for name in args.entries or known]
    found: list[dict[str, Any]] = []
    rows: list[dict[str, Any]] = []
    with progress_bar(args) as progress:
        for k, entry in enumerate(chosen):
            progress(k / len(chosen))
            try:
                finding = entry.compute(entry.scenario)
            except MissingData as error:
                finding = published.shipped(entry.name)
                warn(f"{entry.name} is the stored result, and was not computed now: {error}.")
            checks = [check._asdict() for check in finding.checks]
            summary = {"experiment": entry.name, "verdict": finding.verdict}
            found.append(
                summary
                | {"title": entry.title, "note": entry.note, "link": entry.link, "checks": checks}
            )
            rows += [
                summary | {k: v for k, v in check.items() if k != "ranking"}
                for check in checks or [{}]
            ]
        progress(1)
    return table({"experiments": found}, rows)


def precompute(args: Namespace) -> Output:
    chosen = [get_model(name) for name in args.models or model_names()]
    rows = [{"model": model.name, "file": str(precomputed.write(model))} for model in chosen]
    for entry in published.entries().values():
        if entry.scenario.model in chosen and (path := published.write(entry)):
            rows.append({"model": entry.scenario.model.name, "file": str(path)})
    return table({"written": rows}, rows)
