"""Reading a data file as the flags of `flags.add_data_file` say."""

from argparse import Namespace

from ..models.common.errors import read_number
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


def raw_column(table: Table, column: str | None, args: Namespace) -> Observations:
    """Returns a column's values as the file has them, in the rows that --where keeps."""
    return pick(
        table,
        column,
        row_filter(args),
        args.sum,
        args.decimal,
        count=args.count,
        blank=args.blank,
        totals=args.totals,
    )


def treated_column(table: Table, column: str | None, args: Namespace) -> Observations:
    """Returns a column's values after --daily, --weekly, --mean7 and the like."""
    return raw_column(table, column, args).treated(vars(args))
