"""Chooses the columns that `epilever calibrate` follows, and reads them."""

import os
from argparse import Namespace
from typing import NamedTuple

from ..models.calibrate.columns import likely_columns
from ..models.calibrate.reports.spacing import as_weekly_level
from ..models.common.errors import InputError, require_name
from ..models.data.guessing import total_or_counts
from ..models.data.line_lists import ADVICE_TO_COUNT, is_line_list
from ..models.data.names import match_name
from ..models.data.observations import Observations
from ..models.data.rates import measure_of
from ..models.data.table import Table
from ..models.places.naming import named_country, place_warning
from ..models.scenario import Scenario
from .arguments import read_pairs
from .output import warn
from .reading import raw_column, row_filter, treatments

#: A message lists this many of a table's columns.
MOST_COLUMNS_LISTED = 20


class ColumnChoice(NamedTuple):
    """Which of a table's columns a calibration follows."""

    #: The column for each series.
    columns: dict[str, str]
    #: Those of the columns that are running totals, whose rise is what is observed.
    totals: list[str]


def read_observed(
    scenario: Scenario, data_table: Table, args: Namespace
) -> dict[str, Observations]:
    """Returns the data for each observed series, as daily counts or as levels."""
    choice = ColumnChoice(read_pairs("--observe", "SERIES=COLUMN", args.observe), args.total)
    if not choice.columns:
        choice = _guess_columns(scenario, data_table, args)
    chosen_columns = list(choice.columns.values())
    _warn_of_place(scenario, data_table, chosen_columns[0], args)
    totals = [match_name(total, chosen_columns, "observed column") for total in choice.totals]
    series_by_name = scenario.model.series_by_name
    observed = {}
    for name, column in choice.columns.items():
        is_count = series_by_name[require_name(name, series_by_name, "series")].daily
        may_fill = is_count and column not in totals
        observations = raw_column(data_table, column or None, args, may_fill)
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
            observations = observations.treated(treatments(args))
        elif args.weekly:
            observations = as_weekly_level(observations, args.weekly)
        observed[name] = observations
    return observed


def _chosen_place(scenario: Scenario, args: Namespace) -> str | None:
    """Returns the scenario's place, unless that is only its model's default."""
    is_chosen = args.place is not None or args.scenario.partition("/")[0] != scenario.model.name
    return scenario.place if is_chosen else None


def _warn_of_place(scenario: Scenario, data_table: Table, column: str, args: Namespace) -> None:
    """Warns if the data name another country than the scenario's, or if nobody has named one."""
    if not scenario.place:
        return
    named = named_country(data_table, row_filter(args), os.path.basename(args.file), column)
    if warning := place_warning(named, scenario.place, bool(_chosen_place(scenario, args))):
        warn(f"{warning} --place chooses another.")


def _guess_columns(scenario: Scenario, data_table: Table, args: Namespace) -> ColumnChoice:
    """Returns the columns that were followed before, or else the likeliest, and says which.

    Raises InputError, which lists the choices, if that would be little more than a toss of a coin.
    """
    candidates = ["rows"] if args.count else data_table.value_names
    columns = {name: earlier.column for name, earlier in scenario.past.observed.items()}
    if not columns or not set(columns.values()) <= set(candidates):
        measure = measure_of(data_table, row_filter(args))
        place = _chosen_place(scenario, args)
        columns, rivals = likely_columns(candidates, scenario.model, place, measure=measure)
        if rivals:
            choices = [f"{name}={column}" for column, name in rivals.items()]
            raise InputError(
                "Several columns are as likely. Choose one with --observe: {choices:list}.",
                code="which-column",
                choices=choices[:MOST_COLUMNS_LISTED],
            )
    if not columns and is_line_list(data_table, data_table.rows):
        raise InputError(
            "No column holds counts. {advice}", "count", code="no-counts", advice=ADVICE_TO_COUNT
        )
    if not columns:
        raise InputError(
            "Say which column measures which series, with --observe SERIES=COLUMN. The columns "
            "are: {columns:list}.",
            code="flag-observe",
            columns=candidates[:MOST_COLUMNS_LISTED],
        )
    totals = [
        column
        for name, column in columns.items()
        if scenario.model.series_by_name[name].daily and _is_total(data_table, name, column, args)
    ]
    flags = [f"--observe {name}={column}" for name, column in columns.items()]
    flags += [f"--total {column}" for column in totals]
    warn(f"The columns are taken as: {' '.join(flags)}")
    return ColumnChoice(columns, totals)


def _is_total(data_table: Table, name: str, column: str, args: Namespace) -> bool:
    """Returns whether a column is a running total, or raises InputError if that is unsure."""
    if column in args.total or args.daily:
        return True
    verdict = total_or_counts(raw_column(data_table, column, args, may_fill=False))
    says_counts = args.weekly or args.since_last
    if verdict == "unsure" and not says_counts:
        raise InputError(
            "{column:quoted} never falls, so it may be a running total. If it is, say --total "
            "{column}. If each value counts only what is new, say --observe {name}={column}.",
            code="total-or-counts",
            column=column,
            name=name,
        )
    return verdict == "total"
