"""A page's steps, called as the server calls them."""

from epilever import to_dict
from epilever.pages.contract import State
from epilever.pages.registry import PAGES


def request(page, scenario, view=None, **own):
    return PAGES[page].read(State.read({"scenario": to_dict(scenario), "view": view or {}, **own}))


def reply(page, scenario, view=None, **own):
    return PAGES[page].reply(request(page, scenario, view, **own), lambda _, compute: compute())


def work(page, scenario, view=None, **own):
    return PAGES[page].work(request(page, scenario, view, **own), lambda *_: None)
