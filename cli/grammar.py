"""The command line's grammar."""

import argparse
from collections.abc import Callable
from typing import NoReturn

from .. import __version__
from ..models.analysis.sampling import DEFAULT_SEED
from ..models.calibrate.run import Settings
from ..models.common.errors import InputError
from ..models.data.encodings import CODE_PAGES
from ..models.data.observations import WEEKS
from ..models.data.periods import CALENDARS
from ..models.data.picking import BLANKS
from ..models.data.sources import JHU
from ..models.data.sums import TOTALS
from ..models.description.own_place import SIDES
from ..models.fit.fitting import DEFAULT_STARTS
from ..models.fit.residuals import ERRORS
from ..models.formats.links import SERVER
from ..models.optimise import search
from ..models.sensitivity.local import SCALES
from . import briefing, calibrating, commands, fitting, optimising, reproducing, sensitivity

OUTCOME = (
    "a named outcome, or SERIES:final, :peak, :daily_peak, :peak_day, :day=N, :auc, :auc_squared, "
    ":days_over"
)
Sub = argparse.ArgumentParser


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(
            "{cause}. See `{command} --help`.", code="usage", cause=message, command=self.prog
        )


def repeatable(sub: Sub, flag: str, form: str, summary: str) -> None:
    sub.add_argument(
        flag, action="append", default=[], metavar=form, help=f"{summary} (repeatable)"
    )


def as_json(sub: Sub) -> None:
    sub.add_argument("--json", action="store_true", help="write JSON instead of CSV")


def adjustable(sub: Sub) -> None:
    repeatable(sub, "--set", "NAME=VALUE", "replace a value; shares are fractions, from 0 to 1")
    sub.add_argument("--days", metavar="N", help="the horizon")
    sub.add_argument("--place", metavar="NAME", help="for outbreak: a country, or its ISO code")
    sub.add_argument(
        "--year", metavar="Y", help="of its population, and of data whose weeks have none"
    )
    sub.add_argument("--pyramid", metavar="FILE", help="your own numbers of people by age")
    repeatable(sub, "--contacts", "SETTING=FILE", "your own matrix: home, school, work, community")
    sub.add_argument("--contacts-by", choices=SIDES, help="the side that has the contacts")


def one(sub: Sub) -> None:
    sub.add_argument("scenario", help="MODEL, MODEL/PRESET, a scenario file or a link")
    adjustable(sub)


def several(sub: Sub) -> None:
    sources = "MODEL, MODEL/PRESET, or the file or link of a scenario or a comparison"
    sub.add_argument("scenarios", nargs="+", metavar="SCENARIO", help=sources)
    adjustable(sub)
    sub.add_argument(
        "--reference", type=int, metavar="K", help="counted from 1; default: the first"
    )
    repeatable(sub, "--vary", "NAME=LO:HI", "an uncertain input's range")


def slow(sub: Sub) -> None:
    bar = "show a progress bar; default: if standard error is a terminal"
    sub.add_argument("--progress", action=argparse.BooleanOptionalAction, help=bar)


def seeded(sub: Sub) -> None:
    sub.add_argument("--seed", type=int, default=DEFAULT_SEED, help="default: %(default)s")


def tabular(sub: Sub) -> None:
    sub.add_argument("file", help="CSV or TSV, a workbook or JSON, perhaps in a gz or zip file")
    repeatable(sub, "--where", "COLUMN=VALUE", "keep only these rows")
    rows = sub.add_mutually_exclusive_group()
    rows.add_argument("--sum", action="store_true", help="add up the rows of each date")
    rows.add_argument("--count", action="store_true", help="count them, if a row is one case")
    sub.add_argument(
        "--totals", choices=TOTALS, help="for a row that is about the sum of the others"
    )
    sub.add_argument("--blank", choices=BLANKS, help="what an empty cell means; default: missing")
    sub.add_argument(
        "--calendar", choices=CALENDARS, help="of weeks; default: as the file says, or iso"
    )
    order = sub.add_mutually_exclusive_group()
    for flag, first, example in (
        ("--day-first", True, "3 April"),
        ("--month-first", False, "4 March"),
    ):
        order.add_argument(
            flag, dest="day_first", action="store_const", const=first, help=f"03/04 is {example}"
        )
    sub.add_argument("--decimal", choices=("point", "comma"), help="if 1.234 reads both ways")
    sub.add_argument("--date-column", metavar="C", help="the column of dates or day numbers")
    sub.add_argument("--sheet", metavar="NAME", help="default: the first with dates")
    sub.add_argument(
        "--encoding", choices=CODE_PAGES, metavar="NAME", help="if not Unicode: %(choices)s"
    )
    counts = sub.add_mutually_exclusive_group()
    counts.add_argument(
        "--daily", action="store_true", help="turn a running total into daily values"
    )
    counts.add_argument(
        "--weekly", choices=WEEKS, help="each value counts the week starting or ending on its date"
    )
    counts.add_argument("--monthly", action="store_true", help="each value counts its month")
    counts.add_argument(
        "--since-last", action="store_true", help="each value counts the days since the last"
    )
    sub.add_argument("--mean7", action="store_true", help="take the centred 7-day mean")


