"""Learn: lessons, the published results beside ours, and a glossary.

Its addresses are `/learn/`, `/learn/lessons/NAME` and `/learn/published/NAME`. `/learn/MODEL` is
the first, with the scenario that follows between pages.
"""

from ..contract import Page
from .layout import layout
from .reply import reply, subject
from .request import Request


class LearnPage(Page[Request]):
    """Gathers this folder's functions as the steps of a `Page`."""

    name = "learn"
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
