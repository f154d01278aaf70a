"""Learn as it opens. It has three kinds of page: the index, a lesson and a published result."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from dash import html

from ...components.controls import sidebar
from ...components.frame import cards
from ...components.text.markup import attributes, markup
from ...components.text.wording import PageWording
from ...models import published
from ...models.formats import links
from ...models.formats.files import to_dict
from ...models.lessons.lesson import Lesson, lesson_files, lessons
from ...models.scenario import Scenario
from .. import address
from ..contract import Layout, View
from . import gallery, lesson_views
from .glossary import glossary
from .request import DEFAULT_VIEW, find_entry, find_lesson, read_guess

# Links within Learn are relative, so that they hold under any prefix. assets/js/learn/page.js gives
# them their base.
LESSONS = "learn/lessons/"
PUBLISHED = "learn/published/"

_TEACHING_PLAN = (
    "Allow seven minutes a lesson, so any six fill a class of 45. Read out the question, take a "
    "vote, and press the class's choice. Then let someone try the task with the sliders. "
    "“Present” enlarges everything for a projector."
)


def layout(place: str, query: str) -> Layout:
    """Returns the page at `/learn/place`: `lessons/NAME`, `published/NAME`, or else the index."""
    kind, _, name = place.partition("/")
    if kind == "lessons":
        return _lesson_page(name, query)
    if kind == "published":
        return _published_page(name)
    return _index_page(place, query)


def _learn_layout(
    *,
    scenario: Scenario,
    place: str,
    title: str,
    controls: list[Any],
    results: list[Any],
    view: View | None = None,
    notices: Sequence[str] = (),
    script_constants: dict[str, Any] | None = None,
) -> Layout:
    """Returns the layout of the index, a lesson or a published result.

    `place` is the path after `/learn/`. It goes into the state, so that `Request.read` can tell
    which of them a request comes from.
    """
    return Layout(
        title=title,
        scenario=scenario,
        view=view or {},
        markup={"sidebar": markup(controls), "results": markup([*results, cards.dialog("table")])},
        sidebar_label="Contents and controls",
        notices=notices,
        own={"place": place},
        given=script_constants or {},
    )


def _heading_and_notices(title: str, subtitle: str, *tools: Any) -> list[Any]:
    return [cards.heading(title, subtitle, *tools), html.Div(id="notices", role="alert")]


def _previous_and_next(names: list[str], name: str, folder: str, noun: str) -> html.P:
    """Returns links to the pages before and after `name`, where there are any."""
    k = names.index(name)
    neighbours = []
    if k > 0:
        neighbours.append(html.A(f"← Previous {noun}", href=folder + names[k - 1]))
    if k + 1 < len(names):
        neighbours.append(html.A(f"Next {noun} →", href=folder + names[k + 1]))
    return html.P(neighbours, className="neighbours")


def _index_page(model_name: str, query: str) -> Layout:
    """Returns the lists of lessons and published results, and the glossary.

    It shows no scenario, but keeps the link's so that it follows the user to the next page.
    """
    reading = links.read_query(model_name, query)
    loaded_lessons, faults = lessons()
    sections: list[tuple[str, str, list[Any]]] = [
        ("lessons", "Lessons", [_lesson_list(loaded_lessons)]),
        ("published", "Published results beside ours", _published_list()),
        ("glossary", "Glossary", [glossary()]),
    ]
    jump_buttons = []
    section_cards = []
    for section_id, title, parts in sections:
        jump_buttons.append(html.Button(title, **attributes(data_jump=section_id)))
        section_cards.append(
            html.Section([html.H2(title), *parts], id=section_id, className="card", tabIndex=-1)
        )
    controls = [
        sidebar.group("On this page", *jump_buttons),
        sidebar.group("Teaching a class", html.P(_TEACHING_PLAN)),
    ]
    notices = address.link_notices(reading, [])
    notices += [f"A lesson did not load. {PageWording()(fault)}" for fault in faults]
    subtitle = "How epidemics answer to policy, and how far to trust these models."
    return _learn_layout(
        scenario=reading.scenario,
        place=model_name,
        title="Learn",
        controls=sidebar.sheet("Contents", controls),
        results=[*_heading_and_notices("Learn", subtitle), *section_cards],
        notices=notices,
    )


def _lesson_list(loaded_lessons: Sequence[Lesson]) -> html.Ol:
    """Returns a numbered link to each lesson, with its question."""
    rows = []
    for number, lesson in enumerate(loaded_lessons, 1):
        title = html.Strong(f"{number}. {lesson.title}")
        rows.append(html.Li(html.A([title, lesson.question], href=LESSONS + lesson.name)))
    return html.Ol(rows)


def _published_list() -> list[Any]:
    """Returns a tally of the experiments' verdicts, above a link to each experiment."""
    verdicts = Counter(published.stored_result(name).verdict for name in published.entries())
    tally = "; ".join(f"{verdict}: {count}" for verdict, count in verdicts.most_common())
    caption = (
        f"The experiments of the five source papers, computed with EpiLever ({tally}). Nothing was "
        "tuned to match, and differences stay in view."
    )
    return [html.P(caption, className="caption"), html.Div(gallery.listing(PUBLISHED))]


