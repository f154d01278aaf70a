"""What the browser asks of Learn, checked."""

from dataclasses import dataclass
from typing import Self

from ...models import published
from ...models.common.errors import InputError, require_name
from ...models.lessons.lesson import Lesson, lesson_files, read_lesson
from ...models.published.entry import Experiment
from ...models.scenario import Scenario
from ..contract import State

#: A lesson's view before the class has guessed.
DEFAULT_VIEW = {"guess": "0"}


def find_lesson(name: str) -> Lesson:
    """Returns the lesson of this name, or raises InputError."""
    files = lesson_files()
    return read_lesson(name, files[require_name(name, files, "lesson")])


def find_entry(name: str) -> Experiment:
    """Returns the published experiment of this name, or raises InputError."""
    entries = published.entries()
    return entries[require_name(name, entries, "experiment")]


def read_guess(lesson: Lesson, key: str, value: object) -> int:
    """Returns the guess in one setting of a lesson's view, or raises InputError."""
    require_name(key, DEFAULT_VIEW, "view")
    guesses = [str(number) for number in range(len(lesson.choices) + 1)]
    return int(require_name(value, guesses, "guess"))


@dataclass(frozen=True)
class Request:
    """What the browser asked for, checked. On the index it has only a scenario."""

    scenario: Scenario
    #: On a lesson's page: the lesson.
    lesson: Lesson | None = None
    #: The number of the choice that the class has guessed, from 1, or 0 before it has guessed.
    guess: int = 0
    #: On a published result's page: the experiment.
    entry: Experiment | None = None

    @classmethod
    def read(cls, state: State) -> Self:
        """Returns the checked request, or raises InputError."""
        kind, _, name = str(state.own.get("place")).partition("/")
        if kind == "published":
            return cls(state.scenario, entry=find_entry(name))
        if kind != "lessons":
            return cls(state.scenario)
        lesson = find_lesson(name)
        if state.scenario.model != lesson.scenario.model:
            raise InputError("This lesson is about another model.", code="other-model-taught")
        guess = read_guess(lesson, "guess", state.view.get("guess"))
        return cls(state.scenario, lesson=lesson, guess=guess)
