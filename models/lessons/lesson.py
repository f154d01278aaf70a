"""Lessons: one TOML file each, in `lessons/` or in `EPILEVER_LESSONS_DIR`. See docs/teaching.md."""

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
from ..description.measures import in_measure
from ..language.files import ENDINGS, read_bytes, read_model
from ..scenario import Scenario

FOLDER = Path(__file__).parent
MAX_BYTES = 2**16
FIELDS = {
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
OPTIONAL = ("preset", "place", "days", "set", "measures", "doubts", "judge")
#: For each judge, what a choice may hold. It needs one of these, unless that is `from`.
JUDGES = {
    "lowest": ("set", "measures", "place"),
    "fall": ("set", "from"),
    "global": ("input",),
    "narrowest": ("input",),
}
#: Such as {now deaths:final}, {choice 2}, {choice 2 deaths:final} or {value beta}.
NUMBER = re.compile(r"\{(\w+) ([^{}]+)\}")


@dataclass(frozen=True)
class Choice:
    text: str
    #: What is tried, and what a fall is measured from.
    scenario: Scenario
    before: Scenario
    #: For the judges "global" and "narrowest".
    input: str


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    question: str
    scenario: Scenario
    series: tuple[str, ...]
    sliders: tuple[str, ...]
    outcome: str
    judge: str
    prediction: str
    choices: tuple[Choice, ...]
    task: str
    explanation: str
    #: For each input that is not known exactly, the share by which it may be out either way.
    doubts: Mapping[str, float] = field(default_factory=dict)

    def bands(self, scenario: Scenario, known: str = "") -> Mapping[str, Mapping[int, Floats]]:
        """Daily percentiles over the doubts, except the one that is `known`."""
        ranges = {}
        for name, share in self.doubts.items():
            (low, high), value = scenario.parameter(name).limits, scenario[name]
            if name != known and value:
                ends = sorted([value * (1 - share), value * (1 + share)])
                ranges[name] = max(ends[0], low), min(ends[1], high)
        wanted = [*self.series, self.scenario.outcome(self.outcome).series.name]
        return scenario.bands(ranges, wanted).series if ranges else {}

    def width(self, scenario: Scenario, known: str = "") -> float:
        """Of the outcome's 90% band."""
        outcome = scenario.outcome(self.outcome)
        band = self.bands(scenario, known).get(outcome.series.name)
        return float((band[95] - band[5])[outcome.day]) if band else 0.0

    def scores(self) -> list[float]:
        """For each choice: the outcome, its fall, its band's width, or a total Sobol index."""
        if self.judge == "narrowest":
            return [self.width(self.scenario, choice.input) for choice in self.choices]
        if self.judge == "global":
            indices = self.scenario.global_sensitivity(self.outcome, method="sobol").indices
            return [indices[choice.input].total for choice in self.choices]
        after = [choice.scenario.run().outcome(self.outcome) for choice in self.choices]
        if self.judge == "lowest":
            return after
        return [
            c.before.run().outcome(self.outcome) - y
            for c, y in zip(self.choices, after, strict=True)
        ]

    def answer(self, scores: list[float]) -> int:
        return scores.index(min(scores) if self.judge in ("lowest", "narrowest") else max(scores))


@contextlib.contextmanager
def _field(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(name) from None


def _count(items: list[Any], least: int, most: int) -> list[Any]:
    if not least <= len(items) <= most:
        raise InputError(
            "It needs {least} to {most} entries, not {count}.",
            code="entry-count",
            least=least,
            most=most,
            count=len(items),
        )
    return items


def _choice(given: object, scenario: Scenario, judge: str, doubts: Mapping[str, float]) -> Choice:
    keys = JUDGES[judge]
    if (
        not isinstance(given, Mapping)
        or not isinstance(given.get("text"), str)
        or not given.keys() & {*keys} - {"from"}
    ):
        raise InputError(
            "A choice needs `text` and `{key}`, not {given:quoted}.",
            code="choice-form",
            key=keys[0],
            given=given,
        )
    for key in given:
        require_name(key, ("text", *keys), "key")
    name = ""
    if "input" in keys:
        offered = study_ranges(scenario) if judge == "global" else doubts
        name = require_name(given["input"], offered, "input")
    tried = scenario.replace(**{key: given[key] for key in JUDGES["lowest"] if key in given})
    return Choice(given["text"], tried, scenario.replace(set=given.get("from")), name)


def _check_numbers(text: str, scenario: Scenario, choices: int) -> None:
    for kind, what in NUMBER.findall(text):
        if require_name(kind, ("now", "start", "value", "choice"), "kind of number") == "choice":
            number, _, outcome = what.partition(" ")
            require_name(number, [str(k + 1) for k in range(choices)], "choice")
            scenario.outcome(outcome or None)
        elif kind == "value":
            scenario.parameter(what)
        else:
            scenario.outcome(what)
    if stray := re.search(r"[{}].{0,20}", NUMBER.sub("", text)):
        raise InputError(
            "{text:quoted} is not a number such as {{now deaths:final}}.",
            code="stray-brace",
            text=stray[0],
        )


def _lesson(name: str, folder: Path, given: dict[str, Any]) -> Lesson:
    for key in (*given, *FIELDS):
        with _field(key):
            kind = FIELDS[require_name(key, FIELDS, "field")]
            if key not in given and key not in OPTIONAL:
                raise InputError("This field is missing.", code="missing-field")
            if key in given and not isinstance(given[key], kind):
                wanted = {str: "text", int: "a whole number", list: "a list", dict: "a table"}[kind]
                raise InputError(
                    "It must be {wanted}, not {value:quoted}.",
                    code="field-kind",
                    wanted=wanted,
                    value=given[key],
                )
    if Path(file := given["model"]).suffix.lower() in ENDINGS:  # a file beside the lesson
        with _field("model"):
            beside = require_name(file, sorted(own.name for own in folder.iterdir()), "file")
            given["model"] = read_model(beside, read_bytes(folder / beside))
    options: dict[str, Any] = {}
    for key in ("model", "preset", "place", "days", "set", "measures"):  # to name the one at fault
        with _field(key):
            options |= {key: given[key]} if key in given else {}
            scenario = Scenario(**options)
    model = scenario.model
    with _field("series"):
        series = [
            require_name(n, model.series_by_name, "series") for n in _count(given["series"], 1, 4)
        ]
    with _field("sliders"):
        movable = [
            n
            for n in scenario.inputs
            if (n in scenario.values or in_measure(n)) and not scenario.parameter(n).is_switch
        ]
        sliders = [require_name(n, movable, "parameter") for n in _count(given["sliders"], 1, 4)]
    with _field("outcome"):
        outcome = scenario.outcome(given["outcome"]).text
    with _field("judge"):
        judge = require_name(given.get("judge", "lowest"), JUDGES, "judge")
        read = scenario.outcome(outcome)
        if judge == "narrowest" and (
            read.day is None or read.series.name not in model.series_by_name
        ):
            raise InputError(
                "A band is judged on one day, so the outcome must be SERIES:final or SERIES:day=N.",
                code="band-needs-a-day",
            )
    with _field("doubts"):
        doubts = {
            require_name(name, movable, "parameter"): require_number(name, share, 0.001, 1)
            for name, share in given.get("doubts", {}).items()
        }
    with _field("choices"):
        listed = _count(given["choices"], 2, 6)
    choices = []
    for k, choice in enumerate(listed, 1):
        with _field(f"choice {k}"):
            choices.append(_choice(choice, scenario, judge, doubts))
    for key in ("task", "explanation"):
        with _field(key):
            _check_numbers(given[key], scenario, len(choices))
    texts = {
        key: given[key].strip()
        for key in ("title", "question", "prediction", "task", "explanation")
    }
    return Lesson(
        name=name,
        scenario=scenario,
        series=tuple(dict.fromkeys(series)),
        sliders=tuple(dict.fromkeys(sliders)),
        outcome=outcome,
        judge=judge,
        choices=tuple(choices),
        doubts=doubts,
        **texts,
    )


def read_lesson(name: str, path: Path) -> Lesson:
    """A mistake is reported with the file's name and the field's."""
    with _field(path.name):
        try:
            with path.open("rb") as file:
                data = file.read(MAX_BYTES + 1)
            if len(data) > MAX_BYTES:
                raise InputError(
                    "It is over 64 kB, the limit for a lesson.", code="lesson-too-large"
                )
            text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
            return _lesson(name, path.parent, tomllib.loads(text))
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


def lesson_files() -> dict[str, Path]:
    """In the order of their file names. A lesson's name is that without any leading number, and a
    teacher's lesson replaces a shipped one of its name."""
    folders = filter(None, [str(FOLDER), os.environ.get("EPILEVER_LESSONS_DIR")])
    paths = (path for folder in folders for path in sorted(Path(folder).glob("[!.]*.toml")))
    return {
        "-".join(re.findall(r"[^\W_]+", re.sub(r"^\d+-", "", p.stem).lower())): p for p in paths
    }


def lessons() -> tuple[list[Lesson], list[Message]]:
    """Those that load, and what is wrong with the others."""
    found, faults = [], []
    for name, path in lesson_files().items():
        try:
            found.append(read_lesson(name, path))
        except InputError as error:
            faults.append(error.message)
    return found, faults
