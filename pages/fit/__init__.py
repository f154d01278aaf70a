"""Fit: estimate a model's inputs from the user's own data.

assets/js/fit/data-source.js has the file read (web/http/uploads.py), and keeps the observations.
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
