"""Calibrate: from this week's data to a forecast, and to options from today."""

from ..contract import Page
from .layout import layout
from .reply import reply, subject, work
from .request import Request


class CalibratePage(Page[Request]):
    name = "calibrate"
    warms_worker = True
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    work = staticmethod(work)
