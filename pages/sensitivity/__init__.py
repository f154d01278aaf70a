"""Sensitivity: what matters here, along one or two inputs, across whole ranges, and over time.

The page has five tabs. `reply.py` runs the analysis of each, and a module of views words and draws
it: `local_views.py` for "Local", `sweep_views.py` for "Sweep one" and "Sweep two", and
`global_views.py` for "Global" and "Over time". In the code, "Sweep two" is called the "map".
"""

from ..contract import Page
from .layout import layout
from .reply import reply, subject, work
from .request import Request


class SensitivityPage(Page[Request]):
    """Gathers this folder's functions as the steps of a `Page`."""

    name = "sensitivity"
    warms_worker = True
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    work = staticmethod(work)
