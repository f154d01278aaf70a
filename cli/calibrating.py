"""The command that follows recent data and forecasts: calibrate. See docs/calibration.md."""

import csv
import io
import os
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ..models import formats
from ..models.analysis.uncertainty import PERCENTILES
from ..models.calibrate.checking import Backtest
from ..models.calibrate.columns import likely_columns
from ..models.calibrate.hub import hub_rows
from ..models.calibrate.result import Calibrated, WeeklyQuantiles
from ..models.calibrate.run import CalibrationSettings
from ..models.calibrate.track_record import check_forecast
from ..models.common.errors import InputError, read_number, require_name
from ..models.common.messages import Message
from ..models.data.guessing import guess_columns, is_running_total
from ..models.data.names import match_name
from ..models.data.observations import Observations
from ..models.data.table import Table
from ..models.decision.updating import newest
from ..models.formats import files
from ..models.places.naming import named_country, place_warning
from ..models.scenario import Scenario
from ..models.scenario.comparison import Comparison
from .arguments import adjusted, progress_bar, read_numbers, read_pairs
from .flags import (
    add_data_file,
    add_json,
    add_progress,
    add_repeatable,
    add_scenario,
    add_seed,
)
from .output import Output, by_percentile, warn, write_file
from .reading import open_data_file, raw_column, row_filter


class ColumnChoice(NamedTuple):
    """Which of a table's columns a calibration follows."""

    #: The column for each series.
    columns: dict[str, str]
    #: Those of the columns that are running totals, whose rise is what is observed.
    totals: list[str]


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
    parser.add_argument("--check", action="store_true", help="also score it from earlier dates")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="save the calibrated scenario or decision"
    )
    parser.add_argument("--hub", metavar="FILE", help="save the forecast as a hubverse table")


def calibrate(args: Namespace) -> Output:
    """Returns the forecast, a row for each series and week, and writes any files asked for."""
    decision = _decision_of(args)
    scenario = newest(decision.scenarios)
    observed = _read_observed(scenario, args)
    settings = _settings(scenario, args)
    with progress_bar(args) as progress:
        if isinstance(decision.simplest, Comparison):
            updated = decision.calibrate(observed, progress=progress, **settings)
            calibrated, saved, warnings = updated.calibrated, updated.comparison, updated.warnings
        else:
            calibrated = scenario.calibrate(observed, progress=progress, **settings)
            saved, warnings = Comparison([calibrated.scenario]), calibrated.warnings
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

    if args.output:
        write_file(args.output, files.encode(formats.to_dict(saved.simplest)), [args.file])
    if args.hub:
        hub_table = io.StringIO()
        csv.writer(hub_table).writerows(hub_rows(calibrated))
        write_file(
            args.hub, hub_table.getvalue().encode(), [args.file, args.scenario, args.output or ""]
        )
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
    }


def _read_observed(scenario: Scenario, args: Namespace) -> dict[str, Observations]:
    """Returns the data for each observed series, as daily counts or as levels."""
    data_table = open_data_file(args)
    _warn_of_place(scenario, data_table, args)
    choice = ColumnChoice(read_pairs("--observe", "SERIES=COLUMN", args.observe), args.total)
    if not choice.columns:
        choice = _guess_columns(scenario, data_table, args)
    chosen_columns = list(choice.columns.values())
    totals = [match_name(total, chosen_columns, "observed column") for total in choice.totals]
    series_by_name = scenario.model.series_by_name
    observed = {}
    for name, column in choice.columns.items():
        is_count = series_by_name[require_name(name, series_by_name, "series")].daily
        observations = raw_column(data_table, column or None, args)
        if column in totals and not is_count:
            raise InputError(
                "The rise of {column:quoted} is a daily count, and {name:series} is not. Match "
                "it to a daily series.",
                code="total-for-a-level",
                column=column,
                name=name,
            )
        if column in totals:
            observations = observations.daily()
        elif is_count:
            observations = observations.treated(vars(args))
        elif args.weekly:
            # A level that stands for its week is that week's mean, so undo the division by 7.
            per_day = observations.from_weekly(args.weekly)
            observations = replace(per_day, value=7 * per_day.value, notes=observations.notes)
        observed[name] = observations
    return observed


def _warn_of_place(scenario: Scenario, data_table: Table, args: Namespace) -> None:
    """Warns if the data name another country than the scenario's, or if nobody has named one."""
    if not scenario.place:
        return
    named = named_country(data_table, row_filter(args), os.path.basename(args.file))
    is_chosen = args.place is not None or args.scenario.partition("/")[0] != scenario.model.name
    if warning := place_warning(named, scenario.place, is_chosen):
        warn(f"{warning} --place chooses another.")


def _guess_columns(scenario: Scenario, data_table: Table, args: Namespace) -> ColumnChoice:
    """Returns the columns that were followed before, or else the likeliest, and says which."""
    series_by_name = scenario.model.series_by_name
    candidates = ["rows"] if args.count else data_table.value_names
    columns = {name: earlier.column for name, earlier in scenario.past.observed.items()}
    if not columns or not set(columns.values()) <= set(candidates):
        columns = likely_columns(guess_columns(candidates, series_by_name), scenario.model)
    if not columns:
        raise InputError(
            "Say which column measures which series, with --observe SERIES=COLUMN.",
            code="flag-observe",
        )
    totals = [
        column
        for name, column in columns.items()
        if series_by_name[name].daily and is_running_total(raw_column(data_table, column, args))
    ]
    flags = [f"--observe {name}={column}" for name, column in columns.items()]
    flags += [f"--total {column}" for column in totals]
    warn(f"The columns are taken as: {' '.join(flags)}")
    return ColumnChoice(columns, totals)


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
        "fitted": {name: _weekly_columns(weeks) for name, weeks in calibrated.fitted.items()},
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
