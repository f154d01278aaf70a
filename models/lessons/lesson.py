"""Lessons for the Learn page: what one is, how its choices are scored, and how its file is read.

A lesson asks which of a few *choices* does best. Its *judge* is the rule that scores them, so the
right answer always comes from the model. Each lesson is one TOML file, in this folder or in
`EPILEVER_LESSONS_DIR`. docs/teaching.md describes the fields.
"""

import codecs
import contextlib
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..analysis.ranges import study_ranges
from ..common.arrays import Floats
from ..common.errors import InputError, require_name, require_number
from ..common.messages import Message
from ..declaration import Model
from ..description.measures import in_measure
from ..language.files import MODEL_FILE_ENDINGS, read_bytes, read_model
from ..scenario import Scenario

FOLDER = Path(__file__).parent
#: The limit on a lesson's file, which the message in `_read_text` gives as 64 kB.
MAX_BYTES = 2**16
#: Every field that a lesson's file may have, and its type.
FIELD_TYPES = {
    "title": str,
    "question": str,
    "model": str,
    "preset": str,
    "place": str,
    "days": int,
    "set": dict,
    "measures": list,
    "doubts": dict,
    "series": list,
    "sliders": list,
    "outcome": str,
    "judge": str,
    "prediction": str,
    "choices": list,
    "task": str,
    "explanation": str,
}
OPTIONAL_FIELDS = ("preset", "place", "days", "set", "measures", "doubts", "judge")
TYPE_WORDS = {str: "text", int: "a whole number", list: "a list", dict: "a table"}
#: The fields that are arguments of `Scenario`.
SCENARIO_FIELDS = ("model", "preset", "place", "days", "set", "measures")
#: The keys by which a choice changes the lesson's scenario.
CHANGING_KEYS = ("set", "measures", "place")
#: For each judge, the keys that a choice may have beside its text. A choice needs at least one of
#: them, and `from` alone is not enough. `Lesson.scores` says what each judge compares, and
#: `pages/learn/` draws each in its own way, so a new judge must be added in both.
CHOICE_KEYS_BY_JUDGE = {
    "lowest": CHANGING_KEYS,
    "fall": ("set", "from"),
    "global": ("input",),
    "narrowest": ("input",),
}
#: A placeholder for a computed number in a lesson's task or explanation, such as {now
#: deaths:final}, {choice 2}, {choice 2 deaths:final} or {value beta}. `_check_placeholders` lists
#: the kinds, and `pages/learn/lesson_views.py` fills them in.
PLACEHOLDER = re.compile(r"\{(?P<kind>\w+) (?P<subject>[^{}]+)\}")
#: A brace that is not part of a placeholder, with enough of what follows to find it by.
STRAY_BRACE = re.compile(r"[{}].{0,20}")


@dataclass(frozen=True)
class LessonChoice:
    """One of the answers that a lesson offers."""

    text: str
    #: The lesson's scenario with the choice's changes.
    scenario: Scenario
    #: The scenario that the judge "fall" measures from: the lesson's, with the choice's `from`.
    before: Scenario
    #: The input that the choice stands for, under the judges "global" and "narrowest".
    input: str


