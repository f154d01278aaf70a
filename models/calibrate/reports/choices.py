"""What a user may say about late reports and backlogs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.errors import InputError, read_number, require_name, require_number

#: The choices for `late`. "correct" leaves out incomplete last days, or raises the last weeks.
LATE_CHOICES = ("correct", "keep")
BACKLOG_CHOICES = ("keep", "replace")
#: The most weeks whose completeness a user may state, and the least that it may be.
MOST_STATED_WEEKS = 8
LEAST_COMPLETE = 0.05


@dataclass(frozen=True, kw_only=True)
class ReportChoices:
    """What the user says about late reports, not yet checked. See `Scenario.calibrate`."""

    late: str = "correct"
    backlog: str | None = None
    complete: Sequence[float] = ()


def read_shares(text: str) -> list[float]:
    """Returns the `complete` that a user typed, such as "0.7,0.9" or "70%, 90%"."""
    shares = []
    for part in re.split(r"[,; ]+", text.replace(" %", "%").strip()):
        if part:
            number = read_number("complete", part.removesuffix("%"))
            shares.append(number / 100 if part.endswith("%") or number > 1 else number)
    return shares


def checked_completeness(choices: ReportChoices) -> list[float]:
    """Checks all the choices, and returns the shares of the last weeks that the user stated."""
    require_name(choices.late, LATE_CHOICES, "choice for late")
    if choices.backlog is not None:
        require_name(choices.backlog, BACKLOG_CHOICES, "choice for backlog")
    shares = choices.complete
    if not isinstance(shares, list | tuple | np.ndarray) or len(shares) > MOST_STATED_WEEKS:
        raise InputError(
            "complete lists a share for each of up to {most} last weeks, not {given:quoted}.",
            "complete",
            code="complete-not-a-list",
            most=MOST_STATED_WEEKS,
            given=shares,
        )
    return [require_number("complete", share, LEAST_COMPLETE, 1) for share in shares]