def linked(sub: Sub) -> None:
    sub.add_argument(
        "--server", default=SERVER, metavar="URL", help="for the link; default: %(default)s"
    )


def build_parser() -> Parser:
    parser = Parser(prog="epilever", description="Epidemic policy what-ifs.")
    parser.add_argument("--version", action="version", version=f"epilever {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(
        name: str, action: Callable[..., object], summary: str, *options: Callable[[Sub], None]
    ) -> Sub:
        sub = subparsers.add_parser(name, help=summary, description=summary)
        sub.set_defaults(action=action)
        for add in options:
            add(sub)
        return sub

    sub = command("serve", commands.serve, "Serve the dashboard.")
    sub.add_argument("--host", default="127.0.0.1", help="default: this machine only")
    sub.add_argument("--port", type=int, default=8050, help="default: %(default)s")
    sub.add_argument("--open", action="store_true", help="open it in a browser")

    command("worker", commands.worker, "Run long analyses for servers that share a Redis.")

    sub = command(
        "models", commands.models, "List the models, or one's presets, inputs and series.", as_json
    )
    sub.add_argument("model", nargs="?")
    sub.add_argument(
        "--lowered", action="store_true", help="write its rates as the engine computes them"
    )

    sub = command("import", commands.import_model, "Write a model's file, such as SBML, as text.")
    sub.add_argument("file")

    command("places", commands.places, "List the places that outbreak knows.", as_json)

    sub = command(
        "run", commands.run, "Write a scenario's daily values, or its outcomes.", one, as_json
    )
    repeatable(sub, "--outcome", "O", OUTCOME)

    sub = command(
        "local", sensitivity.local, "Write exact derivatives of an outcome or series.", one, as_json
    )
    sub.add_argument("--outcome", metavar="O", help=f"{OUTCOME}; default: the model's")
    repeatable(sub, "--vary", "NAME", "an input to differentiate by; default: the levers")
    scales = "raw: dy/dp (the default); half: (dy/dp) / y; full: the elasticity, p (dy/dp) / y"
    sub.add_argument("--scale", choices=SCALES, default="raw", help=scales)
    shape = sub.add_mutually_exclusive_group()
    shape.add_argument("--over-time", action="store_true", help="of series, on every day")
    shape.add_argument("--rms", action="store_true", help="their root mean square over time")
    repeatable(sub, "--series", "NAME", "for --over-time or --rms; default: all")

    sub = command(
        "sweep", sensitivity.sweep, "Write outcomes over a grid of values.", one, as_json, slow
    )
    repeatable(sub, "--vary", "NAME=VALUES", "a,b,c or LO:HI:COUNT or LO:HI:COUNT:log")
    repeatable(sub, "--outcome", "O", f"{OUTCOME}; default: the model's")
    repeatable(sub, "--curve", "SERIES", "write this series' daily values for every run")
    sub.add_argument("--elasticity", action="store_true", help="add each outcome's elasticities")

    sub = command(
        "global",
        sensitivity.global_sensitivity,
        "Rank inputs over whole ranges.",
        one,
        as_json,
        slow,
        seeded,
    )
    sub.add_argument("--method", help="dgsm (the default), sobol or efast")
    sub.add_argument("--outcome", metavar="O", help=f"{OUTCOME}; default: the model's")
    repeatable(sub, "--vary", "NAME=LO:HI", "an input's range; default: the study ranges")
    samples = "best a power of two; default: 1024, or 2048 for efast"
    sub.add_argument("--samples", type=int, metavar="N", help=samples)
    sub.add_argument("--nodes", type=int, metavar="N", help="dgsm by the trapezoid rule, N an axis")
    sub.add_argument("--second-order", action="store_true", help="sobol indices of pairs too")
    sub.add_argument("--over-time", metavar="SERIES", help="sobol indices on a grid of days")
    sub.add_argument("--every", type=int, metavar="N", help="the days between those")

    sub = command(
        "bands",
        sensitivity.bands,
        "Write daily percentiles over uncertain inputs.",
        one,
        as_json,
        slow,
        seeded,
    )
    repeatable(sub, "--vary", "NAME=LO:HI", "an uncertain input's range")
    repeatable(sub, "--series", "NAME", "default: all")
    sub.add_argument("--draws", type=int, metavar="N", help="default: 256")

    summary = "Write scenarios' outcomes, and their changes from a reference."
    sub = command("compare", briefing.compare, summary, several, as_json, slow, seeded)
    repeatable(sub, "--outcome", "O", f"{OUTCOME}; default: the model's usual ones")
    sub.add_argument("--burden", metavar="O", help="or effort, for the JSON's trade-off")
    sub.add_argument("--draws", type=int, metavar="N", help="over the ranges; default: 256")

    sub = command("report", briefing.report, "Write a printable brief, as HTML.", several, linked)
    sub.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    sub.add_argument("--outcome", metavar="O", help="one of the model's goals, to judge by")
    sub.add_argument("--series", metavar="NAME", help="the first chart")
    sub.add_argument("--title", default="", help="default: the model's question")

    sub = command(
        "export", briefing.export, "Write a scenario file, CSV or workbook.", several, linked
    )
    sub.add_argument("-o", "--output", metavar="FILE", required=True, help=".json, .csv or .xlsx")

    sub = command("read", fitting.read, "Write one column of a table, by date.", tabular, as_json)
    sub.add_argument("--year", metavar="Y", help="of the first week or month, if they have none")
    sub.add_argument("--column", metavar="C", help="needed if there are several")

    sub = command("fit", fitting.fit, "Fit inputs to data.", one, tabular, as_json, slow, seeded)
    repeatable(sub, "--observe", "SERIES=COLUMN", "a series, and the column that measures it")
    repeatable(sub, "--free", "NAME=LO:HI", "an input, or reporting[_SERIES]; default: suggested")
    sub.add_argument("--errors", choices=ERRORS, default=ERRORS[0], help="default: %(default)s")
    sub.add_argument(
        "--reporting", type=float, default=1, metavar="SHARE", help="that the data count"
    )
    sub.add_argument(
        "--starts", type=int, default=DEFAULT_STARTS, metavar="N", help="default: %(default)s"
    )
    sub.add_argument("--start-date", metavar="DATE", help="of day 0; none takes the data's first")

    summary = "Follow recent data, and forecast the next weeks."
    sub = command("calibrate", calibrating.calibrate, summary, one, tabular, as_json, slow, seeded)
    repeatable(sub, "--observe", "SERIES=COLUMN", "a series and its column; default: the likeliest")
    repeatable(sub, "--total", "COLUMN", "a running total, whose rise is what is observed")
    sub.add_argument("--until", metavar="DATE", help="today; default: the last date")
    for flag, meaning in (
        ("last", "weeks of data"),
        ("ahead", "weeks to forecast"),
        ("draws", "for the bands"),
    ):
        sub.add_argument(
            f"--{flag}",
            type=int,
            default=getattr(Settings, flag),
            metavar="N",
            help=f"{meaning}; default: %(default)s",
        )
    sub.add_argument("--drift", metavar="NAME", help="the input that drifts; default: the model's")
    sub.add_argument("--size", metavar="NAME", help="the input that sizes the start; likewise")
    sub.add_argument("--start-date", metavar="DATE", help="of day 0, if the data have day numbers")
    sub.add_argument("--check", action="store_true", help="also score it from earlier dates")
    sub.add_argument("-o", "--output", metavar="FILE", help="save the calibrated scenario")
    sub.add_argument("--hub", metavar="FILE", help="save the forecast as a hubverse table")

    summary = "Find the best schedule of levers."
    sub = command("optimise", optimising.optimise, summary, one, as_json, slow, seeded)
    aim = sub.add_mutually_exclusive_group()
    aim.add_argument("--minimise", metavar="O", help="an outcome, or effort; default: the model's")
    aim.add_argument("--maximise", metavar="NAME", help="a lever such as above@m1, under a --cap")
    repeatable(sub, "--lever", "NAME=LO:HI", "a lever, and its bounds")
    sub.add_argument("--switches", type=int, default=0, metavar="M", help="0 (the default) to 4")
    repeatable(sub, "--together", "A,B", "levers that switch on the same days")
    repeatable(sub, "--budget", "NAME=MULTIPLE", "of what the lever spends now; default 1, or inf")
    sub.add_argument("--shared-budget", type=float, metavar="MULTIPLE", help="one budget for all")
    repeatable(sub, "--price", "NAME=PRICE", "of a lever's effort in that budget; default 1")
    repeatable(sub, "--cap", "SERIES[=LEVEL]", "keep a series under a level, or its own limit")
    sub.add_argument(
        "--after", type=int, default=0, metavar="DAYS", help="also count these, past the schedule"
    )
    sub.add_argument("--gains", action="store_true", help="add the gain against each budget (JSON)")
    sub.add_argument(
        "--starts",
        type=int,
        default=search.DEFAULT_STARTS,
        metavar="N",
        help="default: %(default)s",
    )

    summary = "Compute the source papers' experiments, beside their printed numbers."
    sub = command("reproduce", reproducing.reproduce, summary, as_json, slow)
    sub.add_argument("entries", nargs="*", metavar="EXPERIMENT", help="default: all")

    sub = command("example", fitting.example, "Write synthetic data to try a fit on.", one)
    sub.add_argument("--drifting", action="store_true", help="for a calibration instead")

    sub = command("download", fitting.download, "Fetch a country's COVID-19 cases.", as_json)
    sub.add_argument("country", help="as Johns Hopkins names it, such as Germany or US")
    sub.add_argument("--source", default=JHU, metavar="URL", help="a folder with the three files")

    sub = command(
        "precompute", reproducing.precompute, "Remake the dashboard's stored results.", as_json
    )
    sub.add_argument("models", nargs="*", metavar="MODEL", help="default: all")
    return parser
