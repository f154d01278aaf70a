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

#: The most work in one request that is not a job: some seconds. See models/engine/budget.py.
LIVE_WORK = 1e9
FAILED = "This failed because of a fault in EpiLever. The server's log says where."


def log_fault(error: Exception) -> None:
    """Where it happened and its kind, but not its message, which may quote a visitor's input."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("epilever").error("Traceback of a %s:\n%s", type(error).__name__, frames)


class Refusal(TypedDict):
    error: str
    #: The inputs at fault.
    names: Sequence[str]


def worded(error: InputError, state: object) -> str:
    """With the labels of the state's model, if it names one. Its values may be what was refused."""
    sent = state.get("scenario") if isinstance(state, Mapping) else None
    try:
        given = sent if isinstance(sent, Mapping) else {}
        preset = Scenario(parse_model(given["text"]) if "text" in given else given.get("model", ""))
    except InputError:
        preset = None
    return PageWording(preset)(error.message)


def answer(page: Page[Read], state: object, step: Callable[[Read], Reply]) -> Reply | Refusal:
    """The reply of one of a page's steps, or why there is none. `Stopped` and `Busy` pass."""
    try:
        return step(page.read(State.read(state)))
    except InputError as error:
        return {"error": worded(error, state), "names": error.names}
    except (Stopped, Busy):
        raise
    except Exception as error:
        log_fault(error)
        return {"error": FAILED, "names": ()}
