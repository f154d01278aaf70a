"""The command that calibrates."""

import csv
import io
from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np

from ..models.analysis.uncertainty import PERCENTILES
from ..models.calibrate.hub import hub_rows
from ..models.calibrate.result import Calibrated, Weeks
from ..models.calibrate.setup import likely_columns
from ..models.common.errors import InputError, read_number, require_name
from ..models.common.messages import Message
from ..models.data.guessing import guesses, is_running_total
from ..models.data.names import nearest
from ..models.data.observations import Observations
from ..models.data.table import Table
from ..models.formats import files
from ..models.scenario import Scenario
from .arguments import pairs, progress_bar, scenario_of
from .output import Output, warn, write_file
from .reading import picked, table_of


def _proposed(
    scenario: Scenario, found: Table, args: Namespace
) -> tuple[dict[str, str], list[str]]:
    """With no --observe: the likeliest columns, and those of them that are running totals."""
    known, columns = scenario.model.series_by_name, ["rows"] if args.count else found.value_names
    chosen = likely_columns(guesses(columns, known), scenario.model)
    if not chosen:
        raise InputError(
            "Say which column measures which series, with --observe SERIES=COLUMN.",
            code="flag-observe",
        )
    totals = [
        c for s, c in chosen.items() if known[s].daily and is_running_total(picked(found, c, args))
    ]
    flags = [*(f"--observe {s}={c}" for s, c in chosen.items()), *(f"--total {c}" for c in totals)]
    warn(f"The columns are taken as: {' '.join(flags)}")
    return chosen, totals


def _observed(scenario: Scenario, args: Namespace) -> dict[str, Observations]:
    found, known = table_of(args), scenario.model.series_by_name
    columns, totals = pairs("--observe", "SERIES=COLUMN", args.observe), args.total
    if not columns:
        columns, totals = _proposed(scenario, found, args)
    totals = [nearest(total, list(columns.values()), "observed column") for total in totals]
    observed = {}
    for series, column in columns.items():
        counts, one = (
            known[require_name(series, known, "series")].daily,
            picked(found, column or None, args),
        )
        if column in totals and not counts:
            raise InputError(
                "The rise of {column:quoted} is a daily count, and {name:series} is not. Match "
                "it to a daily series.",
                code="total-for-a-level",
                column=column,
                name=series,
            )
        if counts:
            one = one.daily() if column in totals else one.treated(vars(args))
        elif args.weekly:  # a level that stands for its week is that week's mean
            one = replace(
                weeks := one.from_weekly(args.weekly), value=7 * weeks.value, notes=one.notes
            )
        observed[series] = one
    return observed


def _weeks(weeks: Weeks) -> dict[str, Any]:
    return {
        "date": weeks.date.astype(str),
        **{f"p{p}": weeks[p] for p in PERCENTILES},
        "observed": weeks.observed,
    }


def _document(result: Calibrated) -> dict[str, Any]:
    scenario = result.scenario
    dates = (np.datetime64(scenario.start_date) + np.arange(scenario.days + 1)).astype(str)
    return {
        "today": result.today.isoformat(),
        "rt": {f"p{percent}": value for percent, value in result.rt.items()},
        **{
            key: getattr(result, key)
            for key in ("doubling_days", "reporting", "severity", "noise", "quality", "warnings")
        },
        "forecast": {name: _weeks(weeks) for name, weeks in result.forecast.items()},
        "fitted": {name: _weeks(weeks) for name, weeks in result.fitted.items()},
        "projection": {
            name: {"date": dates, **{f"p{p}": curve for p, curve in own.items()}}
            for name, own in result.projection.items()
        },
        "scenario": files.to_dict(scenario),
    }


def calibrate(args: Namespace) -> Output:
    scenario = scenario_of(Namespace(**vars(args) | {"days": None}))
    if args.start_date:
        scenario = scenario.replace(calibration=None, start_date=args.start_date)
    observed = _observed(scenario, args)
    settings = {
        key: getattr(args, key)
        for key in ("until", "last", "ahead", "draws", "seed", "drift", "size")
    }
    settings["days"] = args.days and read_number("days", args.days)
    settings["year"] = scenario.year if args.year is not None else None
    with progress_bar(args) as progress:
        result = scenario.calibrate(observed, progress=progress, **settings)
    document = _document(result)
    if args.check:
        with progress_bar(args) as progress:
            tried = scenario.backtest(observed, progress=progress, **settings)
        origins = [one.today.isoformat() for one in tried.origins]
        document["check"] = {"origins": origins, "score": tried.score, "coverage": tried.coverage}
        for name, score in tried.score.items():
            warn(
                f"From {len(origins)} earlier dates, {name} scored {score:.2f} of a flat "
                f"projection; under 1 is better."
            )
    # The warnings say where a total falls within the weeks that are used.
    notes = (
        n for one in observed.values() for n in one.notes if Message.of(n).code != "total-falls"
    )
    for note in dict.fromkeys((*notes, *result.warnings)):
        warn(note)
    if args.output:
        write_file(args.output, files.encode(document["scenario"]), [args.file])
    if args.hub:
        csv.writer(text := io.StringIO()).writerows(hub_rows(result))
        write_file(
            args.hub, text.getvalue().encode(), [args.file, args.scenario, args.output or ""]
        )
    rows = [
        (name, *row)
        for name, own in document["forecast"].items()
        for row in zip(*own.values(), strict=True)
    ]
    return Output(document, ["series", "date", *(f"p{p}" for p in PERCENTILES), "observed"], rows)
