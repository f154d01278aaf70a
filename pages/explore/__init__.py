"""Explore: drag a lever, and see what happens and which lever matters most.

`layout.py` opens the page, `request.py` checks its state, and `reply.py` answers. What only some
scenarios have is in `place.py` (a country) and `calibrated.py` (a calibration). Their parts of the
layout and of a reply are empty for any other scenario, so the rest need not ask which kind it has.
"""

from ..contract import Page
from .layout import add_callbacks, layout
from .reply import reply, subject, work
from .request import Request


class ExplorePage(Page[Request]):
    """Gathers this folder's functions as the steps of a `Page`."""

    name = "explore"
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    work = staticmethod(work)
    add_callbacks = staticmethod(add_callbacks)
