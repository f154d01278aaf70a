"""Decide: up to eight options in one situation, and which of them to take.

Its folder and its address are called "compare", since released links have that name. It has two
kinds of long work: the value of information, and bringing every option up to newer data.
"""

from ..contract import Page
from .layout import layout
from .reply import reply, subject
from .request import Request
from .work import work


class ComparePage(Page[Request]):
    """The steps of the Decide page. `pages/contract.py` says when each is called."""

    name = "compare"
    warms_worker = True
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    work = staticmethod(work)
