"""Fit: estimate a model's inputs from the user's own data.

The browser keeps the user's file (assets/js/data/source.js). It has the server read that
(web/http/uploads.py), and sends the observations back with each request. The inputs to be
estimated are called "free".
"""

from ..contract import Page
from .layout import layout
from .reply import reply, subject, work
from .request import Request


class FitPage(Page[Request]):
    """Gathers this folder's functions as the steps of a `Page`."""

    name = "fit"
    warms_worker = True
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    work = staticmethod(work)
