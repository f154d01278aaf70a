"""Global sensitivity that ships with the models, so that the dashboard shows it at once.

There is a result for each of a model's presets, settings of its variants, and goals.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict
from functools import cache
from itertools import product
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ..declaration import Model
from ..errors import InputError
from ..outcomes import Outcome
from ..scenario import Scenario
from .dgsm import ConstantOutcome, Dgsm, DgsmIndex, measure
from .ranges import study_ranges

FOLDER = Path(__file__).resolve().parents[1] / "catalog" / "precomputed"
SAMPLES = 2048


def _label(scenario: Scenario) -> str:
    settings = (f"{name}={scenario.values[name]:.0f}" for name in scenario.model.variants)
    return " ".join([scenario.preset, *settings])


def _scenarios(model: Model) -> Iterator[Scenario]:
    names = model.variants
    for preset, settings in product(model.presets, product((0, 1), repeat=len(names))):
        yield Scenario(model, preset.name, set=dict(zip(names, settings, strict=True)))


def _entries(scenario: Scenario, goals: list[Outcome]) -> dict[str, Any]:
    """A result for each goal, or None for one that does not vary."""
    try:
        results = measure(scenario, goals, samples=SAMPLES) if goals else []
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
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    return path


@cache
def shipped(model: Model) -> dict[str, Any]:
    path = FOLDER / f"{model.name}.json"
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def look_up(scenario: Scenario, outcome: str) -> Dgsm | None:
    """The shipped result for the scenario's preset and variant, if it has one that varies."""
    stored = shipped(scenario.model).get(_label(scenario), {}).get(outcome)
    if stored is None:
        return None
    indices = {name: DgsmIndex(**index) for name, index in stored["indices"].items()}
    return Dgsm(**{**stored, "indices": MappingProxyType(indices)})


def untested_changes(scenario: Scenario) -> list[str]:
    """What the shipped results hold fixed and the scenario has otherwise.

    These are parameters by name, "days" and "changes".
    """
    preset = scenario.untouched
    covered = {*study_ranges(preset), *scenario.model.variants}
    found = [n for n, v in scenario.values.items() if v != preset.values[n] and n not in covered]
    return found + [n for n in ("days", "changes") if getattr(scenario, n) != getattr(preset, n)]
