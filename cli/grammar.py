"""The list of commands, and the parser that is built from it.

To add a command, write a function that adds its flags and one that runs it, and list both here.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import NamedTuple, NoReturn

from .. import __version__
from ..models.common.errors import InputError
from . import (
    calibrating,
    comparing,
    fitting,
    optimising,
    reproducing,
    running,
    sensitivity,
    serving,
)
from .output import Output


class Command(NamedTuple):
    """One word after `epilever`."""

    name: str
    summary: str
    #: Returns what to print, or None if it has written its own output.
    run: Callable[[Namespace], Output | None]
    add_flags: Callable[[ArgumentParser], None] | None = None


#: In the order of `epilever --help`.
COMMANDS = (
    Command("serve", "Serve the dashboard.", serving.serve, serving.serve_flags),
    Command("worker", "Run long analyses for servers that share a Redis.", serving.worker),
    Command(
        "models",
        "List the models, or one's presets, inputs and series.",
        running.models,
        running.models_flags,
    ),
    Command(
        "import",
        "Write a model's file, such as SBML, as text.",
        running.import_model,
        running.import_model_flags,
    ),
    Command("places", "List the places that outbreak knows.", running.places, running.places_flags),
    Command(
        "run", "Write a scenario's daily values, or its outcomes.", running.run, running.run_flags
    ),
    Command(
        "local",
        "Write exact derivatives of an outcome or series.",
        sensitivity.local,
        sensitivity.local_flags,
    ),
    Command(
        "sweep", "Write outcomes over a grid of values.", sensitivity.sweep, sensitivity.sweep_flags
    ),
    Command(
        "global",
        "Rank inputs over whole ranges.",
        sensitivity.global_sensitivity,
        sensitivity.global_sensitivity_flags,
    ),
    Command(
        "bands",
        "Write daily percentiles over uncertain inputs.",
        sensitivity.bands,
        sensitivity.bands_flags,
    ),
    Command(
        "compare",
        "Write scenarios' outcomes, and their changes from a reference.",
        comparing.compare,
        comparing.compare_flags,
    ),
    Command(
        "report", "Write a printable brief, as HTML.", comparing.report, comparing.report_flags
    ),
    Command(
        "export",
        "Write a scenario file, CSV or workbook.",
        comparing.export,
        comparing.export_flags,
    ),
    Command("read", "Write one column of a table, by date.", fitting.read, fitting.read_flags),
    Command("fit", "Fit inputs to data.", fitting.fit, fitting.fit_flags),
    Command(
        "calibrate",
        "Follow recent data, and forecast the next weeks.",
        calibrating.calibrate,
        calibrating.calibrate_flags,
    ),
    Command(
        "optimise",
        "Find the best schedule of levers.",
        optimising.optimise,
        optimising.optimise_flags,
    ),
    Command(
        "reproduce",
        "Compute the source papers' experiments, beside their printed numbers.",
        reproducing.reproduce,
        reproducing.reproduce_flags,
    ),
    Command(
        "example", "Write synthetic data to try a fit on.", fitting.example, fitting.example_flags
    ),
    Command(
        "download", "Fetch a country's COVID-19 cases.", fitting.download, fitting.download_flags
    ),
    Command(
        "precompute",
        "Remake the dashboard's stored results.",
        reproducing.precompute,
        reproducing.precompute_flags,
    ),
)


class CommandParser(ArgumentParser):
    """A parser whose usage errors are InputErrors, so that they leave as all bad input does."""

    def error(self, message: str) -> NoReturn:
        raise InputError(
            "{cause}. See `{command} --help`.", code="usage", cause=message, command=self.prog
        )


def build_parser() -> CommandParser:
    """Returns the parser of all commands. The `action` that it gives is the command's `run`."""
    parser = CommandParser(prog="epilever", description="Epidemic policy what-ifs.")
    parser.add_argument("--version", action="version", version=f"epilever {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        subparser = subparsers.add_parser(
            command.name, help=command.summary, description=command.summary
        )
        subparser.set_defaults(action=command.run)
        if command.add_flags:
            command.add_flags(subparser)
    return parser
