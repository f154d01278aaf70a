"""A page's steps, called as the server calls them, but with no cache and no browser.

Keywords beyond the view are the page's own state, such as the Editor's `text`.
"""

from epilever import to_dict
from epilever.pages.contract import State
from epilever.pages.registry import PAGES


def no_cache(key, compute):
    return compute()


def ignore_progress(share, shown=None):
    pass


def request(page, scenario, view=None, **page_state):
    sent = {"scenario": to_dict(scenario), "view": view or {}, **page_state}
    return PAGES[page].read(State.read(sent))


def reply(page, scenario, view=None, **page_state):
    return PAGES[page].reply(request(page, scenario, view, **page_state), no_cache)


def work(page, scenario, view=None, **page_state):
    return PAGES[page].work(request(page, scenario, view, **page_state), ignore_progress)