@dataclass(frozen=True)
class Lesson:
    """A checked lesson. `name` comes from its file's name, and the rest from the file's fields."""

    name: str
    title: str
    #: What the lesson is about, which is shown with its title.
    question: str
    #: The scenario that it starts from, before any choice or slider changes it.
    scenario: Scenario
    #: The names of the series to draw.
    series: tuple[str, ...]
    #: The names of the inputs that the class may move.
    sliders: tuple[str, ...]
    #: The outcome by which the choices are judged, such as "deaths:final".
    outcome: str
    #: A key of `CHOICE_KEYS_BY_JUDGE`.
    judge: str
    #: The question to which `choices` are the answers.
    prediction: str
    choices: tuple[LessonChoice, ...]
    #: What to try with the sliders. It may hold placeholders (see `PLACEHOLDER`).
    task: str
    #: Why the answer is right. It may hold placeholders too.
    explanation: str
    #: For each input that is not known exactly, the share by which it may be out either way. With
    #: 0.2, it ranges from 80% to 120% of its value.
    doubts: Mapping[str, float] = field(default_factory=dict)

    def bands(self, scenario: Scenario, known: str = "") -> Mapping[str, Mapping[int, Floats]]:
        """Returns daily values by series and percentile, as the inputs in `doubts` vary.

        The input `known` is held fixed. The result is empty if nothing is left to vary.
        """
        ranges = {}
        for name, share in self.doubts.items():
            low_limit, high_limit = scenario.parameter(name).limits
            value = scenario[name]
            if name != known and value != 0:
                low, high = sorted([value * (1 - share), value * (1 + share)])
                ranges[name] = (max(low, low_limit), min(high, high_limit))
        if not ranges:
            return {}
        outcome_series = self.scenario.outcome(self.outcome).series.name
        return scenario.bands(ranges, [*self.series, outcome_series]).series

    def width(self, scenario: Scenario, known: str = "") -> float:
        """Returns the width of the outcome's 90% band, if the input `known` is known exactly."""
        outcome = scenario.outcome(self.outcome)
        percentiles = self.bands(scenario, known).get(outcome.series.name)
        if not percentiles:
            return 0.0
        daily_width = percentiles[95] - percentiles[5]
        return float(daily_width[outcome.day])

    def scores(self) -> list[float]:
        """Returns each choice's score, which is what the judge compares.

        For "lowest" it is the outcome of the choice's scenario, and for "fall" how far that is
        below the outcome of its `before`. For "global" it is the total Sobol index of the choice's
        input. For "narrowest" it is the width of the outcome's band once that input is known
        exactly.
        """
        if self.judge == "narrowest":
            return [self.width(self.scenario, known=choice.input) for choice in self.choices]
        if self.judge == "global":
            indices = self.scenario.global_sensitivity(self.outcome, method="sobol").indices
            return [indices[choice.input].total for choice in self.choices]
        if self.judge == "lowest":
            return [self._outcome_of(choice.scenario) for choice in self.choices]
        return [
            self._outcome_of(choice.before) - self._outcome_of(choice.scenario)
            for choice in self.choices
        ]

    def answer(self, scores: list[float]) -> int:
        """Returns the index of the right choice, given the choices' `scores()`."""
        best_score = min(scores) if self.judge in ("lowest", "narrowest") else max(scores)
        return scores.index(best_score)

    def _outcome_of(self, scenario: Scenario) -> float:
        return scenario.run().outcome(self.outcome)


def lessons() -> tuple[list[Lesson], list[Message]]:
    """Returns the lessons that load, and a message on what is wrong with each of the others."""
    loaded = []
    faults = []
    for name, path in lesson_files().items():
        try:
            loaded.append(read_lesson(name, path))
        except InputError as error:
            faults.append(error.message)
    return loaded, faults


def lesson_files() -> dict[str, Path]:
    """Returns each lesson's file by the lesson's name, in the order of the files' names.

    A teacher's lessons follow the shipped ones, and one that has a shipped one's name replaces it.
    """
    folders = [FOLDER]
    if teachers_folder := os.environ.get("EPILEVER_LESSONS_DIR"):
        folders.append(Path(teachers_folder))
    files = {}
    for folder in folders:
        for path in sorted(folder.glob("[!.]*.toml")):
            files[_lesson_name(path)] = path
    return files


def read_lesson(name: str, path: Path) -> Lesson:
    """Returns the lesson in a file, or raises an InputError that names the file and the field."""
    with _errors_within(path.name):
        try:
            return _checked_lesson(name, path.parent, tomllib.loads(_read_text(path)))
        except OSError as error:
            raise InputError(
                "It cannot be read: {cause}.", code="lesson-unreadable", cause=error.strerror
            ) from None
        except UnicodeDecodeError:
            raise InputError(
                "It is not UTF-8 text. Save it again as UTF-8.", code="lesson-not-utf8"
            ) from None
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                "It is not valid TOML: {cause}.", code="lesson-not-toml", cause=str(error)
            ) from None


