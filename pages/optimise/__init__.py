"""Optimise: the best schedule for the same budget.

A "schedule" gives each chosen lever a level, which may change on a few "switch" days. A lever's
"effort" is its distance from its `idle` level, times days, and a "budget" limits that. Only a
lever that has an idle level has an effort, and it is called "priced".
"""

from ..contract import Page
from .layout import layout
from .reply import reply, subject, work
from .request import Request


class OptimisePage(Page[Request]):
    """Gathers this folder's functions as the steps of a `Page`."""

    name = "optimise"
    warms_worker = True
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    work = staticmethod(work)
