"""Learn: lessons, the published results beside ours, and a glossary.

Its addresses are `/learn/` for the index, `/learn/lessons/NAME` and `/learn/published/NAME`.
`/learn/MODEL` is also the index, and keeps the link's scenario for the next page that is opened.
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
