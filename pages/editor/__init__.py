"""Editor: type or paste a model, and see it run."""

from ..contract import Page
from .layout import add_callbacks, layout
from .reply import Request, reply, subject


class EditorPage(Page[Request]):
    name = "editor"
    layout = staticmethod(layout)
    read = staticmethod(Request.read)
    reply = staticmethod(reply)
    subject = staticmethod(subject)
    add_callbacks = staticmethod(add_callbacks)
