"""Learn: lessons, the published results beside ours, and a glossary.

Its addresses are `/learn/`, `/learn/lessons/NAME` and `/learn/published/NAME`. `/learn/MODEL` is
the first, with the scenario that follows between pages. assets/page_learn.js is the browser's side.
"""

from collections import Counter
from typing import Any

from dash import html

from ..components import cards, classwork, controls, exchange, gallery
from ..components.cache import Cache
from ..components.glossary import glossary
from ..components.markup import attributes, markup
from ..components.sharing import Subject
from ..models import published
from ..models.comparison import Comparison
from ..models.errors import InputError, require_name
from ..models.formats import code, links
from ..models.formats.files import to_dict
from ..models.lesson import Lesson, lesson_files, lessons, read_lesson
from ..models.scenario import Scenario

# Links within Learn are relative, so that they hold under any prefix. assets/page_learn.js gives
# them their base.
LESSONS, PUBLISHED = "learn/lessons/", "learn/published/"


def _shell(
    scenario: Scenario, place: str, title: str, sidebar: list[Any], results: list[Any], **start: Any
) -> html.Div:
    view = start.pop("view", {})
    start |= {
        "state": {"scenario": to_dict(scenario), "view": view, "place": place},
        "inputs": {},
        "title": f"{title} · EpiLever",
        "markup": {
            "sidebar": markup(sidebar),
            "results": markup([*results, cards.dialog("table")]),
        },
    }
    return exchange.shell("learn", {"notices": [], **start}, "Contents and controls")


def _top(title: str, question: str, *tools: Any) -> list[Any]:
    return [cards.heading(title, question, *tools), html.Div(id="notices", role="alert")]


def _index(model: str, query: str) -> html.Div:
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
        "Allow seven minutes a lesson, so six fill a class of 45. "
        "Read out the question, take a vote, "
        "and press the class's choice. Then let someone try the task with the sliders. “Present” "
        "enlarges everything for a projector."
    )
    jumps = [html.Button(title, **attributes(data_jump=id)) for id, (title, _) in sections.items()]
    sidebar = [
        controls.group("On this page", *jumps),
        controls.group("Teaching a class", html.P(plan)),
    ]
    shown = [
        html.Section([html.H2(title), *parts], id=id, className="card", tabIndex=-1)
        for id, (title, parts) in sections.items()
    ]
    notices = [
        *exchange.link_notices(reading, []),
        *(f"A lesson did not load. {fault}" for fault in faults),
    ]
    results = [
        *_top("Learn", "How epidemics answer to policy, and how far to trust these models."),
        *shown,
    ]
    return _shell(
        reading.scenario,
        model,
        "Learn",
        controls.sheet("Contents", sidebar),
        results,
        notices=notices,
    )


def _lesson(name: str) -> Lesson:
    known = lesson_files()
    return read_lesson(name, known[require_name(name, known, "lesson")])


def _guess(lesson: Lesson, key: str, value: object) -> int:
    require_name(key, ["guess"], "view")
    return int(require_name(value, [str(k) for k in range(len(lesson.choices) + 1)], "guess"))


def _neighbours(names: list[str], name: str, folder: str, kind: str) -> html.P:
    k = names.index(name)
    moves = {f"← Previous {kind}": names[:k][-1:], f"Next {kind} →": names[k + 1 :][:1]}
    found = [html.A(label, href=folder + other[0]) for label, other in moves.items() if other]
    return html.P(found, className="neighbours")


def _lesson_page(name: str, query: str) -> html.Div:
    lesson = _lesson(name)
    reading = links.read_query(lesson.scenario.model.name, query)
    view, errors = exchange.linked_view(
        reading, {"guess": "0"}, lambda _, k, v: _guess(lesson, k, v)
    )
    # An address that the page wrote names its preset, and then holds the sliders' values.
    moved = lesson.sliders if "preset=" in query else ()
    scenario = lesson.scenario.replace(set={key: reading.scenario[key] for key in moved})
    sidebar = [
        controls.group("Try it", html.P(id="task"), *classwork.sliders(lesson)),
        html.P(
            html.A("Open this scenario in Explore", **attributes(data_page="explore")),
            className="neighbours",
        ),
        _neighbours(list(lesson_files()), name, LESSONS, "lesson"),
    ]
    results = [*_top(lesson.title, lesson.question), cards.result("learn", classwork.parts(lesson))]
    start = {
        "view": view,
        "lesson": to_dict(lesson.scenario),
        "notices": exchange.link_notices(reading, errors),
    }
    return _shell(
        scenario,
        f"lessons/{name}",
        lesson.title,
        controls.sheet("Sliders", sidebar),
        results,
        **start,
    )


def _published_page(name: str) -> html.Div:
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
    sidebar = [
        controls.group(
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
    return _shell(
        entry.scenario,
        f"published/{name}",
        entry.title,
        controls.sheet("This paper", sidebar),
        results,
    )


def layout(place: str, query: str) -> html.Div:
    kind, _, name = place.partition("/")
    if kind == "lessons":
        return _lesson_page(name, query)
    return _published_page(name) if kind == "published" else _index(place, query)


def reply(state: Any, cache: Cache) -> dict[str, Any]:
    scenario, view = exchange.read_state(state)
    kind, _, name = str(state.get("place")).partition("/")
    if kind == "lessons":
        lesson = _lesson(name)
        if scenario.model is not lesson.scenario.model:
            raise InputError("This lesson is about another model.", code="other-model-taught")
        guess = _guess(lesson, "guess", view.get("guess"))
        query = exchange.query(scenario, view, {"guess": "0"})
        return classwork.views(lesson, scenario, guess, cache) | {"query": query}
    found: dict[str, Any] = {"query": links.to_query(scenario)}
    if kind == "published":
        entry = published.entries()[require_name(name, published.entries(), "experiment")]
        finding = published.shipped(name)
        found["figures"] = gallery.figures(entry, finding)
        found["markup"] = {"checks": markup(gallery.checks(finding))} if finding.checks else {}
    return found


def subject(state: object) -> Subject:
    scenario, _ = exchange.read_state(state)
    return Subject(Comparison([scenario]), code.of_scenario(scenario, {}))
