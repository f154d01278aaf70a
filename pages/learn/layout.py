"""Learn as it opens: its controls, and the places for its results."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from dash import html

from ...components.controls import sidebar
from ...components.frame import cards
from ...components.text.markup import attributes, markup
from ...components.text.wording import PageWording
from ...models import published
from ...models.common.errors import require_name
from ...models.formats import links
from ...models.formats.files import to_dict
from ...models.lessons.lesson import lesson_files, lessons
from ...models.scenario import Scenario
from .. import address
from ..contract import Layout, View
from . import gallery, lesson_views
from .glossary import glossary
from .request import find_lesson, read_guess

# Links within Learn are relative, so that they hold under any prefix. assets/js/learn/page.js gives
# them their base.
LESSONS, PUBLISHED = "learn/lessons/", "learn/published/"


def _layout(
    scenario: Scenario,
    place: str,
    title: str,
    beside: list[Any],
    results: list[Any],
    view: View | None = None,
    notices: Sequence[str] = (),
    **given: Any,
) -> Layout:
    parts = {"sidebar": markup(beside), "results": markup([*results, cards.dialog("table")])}
    return Layout(
        title=title,
        scenario=scenario,
        view=view or {},
        markup=parts,
        sidebar_label="Contents and controls",
        notices=notices,
        own={"place": place},
        given=given,
    )


def _top(title: str, question: str, *tools: Any) -> list[Any]:
    return [cards.heading(title, question, *tools), html.Div(id="notices", role="alert")]


def _index(model: str, query: str) -> Layout:
    reading, (found, faults) = links.read_query(model, query), lessons()
    tiles = [
        html.Li(
            html.A(
                [html.Strong(f"{k}. {lesson.title}"), lesson.question], href=LESSONS + lesson.name
            )
        )
        for k, lesson in enumerate(found, 1)
    ]
    verdicts = Counter(published.shipped(name).verdict for name in published.entries())
    tally = "; ".join(f"{verdict}: {count}" for verdict, count in verdicts.most_common())
    about = (
        f"The experiments of the five source papers, computed with EpiLever ({tally}). Nothing was "
        "tuned to match, and differences stay in view."
    )
    sections: dict[str, tuple[str, list[Any]]] = {
        "lessons": ("Lessons", [html.Ol(tiles)]),
        "published": (
            "Published results beside ours",
            [html.P(about, className="caption"), html.Div(gallery.listing(PUBLISHED))],
        ),
        "glossary": ("Glossary", [glossary()]),
    }
    plan = (
        "Allow seven minutes a lesson, so any six fill a class of 45. Read out the question, "
        "take a "
        "vote, and press the class's choice. Then let someone try the task with the sliders. "
        "“Present” enlarges everything for a projector."
    )
    jumps = [html.Button(title, **attributes(data_jump=id)) for id, (title, _) in sections.items()]
    beside = [
        sidebar.group("On this page", *jumps),
        sidebar.group("Teaching a class", html.P(plan)),
    ]
    shown = [
        html.Section([html.H2(title), *parts], id=id, className="card", tabIndex=-1)
        for id, (title, parts) in sections.items()
    ]
    notices = [
        *address.link_notices(reading, []),
        *(f"A lesson did not load. {PageWording()(fault)}" for fault in faults),
    ]
    results = [
        *_top("Learn", "How epidemics answer to policy, and how far to trust these models."),
        *shown,
    ]
    return _layout(
        reading.scenario,
        model,
        "Learn",
        sidebar.sheet("Contents", beside),
        results,
        notices=notices,
    )


def _neighbours(names: list[str], name: str, folder: str, kind: str) -> html.P:
    k = names.index(name)
    moves = {f"← Previous {kind}": names[:k][-1:], f"Next {kind} →": names[k + 1 :][:1]}
    found = [html.A(label, href=folder + other[0]) for label, other in moves.items() if other]
    return html.P(found, className="neighbours")


def _lesson_page(name: str, query: str) -> Layout:
    lesson = find_lesson(name)
    reading = links.read_query(lesson.scenario.model, query)
    view, errors = address.linked_view(
        reading, {"guess": "0"}, lambda _, k, v: read_guess(lesson, k, v)
    )
    # An address that the page wrote names its preset, and then holds the sliders' values.
    moved = [key for key in lesson.sliders if "preset=" in query and key in reading.scenario.inputs]
    scenario = lesson.scenario.replace(set={key: reading.scenario[key] for key in moved})
    beside = [
        sidebar.group("Try it", html.P(id="task"), *lesson_views.sliders(lesson)),
        html.P(
            html.A("Open this scenario in Explore", **attributes(data_page="explore")),
            className="neighbours",
        ),
        _neighbours(list(lesson_files()), name, LESSONS, "lesson"),
    ]
    results = [
        *_top(lesson.title, lesson.question),
        cards.result("learn", lesson_views.parts(lesson)),
    ]
    return _layout(
        scenario,
        f"lessons/{name}",
        lesson.title,
        sidebar.sheet("Sliders", beside),
        results,
        view,
        address.link_notices(reading, errors),
        lesson=to_dict(lesson.scenario),
    )


def _published_page(name: str) -> Layout:
    known = published.entries()
    entry, finding = known[require_name(name, known, "experiment")], published.shipped(name)
    paper, siblings = next(pair for pair in published.papers().items() if entry in pair[1])
    items = [
        html.Li(
            html.A(
                other.title,
                href=PUBLISHED + other.name,
                **attributes(aria_current="page" if other is entry else None),
            )
        )
        for other in siblings
    ]
    beside = [
        sidebar.group(
            paper,
            html.Ul(items, className="contents"),
            html.P(entry.scenario.model.source, className="hint"),
        ),
        _neighbours(list(known), name, PUBLISHED, "result"),
    ]
    said = html.P([gallery.verdict(finding), " ", entry.note], className="finding")
    edit = html.A("Open it for editing", href=entry.link.removeprefix("/"), className="button")
    results = [
        *_top(entry.title, paper, edit),
        cards.result("learn", [said, *gallery.parts(finding)]),
    ]
    return _layout(
        entry.scenario,
        f"published/{name}",
        entry.title,
        sidebar.sheet("This paper", beside),
        results,
    )


def layout(place: str, query: str) -> Layout:
    kind, _, name = place.partition("/")
    if kind == "lessons":
        return _lesson_page(name, query)
    return _published_page(name) if kind == "published" else _index(place, query)