def _lesson_name(path: Path) -> str:
    """Turns a file name such as `7-Latent period.toml` into `latent-period`."""
    without_number = re.sub(r"^\d+-", "", path.stem)
    return "-".join(re.findall(r"[^\W_]+", without_number.lower()))


def _read_text(path: Path) -> str:
    """Returns the text of a file in UTF-8, or in UTF-16 with a byte order mark."""
    with path.open("rb") as file:
        content = file.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise InputError("It is over 64 kB, the limit for a lesson.", code="lesson-too-large")
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_utf16 else "utf-8-sig")


@contextlib.contextmanager
def _errors_within(place: str) -> Iterator[None]:
    """Puts the name of a file or a field in front of any InputError that is raised inside."""
    try:
        yield
    except InputError as error:
        raise error.within(place) from None


def _checked_lesson(name: str, folder: Path, fields: Mapping[str, Any]) -> Lesson:
    """Turns the fields of a file in `folder` into a lesson, or raises InputError."""
    _check_field_types(fields)
    scenario = _starting_scenario(fields, folder)
    with _errors_within("series"):
        series = [
            require_name(series_name, scenario.model.series_by_name, "series")
            for series_name in _require_count(fields["series"], least=1, most=4)
        ]
    with _errors_within("sliders"):
        movable = _movable_inputs(scenario)
        sliders = [
            require_name(slider, movable, "parameter")
            for slider in _require_count(fields["sliders"], least=1, most=4)
        ]
    with _errors_within("outcome"):
        outcome = scenario.outcome(fields["outcome"]).text
    with _errors_within("judge"):
        judge = require_name(fields.get("judge", "lowest"), CHOICE_KEYS_BY_JUDGE, "judge")
        if judge == "narrowest":
            _require_outcome_on_one_day(scenario, outcome)
    with _errors_within("doubts"):
        doubts = {}
        for input_name, share in fields.get("doubts", {}).items():
            require_name(input_name, movable, "parameter")
            doubts[input_name] = require_number(input_name, share, low=0.001, high=1)
    with _errors_within("choices"):
        _require_count(fields["choices"], least=2, most=6)
    choices = []
    for number, table in enumerate(fields["choices"], 1):
        with _errors_within(f"choice {number}"):
            choices.append(_checked_choice(table, scenario, judge, doubts))
    for key in ("task", "explanation"):
        with _errors_within(key):
            _check_placeholders(fields[key], scenario, choice_count=len(choices))
    return Lesson(
        name=name,
        title=fields["title"].strip(),
        question=fields["question"].strip(),
        scenario=scenario,
        series=tuple(dict.fromkeys(series)),
        sliders=tuple(dict.fromkeys(sliders)),
        outcome=outcome,
        judge=judge,
        prediction=fields["prediction"].strip(),
        choices=tuple(choices),
        task=fields["task"].strip(),
        explanation=fields["explanation"].strip(),
        doubts=doubts,
    )


def _check_field_types(fields: Mapping[str, Any]) -> None:
    """Raises InputError for a field that is unknown, of the wrong type, or missing."""
    for key, value in fields.items():
        with _errors_within(key):
            field_type = FIELD_TYPES[require_name(key, FIELD_TYPES, "field")]
            if not isinstance(value, field_type):
                raise InputError(
                    "It must be {wanted}, not {value:quoted}.",
                    code="field-kind",
                    wanted=TYPE_WORDS[field_type],
                    value=value,
                )
    for key in FIELD_TYPES:
        if key not in fields and key not in OPTIONAL_FIELDS:
            raise InputError("This field is missing.", code="missing-field").within(key)


