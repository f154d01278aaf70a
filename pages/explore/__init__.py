"""Explore: drag a lever, and see what happens and which lever matters most."""

from ..contract import Page
from .layout import add_callbacks, layout
from .reply import reply, subject, work
from .request import Request


class ExplorePage(Page[Request]):
    name = "explore"
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    work = staticmethod(work)
    add_callbacks = staticmethod(add_callbacks)
