"""Turning a command's arguments into what the API takes."""

import contextlib
import sys
from argparse import Namespace
from collections.abc import Iterator

from ..models.analysis.progress import Progress
from ..models.analysis.ranges import Ranges, read_range
from ..models.common.errors import InputError, read_number
from ..models.formats import load
from ..models.scenario import Scenario
from .output import warn


def pairs(option: str, form: str, given: list[str]) -> dict[str, str]:
    found = {}
    for text in given:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(
                "{option} takes {form}, not {text:quoted}.",
                code="flag-form",
                option=option,
                form=form,
                text=text,
            )
        if name.strip() in found and option != "--set":  # which a later one overrules
            raise InputError(
                "{option} names {name:quoted} twice.",
                name,
                code="flag-repeated",
                option=option,
                name=name.strip(),
            )
        found[name.strip()] = value
    return found


def _values(args: Namespace) -> dict[str, float]:
    return {n: read_number(n, v) for n, v in pairs("--set", "NAME=VALUE", args.set).items()}


def adjusted(scenario: Scenario, args: Namespace) -> Scenario:
    """In its place, with any files about that, and then with `--set` and `--days`."""
    if args.place is not None:
        scenario = scenario.replace(place=args.place)
    if args.year is not None and (scenario.place or "file" not in args):
        scenario = scenario.replace(year=read_number("year", args.year))
    if args.pyramid:
        scenario = scenario.with_pyramid(args.pyramid)
    for setting, path in pairs("--contacts", "SETTING=FILE", args.contacts).items():
        if not args.contacts_by:
            raise InputError(
                "Say --contacts-by rows or columns: which are the people who have the contacts.",
                code="flag-contacts-by",
            )
        scenario = scenario.with_contacts(setting, path, by=args.contacts_by)
    days = scenario.days if args.days is None else read_number("days", args.days)
    scenario = scenario.replace(set=_values(args), days=days)
    if scenario.stale and "until" not in args:
        warn(
            f"The calibration was made with other values of {', '.join(scenario.stale[:5])}. "
            f"Calibrate again."
        )
    return scenario


def scenario_of(args: Namespace) -> Scenario:
    scenario = adjusted(load(args.scenario, _values(args)), args)
    for contradiction in scenario.contradictions:
        warn(contradiction)
    return scenario


def ranges(option: str, given: list[str]) -> Ranges:
    return {n: read_range(n, text) for n, text in pairs(option, "NAME=LOW:HIGH", given).items()}


@contextlib.contextmanager
def progress_bar(args: Namespace) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal or `--progress` asks for it."""
    from tqdm import tqdm

    form = "{percentage:3.0f}% |{bar}| {elapsed} so far, {remaining} left"
    shown = sys.stderr.isatty() if args.progress is None else args.progress
    bars: list[tqdm] = []

    def report(share: float) -> None:
        if not bars:  # not before the input has been accepted, so that a refusal stays one line
            bars.append(tqdm(total=1.0, bar_format=form, disable=not shown))
        bars[0].update(share - bars[0].n)

    try:
        yield report
    finally:
        for bar in bars:
            bar.close()