def _lesson_page(name: str, query: str) -> Layout:
    """Returns one lesson, with any guess and sliders' values that the address holds."""
    lesson = find_lesson(name)
    reading = links.read_query(lesson.scenario.model, query)
    view, errors = address.linked_view(
        reading, DEFAULT_VIEW, lambda _, key, value: read_guess(lesson, key, value)
    )
    # An address that the page wrote names its preset, and then holds the sliders' values.
    slider_values = {}
    if "preset=" in query:
        linked = reading.scenario
        slider_values = {key: linked[key] for key in lesson.sliders if key in linked.inputs}
    explore_link = html.A("Open this scenario in Explore", **attributes(data_page="explore"))
    controls = [
        sidebar.group("Try it", html.P(id="task"), *lesson_views.sliders(lesson)),
        html.P(explore_link, className="neighbours"),
        _previous_and_next(list(lesson_files()), name, LESSONS, "lesson"),
    ]
    return _learn_layout(
        scenario=lesson.scenario.replace(set=slider_values),
        place=f"lessons/{name}",
        title=lesson.title,
        controls=sidebar.sheet("Sliders", controls),
        results=[
            *_heading_and_notices(lesson.title, lesson.question),
            cards.result("learn", lesson_views.result_cards(lesson)),
        ],
        view=view,
        notices=address.link_notices(reading, errors),
        script_constants={"lesson": to_dict(lesson.scenario)},
    )


def _published_page(name: str) -> Layout:
    """Returns one published experiment, beside links to the others of its paper."""
    entry = find_entry(name)
    finding = published.stored_result(name)
    papers = published.papers()
    paper = next(title for title, entries in papers.items() if entry in entries)
    contents = []
    for sibling in papers[paper]:
        current = attributes(aria_current="page" if sibling is entry else None)
        contents.append(html.Li(html.A(sibling.title, href=PUBLISHED + sibling.name, **current)))
    controls = [
        sidebar.group(
            paper,
            html.Ul(contents, className="contents"),
            html.P(entry.scenario.model.source, className="hint"),
        ),
        _previous_and_next(list(published.entries()), name, PUBLISHED, "result"),
    ]
    verdict = html.P([gallery.verdict_badge(finding), " ", entry.note], className="finding")
    edit_link = html.A("Open it for editing", href=entry.link.removeprefix("/"), className="button")
    return _learn_layout(
        scenario=entry.scenario,
        place=f"published/{name}",
        title=entry.title,
        controls=sidebar.sheet("This paper", controls),
        results=[
            *_heading_and_notices(entry.title, paper, edit_link),
            cards.result("learn", [verdict, *gallery.result_cards(finding)]),
        ],
    )
