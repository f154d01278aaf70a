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
from ..scenario import Scenario
from .dgsm import Dgsm, DgsmIndex, measure
from .sampling import study_ranges

FOLDER = Path(__file__).resolve().parents[1] / "catalog" / "precomputed"
SAMPLES = 2048


def _label(scenario: Scenario) -> str:
    settings = (f"{name}={scenario.values[name]:.0f}" for name in scenario.model.variants)
    return " ".join([scenario.preset, *settings])


def _scenarios(model: Model) -> Iterator[Scenario]:
    names = model.variants
    for preset, settings in product(model.presets, product((0, 1), repeat=len(names))):
        yield Scenario(model, preset.name, set=dict(zip(names, settings, strict=True)))


def compute(model: Model) -> dict[str, Any]:
    """The content of a model's file, computed afresh."""
    content: dict[str, Any] = {}
    for scenario in _scenarios(model):
        goals = [scenario.outcome(goal.outcome) for goal in model.goals]
        content[_label(scenario)] = {
            result.outcome: {
                **vars(result),
                "indices": {name: asdict(index) for name, index in result.indices.items()},
            }
            for result in measure(scenario, goals, samples=SAMPLES)
        }
    return content


def write(model: Model) -> Path:
    # Eight digits, so that another processor's rounding does not show as a change.
    rounded = json.loads(json.dumps(compute(model)), parse_float=lambda x: float(f"{float(x):.8g}"))
    path = FOLDER / f"{model.name}.json"
    path.write_text(json.dumps(rounded, indent=1) + "\n", encoding="utf-8")
    return path


@cache
def shipped(model: Model) -> dict[str, Any]:
    path = FOLDER / f"{model.name}.json"
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def look_up(scenario: Scenario, outcome: str) -> Dgsm | None:
    """The shipped result for the scenario's preset and variant, if there is one."""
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
