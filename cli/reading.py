"""The options that say how to read a table."""

from argparse import Namespace

from ..models.common.errors import read_number
from ..models.data.observations import Observations
from ..models.data.picking import open_table, pick
from ..models.data.table import Table
from ..models.data.times import Timing
from .arguments import pairs


def table_of(args: Namespace) -> Table:
    year = None if args.year is None else read_number("year", args.year)
    timing = Timing(args.day_first, args.date_column, args.calendar, year, args.monthly, args.count)  # type: ignore[arg-type]
    return open_table(args.file, timing, args.sheet, args.encoding)


def observations(found: Table, column: str | None, args: Namespace) -> Observations:
    return picked(found, column, args).treated(vars(args))


def picked(found: Table, column: str | None, args: Namespace) -> Observations:
    """As the file has them."""
    where: dict[str, list[str]] = {}
    for text in args.where:
        for name, value in pairs("--where", "COLUMN=VALUE", [text]).items():
            where.setdefault(name, []).append(value)
    choices = {"count": args.count, "blank": args.blank, "totals": args.totals}
    return pick(found, column, where, args.sum, args.decimal, **choices)
