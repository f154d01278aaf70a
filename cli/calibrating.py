"""The command that follows recent data and forecasts: calibrate. See docs/calibration.md."""

from argparse import ArgumentParser, Namespace
from datetime import date
from typing import Any

import numpy as np

from ..models import formats
from ..models.analysis.uncertainty import PERCENTILES
from ..models.calibrate.checking import Backtest
from ..models.calibrate.fading import WHY_FORECAST_FADES
from ..models.calibrate.hub import hub_rows
from ..models.calibrate.labels import labels_of
from ..models.calibrate.reports.choices import BACKLOG_CHOICES, LATE_CHOICES, read_shares
from ..models.calibrate.result import Calibrated, WeeklyQuantiles
from ..models.calibrate.run import CalibrationSettings
from ..models.calibrate.track_record import check_forecast
from ..models.common.errors import read_number
from ..models.common.messages import Message
from ..models.data.observations import Observations
from ..models.decision.updating import newest
from ..models.formats import files
from ..models.formats.sheets import csv_text
from ..models.scenario import Scenario
from ..models.scenario.comparison import Comparison
from .arguments import adjusted, progress_bar, read_numbers
from .flags import (
    add_data_file,
    add_json,
    add_progress,
    add_repeatable,
    add_scenario,
    add_seed,
)
from .observing import read_observed
from .output import Output, by_percentile, warn, write_file
from .reading import open_data_file, row_filter


