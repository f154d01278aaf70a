"""The command line's grammar, and how errors leave it."""

import argparse
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import NoReturn

from .. import __version__
from ..models.analysis.local import SCALES
from ..models.analysis.sampling import DEFAULT_SEED
from ..models.errors import InputError
from . import commands, sensitivity
from .output import warn

OUTCOME = (
    "a named outcome, or SERIES:final, :peak, :peak_day, :day=N, :auc, :auc_squared, :days_over"
)


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def build_parser() -> Parser:
    parser = Parser(prog="epilever", description="Epidemic policy what-ifs.")
    parser.add_argument("--version", action="version", version=f"epilever {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, action: Callable[..., object], summary: str) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(name, help=summary, description=summary)
        sub.set_defaults(action=action)
        if action is not commands.serve:
            sub.add_argument("--json", action="store_true", help="write JSON instead of CSV")
        return sub

    def analysis(name: str, action: Callable[..., object], summary: str) -> argparse.ArgumentParser:
        sub = command(name, action, summary)
        sub.add_argument("scenario", help="MODEL, MODEL/PRESET, a scenario file or a link")
        repeatable(sub, "--set", "NAME=VALUE", "replace a value; shares are fractions, from 0 to 1")
        sub.add_argument("--days", metavar="N", help="the horizon")
        return sub

    def slow(name: str, action: Callable[..., object], summary: str) -> argparse.ArgumentParser:
        sub = analysis(name, action, summary)
        bar = "show a progress bar; default: if standard error is a terminal"
        sub.add_argument("--progress", action=argparse.BooleanOptionalAction, help=bar)
        return sub

    def seeded(name: str, action: Callable[..., object], summary: str) -> argparse.ArgumentParser:
        sub = slow(name, action, summary)
        sub.add_argument("--seed", type=int, default=DEFAULT_SEED, help="default: %(default)s")
        return sub

    def repeatable(sub: argparse.ArgumentParser, flag: str, form: str, summary: str) -> None:
        sub.add_argument(
            flag, action="append", default=[], metavar=form, help=f"{summary} (repeatable)"
        )

    sub = command("serve", commands.serve, "Serve the dashboard.")
    sub.add_argument("--host", default="127.0.0.1", help="default: this machine only")
    sub.add_argument("--port", type=int, default=8050, help="default: %(default)s")
    sub.add_argument("--open", action="store_true", help="open it in a browser")

    sub = command(
        "models", commands.models, "List the models, or one's presets, inputs and series."
    )
    sub.add_argument("model", nargs="?")

    sub = analysis("run", commands.run, "Write a scenario's daily values, or its outcomes.")
    repeatable(sub, "--outcome", "O", OUTCOME)

    sub = analysis("local", sensitivity.local, "Write exact derivatives of an outcome or series.")
    sub.add_argument("--outcome", metavar="O", help=f"{OUTCOME}; default: the model's")
    repeatable(sub, "--vary", "NAME", "an input to differentiate by; default: the levers")
    scales = "raw: dy/dp (the default); half: (dy/dp) / y; full: the elasticity, p (dy/dp) / y"
    sub.add_argument("--scale", choices=SCALES, default="raw", help=scales)
    shape = sub.add_mutually_exclusive_group()
    shape.add_argument("--over-time", action="store_true", help="of series, on every day")
    shape.add_argument("--rms", action="store_true", help="their root mean square over time")
    repeatable(sub, "--series", "NAME", "for --over-time or --rms; default: all")

    sub = slow("sweep", sensitivity.sweep, "Write outcomes over a grid of values.")
    repeatable(sub, "--vary", "NAME=VALUES", "a,b,c or LO:HI:COUNT or LO:HI:COUNT:log")
    repeatable(sub, "--outcome", "O", f"{OUTCOME}; default: the model's")
    repeatable(sub, "--curve", "SERIES", "write this series' daily values for every run")
    sub.add_argument("--elasticity", action="store_true", help="add each outcome's elasticities")

    sub = seeded("global", sensitivity.global_sensitivity, "Rank inputs over whole ranges.")
    sub.add_argument("--method", help="dgsm (the default), sobol or efast")
    sub.add_argument("--outcome", metavar="O", help=f"{OUTCOME}; default: the model's")
    repeatable(sub, "--vary", "NAME=LO:HI", "an input's range; default: the study ranges")
    samples = "best a power of two; default: 1024, or 2048 for efast"
    sub.add_argument("--samples", type=int, metavar="N", help=samples)
    sub.add_argument("--nodes", type=int, metavar="N", help="dgsm by the trapezoid rule, N an axis")
    sub.add_argument("--second-order", action="store_true", help="sobol indices of pairs too")
    sub.add_argument("--over-time", metavar="SERIES", help="sobol indices on a grid of days")
    sub.add_argument("--every", type=int, metavar="N", help="the days between those")

    sub = seeded("bands", sensitivity.bands, "Write daily percentiles over uncertain inputs.")
    repeatable(sub, "--vary", "NAME=LO:HI", "an uncertain input's range")
    repeatable(sub, "--series", "NAME", "default: all")
    sub.add_argument("--draws", type=int, metavar="N", help="default: 256")

    sub = command("precompute", commands.precompute, "Remake the dashboard's global sensitivities.")
    sub.add_argument("models", nargs="*", metavar="MODEL", help="default: all")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Bad input gives status 2 and one line on standard error."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: warn(text)
            args = build_parser().parse_args(argv)
            output = args.action(args)
        if output:
            output.write(args.json)
            sys.stdout.flush()
    except InputError as error:
        warn(error)
        return 2
    except BrokenPipeError:  # as in `| head`; the redirection stops a second error at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
