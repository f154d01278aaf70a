"""What the browser asks of Learn, checked."""

from dataclasses import dataclass
from typing import Self

from ...models import published
from ...models.common.errors import InputError, require_name
from ...models.lessons.lesson import Lesson, lesson_files, read_lesson
from ...models.published.entry import Entry
from ...models.scenario import Scenario
from ..contract import State


def find_lesson(name: str) -> Lesson:
    known = lesson_files()
    return read_lesson(name, known[require_name(name, known, "lesson")])


def read_guess(lesson: Lesson, key: str, value: object) -> int:
    require_name(key, ["guess"], "view")
    return int(require_name(value, [str(k) for k in range(len(lesson.choices) + 1)], "guess"))


@dataclass(frozen=True)
class Request:
    scenario: Scenario
    #: On a lesson's page: the lesson, and the choice that was guessed, from 1, or 0.
    lesson: Lesson | None = None
    guess: int = 0
    #: On a published result's page.
    entry: Entry | None = None

    @classmethod
    def read(cls, state: State) -> Self:
        kind, _, name = str(state.own.get("place")).partition("/")
        if kind == "published":
            known = published.entries()
            return cls(state.scenario, entry=known[require_name(name, known, "experiment")])
        if kind != "lessons":
            return cls(state.scenario)
        lesson = find_lesson(name)
        if state.scenario.model != lesson.scenario.model:
            raise InputError("This lesson is about another model.", code="other-model-taught")
        return cls(state.scenario, lesson, read_guess(lesson, "guess", state.view.get("guess")))
