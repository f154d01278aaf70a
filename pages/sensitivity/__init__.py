"""Sensitivity: what matters here, along one or two inputs, across whole ranges, and over time."""

from ..contract import Page
from .layout import layout
from .reply import reply, subject, work
from .request import Request


class SensitivityPage(Page[Request]):
    name = "sensitivity"
    warms_worker = True
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    work = staticmethod(work)
