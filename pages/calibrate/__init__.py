"""Forecast: from this week's data to a forecast, and to options from today.

It has two kinds of long work: the calibration itself, and a backtest, which calibrates from
earlier dates and scores those forecasts against the data that followed.
"""

from ..contract import Page
from .layout import layout
from .reply import reply, subject, work
from .request import Request


class CalibratePage(Page[Request]):
    """Gathers this folder's functions as the steps of a `Page`."""

    name = "calibrate"
    warms_worker = True
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    work = staticmethod(work)
