"""A page's view in its address: reading it from a link, and writing it back."""

from collections.abc import Callable, Mapping
from typing import Any

from ..components.text.markup import markup
from ..components.text.wording import PageWording
from ..models.common.errors import InputError
from ..models.formats import links
from ..models.scenario import Scenario
from .contract import Layout, View


def link_notices(reading: links.Reading, errors: list[InputError]) -> list[str]:
    """What to say about a link that was not whole, or had faulty parts."""
    said = PageWording()
    left_out = (f"Left out of the link: {said(e.message)}" for e in (*reading.errors, *errors))
    return [*([links.CUT_OFF] if reading.cut_off else []), *left_out]


def setting_text(key: str, value: object) -> str:
    """One value of a view, which the browser may have sent as anything."""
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
    reading: links.Reading, defaults: View, check: Callable[[Scenario, str, str], object]
) -> tuple[View, list[InputError]]:
    """A link's view, with the default wherever `check` refuses a value."""
    view, errors = dict(defaults), []
    for key, value in reading.view.items():
        try:
            check(reading.scenario, key, value)
            view[key] = value
        except InputError as error:
            errors.append(error)
    return view, errors


def changed(view: Mapping[str, object], defaults: View) -> View:
    """A page's address holds only what is not the default."""
    return {key: str(view[key]) for key, usual in defaults.items() if view[key] != usual}


def query(scenario: Scenario, view: Mapping[str, object], defaults: View) -> str:
    return links.to_query(scenario, changed(view, defaults))


def settings_layout(
    title: str,
    reading: links.Reading,
    defaults: View,
    check: Callable[[Scenario, str, str], object],
    settings: list[Any],
    results: list[Any],
    **given: Any,
) -> Layout:
    """A page whose state is just the link's scenario and view."""
    view, errors = linked_view(reading, defaults, check)
    return Layout(
        title=f"{title} · {reading.scenario.model.title}",
        scenario=reading.scenario,
        view=view,
        markup={"sidebar": markup(settings), "results": markup(results)},
        notices=link_notices(reading, errors),
        given={"defaults": defaults, **given},
    )
