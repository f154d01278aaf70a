"""Optimise: the best schedule for the same budget.

A "schedule" gives each chosen lever a level, which may change on a few "switch" days. A lever's
"effort" is its distance from its `idle` level, at which nothing is done, times days. A "budget"
limits that. Only a lever that has an idle level has an effort, and such a lever is called "priced".
A "cap" is a level that a series must stay under.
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