def calibrate_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever calibrate`."""
    add_scenario(parser)
    add_data_file(parser)
    add_json(parser)
    add_progress(parser)
    add_seed(parser)
    add_repeatable(
        parser, "--observe", "SERIES=COLUMN", "a series and its column; default: the likeliest"
    )
    add_repeatable(parser, "--total", "COLUMN", "a running total, whose rise is what is observed")
    parser.add_argument("--until", metavar="DATE", help="today; default: the last date")
    for flag, default, meaning in (
        ("--last", CalibrationSettings.last, "weeks of data"),
        ("--ahead", CalibrationSettings.ahead, "weeks to forecast"),
        ("--draws", CalibrationSettings.draws, "for the bands"),
    ):
        parser.add_argument(
            flag, type=int, default=default, metavar="N", help=f"{meaning}; default: %(default)s"
        )
    parser.add_argument(
        "--drift", metavar="NAME", help="the input that drifts; default: the model's"
    )
    parser.add_argument("--size", metavar="NAME", help="the input that sizes the start; likewise")
    parser.add_argument(
        "--start-date", metavar="DATE", help="of day 0, if the data have day numbers"
    )
    parser.add_argument(
        "--late",
        choices=LATE_CHOICES,
        default=CalibrationSettings.late,
        help="what to do with incomplete last days or weeks; default: %(default)s",
    )
    parser.add_argument(
        "--backlog", choices=BACKLOG_CHOICES, help="for a day far above the rest; default: warn"
    )
    parser.add_argument(
        "--complete", metavar="SHARES", help="of the last weeks, the latest first, as in 0.7,0.9"
    )
    parser.add_argument("--check", action="store_true", help="also score it from earlier dates")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="save the calibrated scenario or decision"
    )
    parser.add_argument("--hub", metavar="FILE", help="save the forecast as a hubverse table")


def calibrate(args: Namespace) -> Output:
    """Returns the forecast, a row for each series and week, and writes any files asked for."""
    decision = _decision_of(args)
    scenario = newest(decision.scenarios)
    data_table = open_data_file(args)
    observed = read_observed(scenario, data_table, args)
    labels = labels_of(data_table, row_filter(args))
    settings = _settings(scenario, args)
    with progress_bar(args) as progress:
        if isinstance(decision.simplest, Comparison):
            updated = decision.calibrate(observed, progress=progress, **settings)
            calibrated, saved, warnings = updated.calibrated, updated.comparison, updated.warnings
        else:
            calibrated = scenario.calibrate(observed, progress=progress, **settings)
            saved, warnings = Comparison([calibrated.scenario]), calibrated.warnings
    warnings = [*warnings, *labels.warnings(scenario)]
    document = _document(calibrated) | {"warnings": warnings}
    document["last_forecast"] = _report_last_forecast(scenario, observed, calibrated.today)
    if isinstance(saved.simplest, Comparison):
        document["comparison"] = formats.to_dict(saved)
    if args.check:
        with progress_bar(args) as progress:
            backtest = scenario.backtest(observed, progress=progress, **settings)
        document["check"] = _report_backtest(backtest)

    notes = [note for observations in observed.values() for note in observations.notes]
    # Only the falls of a total within the weeks that are used matter, and the warnings give those.
    notes = [note for note in notes if Message.of(note).code != "total-falls"]
    for note in dict.fromkeys((*notes, *warnings)):
        warn(note)
    if not args.json:
        _report_standing(calibrated)

    if args.output:
        write_file(args.output, files.encode(formats.to_dict(saved.simplest)), [args.file])
    if args.hub:
        hub_table = csv_text(hub_rows(calibrated, labels)).encode()
        write_file(args.hub, hub_table, [args.file, args.scenario, args.output or ""])
    header = ["series", "date", *(f"p{percent}" for percent in PERCENTILES), "observed"]
    rows = [
        (name, *row)
        for name, columns in document["forecast"].items()
        for row in zip(*columns.values(), strict=True)
    ]
    return Output(document, header, rows)


def _decision_of(args: Namespace) -> Comparison:
    """Returns the scenario or the decision to calibrate, with the flags applied to every option."""
    # --days is the horizon of the calibrated scenario, not of the one that goes in.
    flags = Namespace(**vars(args) | {"days": None})
    loaded = formats.load_comparison(args.scenario, read_numbers("--set", "NAME=VALUE", args.set))
    options = [adjusted(option, flags) for option in loaded.scenarios]
    if args.start_date:
        options = [one.replace(calibration=None, start_date=args.start_date) for one in options]
    for contradiction in dict.fromkeys(text for one in options for text in one.contradictions):
        warn(contradiction)
    return loaded.replace(scenarios=options)


def _report_last_forecast(
    scenario: Scenario, observed: dict[str, Observations], today: date
) -> list[dict[str, Any]]:
    """Says how the scenario's own forecast did, and returns the JSON's `last_forecast`."""
    weeks = []
    for week in check_forecast(scenario, observed, today):
        warn(
            f"The last forecast gave {week.median:,.0f} for {week.series} in the week to "
            f"{week.date}, with a 90% range of {week.low:,.0f} to {week.high:,.0f}. The data show "
            f"{week.observed:,.0f}, which is {'inside' if week.inside else 'outside'} it."
        )
        weeks.append(vars(week) | {"date": week.date.isoformat(), "inside": week.inside})
    return weeks


def _settings(scenario: Scenario, args: Namespace) -> dict[str, Any]:
    """Returns the keyword arguments of `Scenario.calibrate` and `Scenario.backtest`."""
    return {
        "until": args.until,
        "last": args.last,
        "ahead": args.ahead,
        "draws": args.draws,
        "seed": args.seed,
        "drift": args.drift,
        "size": args.size,
        "days": read_number("days", args.days) if args.days else args.days,
        "year": scenario.year if args.year is not None else None,
        "late": args.late,
        "backlog": args.backlog,
        "complete": read_shares(args.complete or ""),
    }


def _report_standing(calibrated: Calibrated) -> None:
    """Says Rt and how well the data are followed, on standard error."""
    rt = calibrated.rt
    if rt:
        warn(
            f"Rt on {calibrated.today} is {rt[50]:.2f}, with a 90% range of {rt[5]:.2f} to "
            f"{rt[95]:.2f}. The fit is {calibrated.quality}."
        )
    else:
        warn(f"The fit up to {calibrated.today} is {calibrated.quality}.")
    if calibrated.without_fade:
        warn(WHY_FORECAST_FADES)


def _report_backtest(backtest: Backtest) -> dict[str, Any]:
    """Says each series' score on standard error, and returns the JSON's `check`."""
    origins = [origin.today.isoformat() for origin in backtest.origins]
    for name, score in backtest.score.items():
        warn(
            f"From {len(origins)} earlier dates, {name} scored {score:.2f} of a flat "
            f"projection; under 1 is better."
        )
    return {"origins": origins, "score": backtest.score, "coverage": backtest.coverage}


def _document(calibrated: Calibrated) -> dict[str, Any]:
    """Returns the command's JSON."""
    scenario = calibrated.scenario
    dates = (np.datetime64(scenario.start_date) + np.arange(scenario.days + 1)).astype(str)
    return {
        "today": calibrated.today.isoformat(),
        "rt": by_percentile(calibrated.rt),
        "doubling_days": calibrated.doubling_days,
        "reporting": calibrated.reporting,
        "severity": calibrated.severity,
        "noise": calibrated.noise,
        "quality": calibrated.quality,
        "forecast": {name: _weekly_columns(weeks) for name, weeks in calibrated.forecast.items()},
        "without_fade": calibrated.without_fade,
        "fitted": {
            name: _weekly_columns(weeks) | {"reported": calibrated.reported[name]}
            for name, weeks in calibrated.fitted.items()
        },
        "findings": [
            {"series": finding.series, "kind": finding.kind, "dates": list(map(str, finding.dates))}
            for finding in calibrated.findings
        ],
        "projection": {
            name: {"date": dates, **by_percentile(curves)}
            for name, curves in calibrated.projection.items()
        },
        "scenario": files.to_dict(scenario),
    }


def _weekly_columns(weeks: WeeklyQuantiles) -> dict[str, Any]:
    """Returns the dates, the percentiles and the data of some weeks."""
    percentiles = by_percentile({percent: weeks[percent] for percent in PERCENTILES})
    return {"date": weeks.date.astype(str), **percentiles, "observed": weeks.observed}
