"""Optimise: the best schedule for the same budget."""

from ..contract import Page
from .layout import layout
from .reply import reply, subject, work
from .request import Request


class OptimisePage(Page[Request]):
    name = "optimise"
    warms_worker = True
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    work = staticmethod(work)
