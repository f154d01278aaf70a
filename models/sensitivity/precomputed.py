"""Global sensitivity that ships with the models, so that the dashboard shows it at once.

There is a result for each of a model's presets, settings of its variants, and goals.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict
from functools import lru_cache
from itertools import product
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ..analysis.ranges import continuous, is_lever, study_ranges
from ..analysis.sampling import ConstantOutcome
from ..catalog import is_shipped
from ..common.errors import file_error
from ..declaration import Model
from ..description import Description
from ..description.outcomes import Outcome
from .dgsm import Dgsm, DgsmIndex, measure

FOLDER = Path(__file__).resolve().parents[1] / "catalog" / "precomputed"
#: A large model gets an eighth of them, which keeps remaking its results under a minute.
SAMPLES = 2048


def _label(scenario: Description) -> str:
    settings = (f"{name}={scenario.values[name]:.0f}" for name in scenario.model.variants)
    return " ".join([scenario.preset, *settings])


def _scenarios(model: Model) -> Iterator[Description]:
    names = model.variants
    for preset, settings in product(model.presets, product((0, 1), repeat=len(names))):
        yield Description(model, preset.name, set=dict(zip(names, settings, strict=True)))


def _entries(scenario: Description, goals: list[Outcome]) -> dict[str, Any]:
    """A result for each goal, or None for one that does not vary."""
    samples = SAMPLES if len(scenario.model.states) <= 100 else SAMPLES // 8
    try:
        results = measure(scenario, goals, samples=samples) if goals else []
    except ConstantOutcome as error:
        others = [goal for goal in goals if goal.text not in error.names]
        return dict.fromkeys(error.names) | _entries(scenario, others)
    return {
        result.outcome: {key: value for key, value in vars(result).items() if key != "nodes"}
        | {"indices": {n: asdict(i) for n, i in result.indices.items()}}
        for result in results
    }


def compute(model: Model) -> dict[str, Any]:
    """The content of a model's file, computed afresh."""
    return {
        _label(scenario): _entries(scenario, [scenario.outcome(g.outcome) for g in model.goals])
        for scenario in _scenarios(model)
    }


def write(model: Model) -> Path:
    # Eight digits, so that another processor's rounding does not show as a change.
    rounded = json.loads(json.dumps(compute(model)), parse_float=lambda x: float(f"{float(x):.8g}"))
    path = FOLDER / f"{model.name}.json"
    try:
        path.write_text(json.dumps(rounded, indent=1) + "\n", encoding="utf-8")
    except OSError as error:
        raise file_error("write", path, error) from None
    return path


@lru_cache(maxsize=32)
def shipped(model: Model) -> dict[str, Any]:
    path = FOLDER / f"{model.name}.json"
    return (
        json.loads(path.read_text(encoding="utf-8")) if is_shipped(model) and path.exists() else {}
    )


def look_up(scenario: Description, outcome: str) -> Dgsm | None:
    """The shipped result for the scenario's preset and variant, if it has one that varies."""
    stored = shipped(scenario.model).get(_label(scenario), {}).get(outcome)
    if stored is None:
        return None
    indices = {name: DgsmIndex(**index) for name, index in stored["indices"].items()}
    return Dgsm(**{**stored, "indices": MappingProxyType(indices)})


@lru_cache(maxsize=32)
def _covered(preset: Description) -> frozenset[str]:
    return frozenset([*study_ranges(preset), *preset.model.variants])


def untested_changes(scenario: Description) -> list[str]:
    """What the shipped results hold fixed and the scenario has otherwise.

    These are parameters by name, "place", "year", "days", "changes" and "measures".
    """
    preset = scenario.untouched
    covered = _covered(preset)
    found = [n for n, v in scenario.values.items() if v != preset.values[n] and n not in covered]
    if scenario.place != scenario.site.default_place:
        found.append("place")
    if scenario.year != scenario.site.default_year:
        found.append("year")
    return found + [
        n
        for n in ("days", "changes", "measures", "calibration")
        if getattr(scenario, n) != getattr(preset, n)
    ]


def strongest(scenario: Description) -> list[str]:
    """The levers, those first that matter most to the preset's own outcome."""
    shipped = look_up(scenario, scenario.outcome().text)
    bounds = {name: i.total_bound for name, i in shipped.indices.items()} if shipped else {}
    levers = [name for name in continuous(scenario) if is_lever(scenario, name)]
    return sorted(levers, key=lambda name: -bounds.get(name, 0))
