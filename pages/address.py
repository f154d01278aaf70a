"""Reads a page's view from its address, and writes it back.

A "view" is the page's settings, all as text. An address holds the scenario, and then
`view.KEY=value` for each setting that is not at its default. A faulty part of a link never stops a
page from opening: it is left out, and a notice says so.
"""

from collections.abc import Callable, Mapping
from typing import Any

from ..components.text.markup import markup
from ..components.text.wording import PageWording
from ..models.common.errors import InputError
from ..models.formats import links
from ..models.scenario import Scenario
from .contract import Layout, View


def link_notices(reading: links.LinkContents, errors: list[InputError]) -> list[str]:
    """Returns the notices for a link that was cut off, or that had faulty parts.

    `errors` are the faults that the page found, beyond those that `reading` already lists.
    """
    wording = PageWording()
    notices: list[str] = [links.CUT_OFF] if reading.cut_off else []
    for error in (*reading.errors, *errors):
        notices.append(f"Left out of the link: {wording(error.message)}")
    return notices


def setting_text(key: str, value: object) -> str:
    """Returns a setting's value, or raises InputError if the browser sent anything but text."""
    if not isinstance(value, str):
        raise InputError(
            "{key} must be text, not {value:quoted}.",
            key,
            code="setting-not-text",
            key=key,
            value=value,
        )
    return value


def linked_view(
    reading: links.LinkContents, defaults: View, check: Callable[[Scenario, str, str], object]
) -> tuple[View, list[InputError]]:
    """Returns a link's view, and the errors of the settings that were left at their defaults.

    `check(scenario, key, value)` raises InputError to refuse a setting. What it returns is ignored.
    """
    view = dict(defaults)
    errors = []
    for key, value in reading.view.items():
        try:
            check(reading.scenario, key, value)
            view[key] = value
        except InputError as error:
            errors.append(error)
    return view, errors


def changed(view: Mapping[str, object], defaults: View) -> View:
    """Returns the settings that differ from their defaults, which are all that an address holds."""
    return {key: str(view[key]) for key, default in defaults.items() if view[key] != default}


def query(scenario: Scenario, view: Mapping[str, object], defaults: View) -> str:
    """Returns the part of a page's address that follows the question mark."""
    return links.to_query(scenario, changed(view, defaults))


def settings_layout(
    title: str,
    reading: links.LinkContents,
    defaults: View,
    check: Callable[[Scenario, str, str], object],
    settings: list[Any],
    results: list[Any],
    **given: Any,
) -> Layout:
    """Returns the layout of a page whose state is just the link's scenario and view.

    `defaults` and `check` are as for `linked_view`. `settings` are the components of the sidebar,
    and `results` those of the main area. Any other keyword is a constant for the page's script,
    and goes into `Layout.given`, as `defaults` does.
    """
    view, errors = linked_view(reading, defaults, check)
    return Layout(
        title=f"{title} · {reading.scenario.model.title}",
        scenario=reading.scenario,
        view=view,
        markup={"sidebar": markup(settings), "results": markup(results)},
        notices=link_notices(reading, errors),
        given={"defaults": defaults, **given},
    )
