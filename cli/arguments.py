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


def read_pairs(flag: str, form: str, texts: list[str]) -> dict[str, str]:
    """Returns what follows each `NAME=` of a repeatable flag. A refusal shows the flag's `form`."""
    pairs = {}
    for text in texts:
        # A range's name may hold a measure's, which may be any text.
        name, equals, value = text.rpartition("=") if flag == "--vary" else text.partition("=")
        if not equals:
            raise InputError(
                "{option} takes {form}, not {text:quoted}.",
                code="flag-form",
                option=flag,
                form=form,
                text=text,
            )
        if name.strip() in pairs and flag != "--set":  # a later --set overrules an earlier one
            raise InputError(
                "{option} names {name:quoted} twice.",
                name,
                code="flag-repeated",
                option=flag,
                name=name.strip(),
            )
        pairs[name.strip()] = value
    return pairs


def read_numbers(flag: str, form: str, texts: list[str]) -> dict[str, float]:
    """Returns the number in each `NAME=NUMBER` of a repeatable flag."""
    return {name: read_number(name, text) for name, text in read_pairs(flag, form, texts).items()}


def read_ranges(flag: str, texts: list[str]) -> Ranges:
    """Returns the range in each `NAME=LOW:HIGH` of a repeatable flag."""
    pairs = read_pairs(flag, "NAME=LOW:HIGH", texts)
    return {name: read_range(name, text) for name, text in pairs.items()}


def _set_values(args: Namespace) -> dict[str, float]:
    return read_numbers("--set", "NAME=VALUE", args.set)


def adjusted(scenario: Scenario, args: Namespace) -> Scenario:
    """Returns the scenario in its --place, with any files about that, --set and --days."""
    if args.place is not None:
        scenario = scenario.replace(place=args.place)
    # Beside a data file, --year also dates the data, so a model with no place may ignore it.
    has_data_file = "file" in args
    if args.year is not None and (scenario.place or not has_data_file):
        scenario = scenario.replace(year=read_number("year", args.year))
    if args.pyramid:
        scenario = scenario.with_pyramid(args.pyramid)
    for setting, path in read_pairs("--contacts", "SETTING=FILE", args.contacts).items():
        if not args.contacts_by:
            raise InputError(
                "Say --contacts-by rows or columns: which are the people who have the contacts.",
                code="flag-contacts-by",
            )
        scenario = scenario.with_contacts(setting, path, by=args.contacts_by)
    days = scenario.days if args.days is None else read_number("days", args.days)
    scenario = scenario.replace(days=days).with_values(_set_values(args))
    is_calibrating = "ahead" in args
    if scenario.stale and not is_calibrating:
        warn(
            f"The calibration was made with other values of {', '.join(scenario.stale[:5])}. "
            f"Calibrate again."
        )
    return scenario


def scenario_of(args: Namespace) -> Scenario:
    """Returns the one scenario that a command names, and warns of its `contradictions`."""
    scenario = adjusted(load(args.scenario, _set_values(args)), args)
    for contradiction in scenario.contradictions:
        warn(contradiction)
    return scenario


@contextlib.contextmanager
def progress_bar(args: Namespace) -> Iterator[Progress]:
    """Yields a function that draws the share done, if standard error is a terminal or if asked."""
    from tqdm import tqdm

    bar_format = "{percentage:3.0f}% |{bar}| {elapsed} so far, {remaining} left"
    is_shown = sys.stderr.isatty() if args.progress is None else args.progress
    bar = None

    def report_progress(share: float) -> None:
        nonlocal bar
        if bar is None:  # not before the input has been accepted, so that a refusal stays one line
            bar = tqdm(total=1.0, bar_format=bar_format, disable=not is_shown)
        bar.update(share - bar.n)

    try:
        yield report_progress
    finally:
        if bar is not None:
            bar.close()
