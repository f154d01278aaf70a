"""Compare: up to eight scenarios side by side."""

from ..contract import Page
from .layout import layout
from .reply import reply, subject
from .request import Request


class ComparePage(Page[Request]):
    """The steps of the Compare page. `pages/contract.py` says when each is called."""

    name = "compare"
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
