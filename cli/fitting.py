"""The commands that work with data: read, fit, example and download."""

import sys
from argparse import Namespace
from dataclasses import asdict

from ..models.calibrate.synthetic import example_table
from ..models.data import sources
from ..models.fit.synthetic import example_data
from ..models.formats import files
from .arguments import pairs, progress_bar, ranges, scenario_of
from .output import Output, flat, table, warn
from .reading import observations, table_of


def read(args: Namespace) -> Output:
    found = observations(table_of(args), args.column, args)
    for note in found.notes:
        warn(note)
    key, times = ("day", found.day) if found.date is None else ("date", found.date.astype(str))
    document = {"column": found.column, key: times, "value": found.value, "notes": found.notes}
    return Output(document, [key, "value"], zip(times, found.value, strict=True))


def fit(args: Namespace) -> Output:
    scenario, columns = scenario_of(args), pairs("--observe", "SERIES=COLUMN", args.observe)
    if args.start_date:
        scenario = scenario.replace(
            start_date=None if args.start_date == "none" else args.start_date
        )
    found = table_of(args)
    observed = {
        series: observations(found, column or None, args) for series, column in columns.items()
    }
    with progress_bar(args) as progress:
        result = scenario.fit(
            observed,
            ranges("--free", args.free) or None,
            errors=args.errors,
            reporting=args.reporting,
            starts=args.starts,
            seed=args.seed,
            progress=progress,
        )
    notes = [*dict.fromkeys(note for one in observed.values() for note in one.notes)]
    if result.left_out:
        notes.append(f"Rows outside the horizon, or impossible in this model: {result.left_out:,}.")
    for note in dict.fromkeys((*notes, *result.warnings)):
        warn(note)
    estimates = {name: asdict(estimate) for name, estimate in result.estimates.items()}
    document = vars(result) | {
        "scenario": files.to_dict(result.scenario),
        "estimates": estimates,
        "series": {name: vars(series) for name, series in result.series.items()},
        "notes": notes,
    }
    intervals = ("pointwise", "simultaneous")
    rows = [
        {
            "parameter": name,
            **flat({f"{k}_interval" if k in intervals else k: v for k, v in found.items()}),
        }
        for name, found in estimates.items()
    ]
    return table(document, rows)


def example(args: Namespace) -> None:
    sys.stdout.write((example_table if args.drifting else example_data)(scenario_of(args)))


def download(args: Namespace) -> Output:
    row = {"file": str(sources.download(args.country, args.source)), "credit": sources.CREDIT}
    return table(row, [row])
