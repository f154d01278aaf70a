"""The groups of flags that several commands take. Each function adds one group to a parser."""

import argparse
from argparse import ArgumentParser

from ..models.analysis.sampling import DEFAULT_SEED
from ..models.data.encodings import CODE_PAGES
from ..models.data.observations import DAYS_TO_MIDWEEK
from ..models.data.periods import CALENDARS
from ..models.data.picking import BLANK_CHOICES
from ..models.data.sums import TOTALS_CHOICES
from ..models.description.own_place import SIDES
from ..models.formats.links import SERVER

OUTCOME_HELP = (
    "a named outcome, or SERIES:final, :peak, :daily_peak, :peak_day, :day=N, :auc, :auc_squared, "
    ":days_over"
)


def add_repeatable(parser: ArgumentParser, flag: str, form: str, summary: str) -> None:
    """Adds a flag that may be given many times. Its value is the list of them."""
    parser.add_argument(
        flag, action="append", default=[], metavar=form, help=f"{summary} (repeatable)"
    )


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="write JSON instead of CSV")


def _add_adjustments(parser: ArgumentParser) -> None:
    """Adds the flags that `arguments.adjusted` applies to a scenario."""
    add_repeatable(
        parser, "--set", "NAME=VALUE", "replace a value; shares are fractions, from 0 to 1"
    )
    parser.add_argument("--days", metavar="N", help="the horizon")
    parser.add_argument("--place", metavar="NAME", help="for outbreak: a country, or its ISO code")
    parser.add_argument(
        "--year", metavar="Y", help="of its population, and of data whose weeks have none"
    )
    parser.add_argument("--pyramid", metavar="FILE", help="your own numbers of people by age")
    add_repeatable(
        parser, "--contacts", "SETTING=FILE", "your own matrix: home, school, work, community"
    )
    parser.add_argument("--contacts-by", choices=SIDES, help="the side that has the contacts")


def add_scenario(parser: ArgumentParser) -> None:
    """Adds one scenario, which `arguments.scenario_of` reads."""
    parser.add_argument("scenario", help="MODEL, MODEL/PRESET, a scenario file or a link")
    _add_adjustments(parser)


def add_scenarios(parser: ArgumentParser) -> None:
    """Adds several scenarios, with the reference and the ranges of their comparison."""
    sources = "MODEL, MODEL/PRESET, or the file or link of a scenario or a comparison"
    parser.add_argument("scenarios", nargs="+", metavar="SCENARIO", help=sources)
    _add_adjustments(parser)
    parser.add_argument(
        "--reference", type=int, metavar="K", help="counted from 1; default: the first"
    )
    add_repeatable(parser, "--vary", "NAME=LO:HI", "an uncertain input's range")


def add_progress(parser: ArgumentParser) -> None:
    bar = "show a progress bar; default: if standard error is a terminal"
    parser.add_argument("--progress", action=argparse.BooleanOptionalAction, help=bar)


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED, help="default: %(default)s")


def add_data_file(parser: ArgumentParser) -> None:
    """Adds a data file, and the flags that `reading.py` reads it by."""
    parser.add_argument("file", help="CSV, a workbook, JSON, parquet or an R file, perhaps packed")
    add_repeatable(parser, "--where", "COLUMN=VALUE", "keep only these rows")
    rows = parser.add_mutually_exclusive_group()
    rows.add_argument("--sum", action="store_true", help="add up the rows of each date")
    rows.add_argument("--count", action="store_true", help="count them, if a row is one case")
    parser.add_argument(
        "--totals", choices=TOTALS_CHOICES, help="for a row that is about the sum of the others"
    )
    parser.add_argument(
        "--blank", choices=BLANK_CHOICES, help="what an empty cell means; default: missing"
    )
    parser.add_argument(
        "--absent", choices=BLANK_CHOICES, help="what a date with no row means; default: missing"
    )
    add_repeatable(parser, "--times", "[COLUMN=]N", "multiply a rate or a share into people")
    parser.add_argument(
        "--calendar", choices=CALENDARS, help="of weeks; default: as the file says, or iso"
    )
    order = parser.add_mutually_exclusive_group()
    order.add_argument(
        "--day-first", dest="day_first", action="store_const", const=True, help="03/04 is 3 April"
    )
    order.add_argument(
        "--month-first",
        dest="day_first",
        action="store_const",
        const=False,
        help="03/04 is 4 March",
    )
    parser.add_argument("--decimal", choices=("point", "comma"), help="if 1.234 reads both ways")
    parser.add_argument("--date-column", metavar="C", help="the column of dates or day numbers")
    parser.add_argument("--sheet", metavar="NAME", help="default: the first with dates")
    parser.add_argument(
        "--encoding", choices=CODE_PAGES, metavar="NAME", help="if not Unicode: %(choices)s"
    )
    counts = parser.add_mutually_exclusive_group()
    counts.add_argument(
        "--daily", action="store_true", help="turn a running total into daily values"
    )
    counts.add_argument(
        "--weekly",
        choices=DAYS_TO_MIDWEEK,
        help="each value counts the week starting or ending on its date",
    )
    counts.add_argument("--monthly", action="store_true", help="each value counts its month")
    counts.add_argument(
        "--since-last", action="store_true", help="each value counts the days since the last"
    )
    parser.add_argument("--mean7", action="store_true", help="take the centred 7-day mean")


def add_server(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--server", default=SERVER, metavar="URL", help="for the link; default: %(default)s"
    )
