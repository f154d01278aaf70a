"""Reading a data file as the flags of `flags.add_data_file` say."""

from argparse import Namespace
from typing import Any

from ..models.common.errors import read_number
from ..models.data.names import match_name
from ..models.data.observations import Observations
from ..models.data.picking import open_table, pick
from ..models.data.table import Table
from ..models.data.times import TimeOptions
from .arguments import read_pairs


def open_data_file(args: Namespace) -> Table:
    """Returns the file as a table whose rows have dates or day numbers."""
    year = None if args.year is None else read_number("year", args.year)
    time_options = TimeOptions(
        day_first=args.day_first,
        date_column=args.date_column,
        calendar=args.calendar,
        year=year,  # type: ignore[arg-type]  # the reader refuses one that is not whole
        monthly=args.monthly,
        count=args.count,
    )
    return open_table(args.file, time_options, args.sheet, args.encoding)


def row_filter(args: Namespace) -> dict[str, list[str]]:
    """Returns the values that --where allows in each column."""
    where: dict[str, list[str]] = {}
    for text in args.where:  # one at a time, since a column may be named with several values
        for name, value in read_pairs("--where", "COLUMN=VALUE", [text]).items():
            where.setdefault(name, []).append(value)
    return where


def raw_column(
    table: Table, column: str | None, args: Namespace, may_fill: bool = True
) -> Observations:
    """Returns a column's values, in the rows that --where keeps and multiplied as --times says.

    --absent applies only if `may_fill`, since a level or a running total is not 0 on such a date.
    """
    observations = pick(
        table,
        column,
        row_filter(args),
        args.sum,
        args.decimal,
        count=args.count,
        blank=args.blank,
        totals=args.totals,
        absent=args.absent if may_fill and not args.daily else None,
    )
    factors = _factors_by_column(table, args)
    factor = factors.get(observations.column, factors.get(""))
    return observations if factor is None else observations.times(factor)


def _factors_by_column(table: Table, args: Namespace) -> dict[str, float]:
    """Returns the factors of --times. One for every column is under the name ""."""
    factors = {}
    for text in args.times:
        column, _, number = text.rpartition("=")
        name = match_name(column, table.value_names, "column") if column else ""
        factors[name] = read_number("times", number)
    return factors


def treatments(args: Namespace) -> dict[str, Any]:
    """Returns --daily, --weekly, --mean7 and the like, as `Observations.treated` takes them."""
    return vars(args) | {"times": None}  # `raw_column` has applied that


def treated_column(table: Table, column: str | None, args: Namespace) -> Observations:
    """Returns a column's values after its `treatments`."""
    return raw_column(table, column, args).treated(treatments(args))
