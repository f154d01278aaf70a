"""Editor: type or paste a model, and see it run."""

from ..contract import Page
from .layout import add_callbacks, layout
from .reply import reply, subject
from .request import Request


class EditorPage(Page[Request]):
    """Gathers this folder's functions as the steps of a `Page`."""

    name = "editor"
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    add_callbacks = staticmethod(add_callbacks)