def _starting_scenario(fields: Mapping[str, Any], folder: Path) -> Scenario:
    """Returns the scenario that a lesson's fields describe."""
    with _errors_within("model"):
        fields = {**fields, "model": _model_or_name(fields["model"], folder)}
    # The fields are added one at a time, so that an error names the one at fault.
    arguments = {}
    for key in SCENARIO_FIELDS:
        if key in fields:
            arguments[key] = fields[key]
            with _errors_within(key):
                scenario = Scenario(**arguments)
    return scenario


def _model_or_name(name: str, folder: Path) -> Model | str:
    """Returns the model in a file beside the lesson, or `name` itself if it is not a file's."""
    if Path(name).suffix.lower() not in MODEL_FILE_ENDINGS:
        return name
    require_name(name, sorted(path.name for path in folder.iterdir()), "file")
    return read_model(name, read_bytes(folder / name))


def _movable_inputs(scenario: Scenario) -> list[str]:
    """Returns the parameters and the measures' inputs that a slider can move.

    Those that are only on or off (`is_switch`) are left out.
    """
    names = [name for name in scenario.inputs if name in scenario.values or in_measure(name)]
    return [name for name in names if not scenario.parameter(name).is_switch]


def _require_count(entries: list[Any], least: int, most: int) -> list[Any]:
    """Returns the list, or raises InputError if it is too short or too long."""
    if not least <= len(entries) <= most:
        raise InputError(
            "It needs {least} to {most} entries, not {count}.",
            code="entry-count",
            least=least,
            most=most,
            count=len(entries),
        )
    return entries


def _require_outcome_on_one_day(scenario: Scenario, outcome_text: str) -> None:
    """Raises InputError unless the outcome is the value of one of the model's series on a day."""
    outcome = scenario.outcome(outcome_text)
    if outcome.day is None or outcome.series.name not in scenario.model.series_by_name:
        raise InputError(
            "A band is judged on one day, so the outcome must be SERIES:final or SERIES:day=N.",
            code="band-needs-a-day",
        )


def _checked_choice(
    table: object, scenario: Scenario, judge: str, doubts: Mapping[str, float]
) -> LessonChoice:
    """Turns one entry of the field `choices` into a choice, or raises InputError."""
    allowed_keys = CHOICE_KEYS_BY_JUDGE[judge]
    sufficient_keys = [key for key in allowed_keys if key != "from"]
    if not (
        isinstance(table, Mapping)
        and isinstance(table.get("text"), str)
        and any(key in table for key in sufficient_keys)
    ):
        raise InputError(
            "A choice needs `text` and `{key}`, not {given:quoted}.",
            code="choice-form",
            key=sufficient_keys[0],
            given=table,
        )
    for key in table:
        require_name(key, ("text", *allowed_keys), "key")
    input_name = ""
    if "input" in allowed_keys:
        varied_inputs = study_ranges(scenario) if judge == "global" else doubts
        input_name = require_name(table["input"], varied_inputs, "input")
    changes = {key: table[key] for key in CHANGING_KEYS if key in table}
    return LessonChoice(
        text=table["text"],
        scenario=scenario.replace(**changes),
        before=scenario.replace(set=table.get("from")),
        input=input_name,
    )


def _check_placeholders(text: str, scenario: Scenario, choice_count: int) -> None:
    """Raises InputError unless every brace in the text belongs to a number that can be computed."""
    choice_numbers = [str(number) for number in range(1, choice_count + 1)]
    for kind, subject in PLACEHOLDER.findall(text):
        require_name(kind, ("now", "start", "value", "choice"), "kind of number")
        # Looking up an outcome or a parameter raises if there is no such thing.
        if kind == "choice":
            number, _, outcome = subject.partition(" ")
            require_name(number, choice_numbers, "choice")
            scenario.outcome(outcome or None)
        elif kind == "value":
            scenario.parameter(subject)
        else:
            scenario.outcome(subject)
    if stray := STRAY_BRACE.search(PLACEHOLDER.sub("", text)):
        raise InputError(
            "{text:quoted} is not a number such as {{now deaths:final}}.",
            code="stray-brace",
            text=stray.group(),
        )
