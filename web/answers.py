"""Calling a page's code for a visitor: its limit on work, and what becomes of a failure."""

import logging
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import TypedDict

from ..components.text.wording import PageWording
from ..models.analysis.progress import Stopped
from ..models.common.errors import InputError
from ..models.language.declaring import parse_model
from ..models.scenario import Scenario
from ..pages.contract import Page, Read, Reply, State
from .traffic.lane import Busy

#: The most work in a request such as a slider move: about a second. See models/engine/budget.py.
LIVE_WORK = 1e9
FAILED = "This failed because of a fault in EpiLever. The server's log says where."


def log_fault(error: Exception) -> None:
    """Logs a fault's kind and place, but not its message, which may quote a visitor's input."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("epilever").error("Traceback of a %s:\n%s", type(error).__name__, frames)


class Refusal(TypedDict):
    """What a page is sent in place of a reply."""

    error: str
    #: The inputs at fault.
    names: Sequence[str]


def _default_scenario(state: object) -> Scenario | None:
    """Returns the default scenario of the model that a browser's state names, if it names one.

    The state's own values are left out, since they may be what was refused.
    """
    scenario_fields = state.get("scenario") if isinstance(state, Mapping) else None
    if not isinstance(scenario_fields, Mapping):
        return None
    try:
        if "text" in scenario_fields:
            return Scenario(parse_model(scenario_fields["text"]))
        return Scenario(scenario_fields.get("model", ""))
    except InputError:
        return None


def error_text(error: InputError, state: object) -> str:
    """Returns an error as a page words it, with the labels of the state's model."""
    return PageWording(_default_scenario(state))(error.message)


def answer(page: Page[Read], state: object, step: Callable[[Read], Reply]) -> Reply | Refusal:
    """Returns the reply of one of a page's steps, or why there is none.

    `Stopped` and `Busy` are not failures of the step, and reach the caller.
    """
    try:
        return step(page.read(State.read(state)))
    except InputError as error:
        return {"error": error_text(error, state), "names": error.names}
    except (Stopped, Busy):
        raise
    except Exception as error:
        log_fault(error)
        return {"error": FAILED, "names": ()}
