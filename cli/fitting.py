"""The commands that work with data: read, fit, example and download. See docs/fitting.md."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import Any

from ..models.calibrate.synthetic import example_table
from ..models.data import sources
from ..models.data.sources import JHU_ADDRESS
from ..models.fit.fitting import DEFAULT_STARTS
from ..models.fit.residuals import ERRORS
from ..models.fit.synthetic import example_data
from ..models.formats import files
from .arguments import progress_bar, read_pairs, read_ranges, scenario_of
from .flags import (
    add_data_file,
    add_json,
    add_progress,
    add_repeatable,
    add_scenario,
    add_seed,
)
from .output import Output, table, warn, with_interval_columns
from .reading import open_data_file, treated_column


def read_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever read`."""
    add_data_file(parser)
    add_json(parser)
    parser.add_argument("--year", metavar="Y", help="of the first week or month, if they have none")
    parser.add_argument("--column", metavar="C", help="needed if there are several")


def read(args: Namespace) -> Output:
    """Returns one column of a table, by date or by day number."""
    observations = treated_column(open_data_file(args), args.column, args)
    for note in observations.notes:
        warn(note)
    time_name = "day" if observations.date is None else "date"
    times = observations.day if observations.date is None else observations.date.astype(str)
    document = {
        "column": observations.column,
        time_name: times,
        "value": observations.value,
        "notes": observations.notes,
    }
    return Output(document, [time_name, "value"], zip(times, observations.value, strict=True))


def fit_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever fit`."""
    add_scenario(parser)
    add_data_file(parser)
    add_json(parser)
    add_progress(parser)
    add_seed(parser)
    add_repeatable(
        parser, "--observe", "SERIES=COLUMN", "a series, and the column that measures it"
    )
    add_repeatable(
        parser, "--free", "NAME=LO:HI", "an input, or reporting[_SERIES]; default: suggested"
    )
    parser.add_argument("--errors", choices=ERRORS, default=ERRORS[0], help="default: %(default)s")
    parser.add_argument(
        "--reporting", type=float, default=1, metavar="SHARE", help="that the data count"
    )
    parser.add_argument(
        "--starts", type=int, default=DEFAULT_STARTS, metavar="N", help="default: %(default)s"
    )
    parser.add_argument(
        "--start-date", metavar="DATE", help="of day 0; none takes the data's first"
    )


def fit(args: Namespace) -> Output:
    """Returns a row for each free input, with its estimate and its intervals."""
    scenario = scenario_of(args)
    columns = read_pairs("--observe", "SERIES=COLUMN", args.observe)
    if args.start_date:
        scenario = scenario.replace(
            start_date=None if args.start_date == "none" else args.start_date
        )
    data_table = open_data_file(args)
    observed = {
        series: treated_column(data_table, column or None, args)
        for series, column in columns.items()
    }
    with progress_bar(args) as progress:
        fitted = scenario.fit(
            observed,
            read_ranges("--free", args.free) or None,
            errors=args.errors,
            reporting=args.reporting,
            starts=args.starts,
            seed=args.seed,
            progress=progress,
        )
    all_notes = [note for observations in observed.values() for note in observations.notes]
    notes = list(dict.fromkeys(all_notes))
    if fitted.left_out:
        notes.append(f"Rows outside the horizon, or impossible in this model: {fitted.left_out:,}.")
    for note in dict.fromkeys((*notes, *fitted.warnings)):
        warn(note)
    estimates = {name: asdict(estimate) for name, estimate in fitted.estimates.items()}
    document = vars(fitted) | {
        "scenario": files.to_dict(fitted.scenario),
        "estimates": estimates,
        "series": {name: vars(series) for name, series in fitted.series.items()},
        "notes": notes,
    }
    return table(document, [_estimate_row(name, fields) for name, fields in estimates.items()])


def _estimate_row(name: str, fields: dict[str, Any]) -> dict[str, Any]:
    """Returns an estimate's row in the CSV, in which each interval has a low and a high column."""
    intervals = {"pointwise": "pointwise_interval", "simultaneous": "simultaneous_interval"}
    renamed = {intervals.get(key, key): value for key, value in fields.items()}
    return {"parameter": name, **with_interval_columns(renamed)}


def example_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever example`."""
    add_scenario(parser)
    parser.add_argument("--drifting", action="store_true", help="for a calibration instead")


def example(args: Namespace) -> None:
    make_table = example_table if args.drifting else example_data
    sys.stdout.write(make_table(scenario_of(args)))


def download_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever download`."""
    add_json(parser)
    parser.add_argument("country", help="as Johns Hopkins names it, such as Germany or US")
    parser.add_argument(
        "--source", default=JHU_ADDRESS, metavar="URL", help="a folder with the three files"
    )


def download(args: Namespace) -> Output:
    row = {"file": str(sources.download(args.country, args.source)), "credit": sources.CREDIT}
    return table(row, [row])
