"""Global sensitivity (DGSM) that ships with the models, so that the dashboard shows it at once.

Each model has a JSON file in catalog/precomputed/, which `epilever precompute` writes. It holds a
result for each preset, each setting of the model's `variants`, and each goal. A variant is a
parameter that is 0 or 1, and turns a part of the model off or on. The file's form is:

    {"PRESET VARIANT=0 ...": {"OUTCOME": the fields of a Dgsm, or null if it does not vary}}
"""

import json
from collections.abc import Iterator
from dataclasses import asdict
from functools import lru_cache
from itertools import product
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ..analysis.batches import ConstantOutcome
from ..analysis.ranges import continuous_input_names, is_lever, study_ranges
from ..catalog import is_shipped
from ..common.errors import file_error
from ..declaration import Model
from ..description import Description
from ..description.outcomes import Outcome
from .dgsm import Dgsm, DgsmIndex, compute_indices

FOLDER = Path(__file__).resolve().parents[1] / "catalog" / "precomputed"
#: The number of runs behind each result. After changing it, run `epilever precompute` again.
SAMPLES = 2048
#: A model with more states than this gets fewer samples, so its results take under a minute.
LARGE_MODEL_STATES = 100
LARGE_MODEL_SAMPLES = 256


def _path(model: Model) -> Path:
    return FOLDER / f"{model.name}.json"


def _key_in_file(scenario: Description) -> str:
    """Returns the scenario's preset and the settings of its variants, as the file spells them."""
    settings = (f"{name}={scenario.values[name]:.0f}" for name in scenario.model.variants)
    return " ".join([scenario.preset, *settings])


# Making a file


def write(model: Model) -> Path:
    """Computes a model's results, writes its file, and returns the path."""
    # Eight digits, so that another processor's rounding does not show as a change.
    rounded = json.loads(json.dumps(compute(model)), parse_float=_read_eight_digits)
    path = _path(model)
    try:
        path.write_text(json.dumps(rounded, indent=1) + "\n", encoding="utf-8")
    except OSError as error:
        raise file_error("write", path, error) from None
    return path


def _read_eight_digits(number: str) -> float:
    return float(f"{float(number):.8g}")


def compute(model: Model) -> dict[str, Any]:
    """Returns the content of a model's file, computed afresh."""
    content = {}
    for scenario in _covered_scenarios(model):
        goals = [scenario.outcome(goal.outcome) for goal in model.goals]
        content[_key_in_file(scenario)] = _entries(scenario, goals)
    return content


def _covered_scenarios(model: Model) -> Iterator[Description]:
    """Yields each preset under each setting of the model's variants."""
    for preset in model.presets:
        for settings in product((0, 1), repeat=len(model.variants)):
            yield Description(
                model, preset.name, set=dict(zip(model.variants, settings, strict=True))
            )


def _entries(scenario: Description, goals: list[Outcome]) -> dict[str, Any]:
    """Returns the file's entry for each goal, which is None for one that does not vary."""
    if not goals:
        return {}
    is_large = len(scenario.model.states) > LARGE_MODEL_STATES
    try:
        results = compute_indices(
            scenario, goals, samples=LARGE_MODEL_SAMPLES if is_large else SAMPLES
        )
    except ConstantOutcome as error:
        other_goals = [goal for goal in goals if goal.text not in error.names]
        return dict.fromkeys(error.names) | _entries(scenario, other_goals)
    return {result.outcome: _entry(result) for result in results}


def _entry(result: Dgsm) -> dict[str, Any]:
    """Returns a result as the file holds it."""
    entry = dict(vars(result))
    del entry["nodes"]  # shipped results are never on a grid
    entry["indices"] = {name: asdict(index) for name, index in result.indices.items()}
    return entry


# Using it


@lru_cache(maxsize=32)
def shipped(model: Model) -> dict[str, Any]:
    """Returns the content of a model's file, which is empty for a model that has none."""
    path = _path(model)
    if not (is_shipped(model) and path.exists()):
        return {}
    content: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
    return content


def look_up(scenario: Description, outcome: str) -> Dgsm | None:
    """Returns the shipped result for the scenario's preset and variants.

    Returns None if there is none, or if the outcome does not vary. Everything else about the
    scenario is ignored, and `untested_changes` says what that leaves out.
    """
    entries = shipped(scenario.model).get(_key_in_file(scenario), {})
    entry = entries.get(outcome)
    if entry is None:
        return None
    indices = {name: DgsmIndex(**index) for name, index in entry["indices"].items()}
    return Dgsm(**{**entry, "indices": MappingProxyType(indices)})


@lru_cache(maxsize=32)
def _varied_parameters(preset: Description) -> frozenset[str]:
    """Returns the names of the parameters that the shipped results do not hold fixed."""
    return frozenset([*study_ranges(preset), *preset.model.variants])


def untested_changes(scenario: Description) -> list[str]:
    """Returns the ways in which the scenario differs from what the shipped results assume.

    These are parameters by name, "place", "year", "days", "changes", "measures" and "calibration".
    Parameters that the results vary over are not listed.
    """
    preset = scenario.untouched
    varied = _varied_parameters(preset)
    differences = [
        name
        for name, value in scenario.values.items()
        if value != preset.values[name] and name not in varied
    ]
    if scenario.place != scenario.site.default_place:
        differences.append("place")
    if scenario.year != scenario.site.default_year:
        differences.append("year")
    for field_name in ("days", "changes", "measures", "calibration"):
        if getattr(scenario, field_name) != getattr(preset, field_name):
            differences.append(field_name)
    return differences


def levers_by_strength(scenario: Description) -> list[str]:
    """Returns the levers that vary by degrees, with those first that matter most to the first goal.

    The order is by the shipped result. Levers that it does not cover come last, as declared.
    """
    result = look_up(scenario, scenario.outcome().text)
    bounds = {}
    if result:
        bounds = {name: index.total_bound for name, index in result.indices.items()}
    levers = [name for name in continuous_input_names(scenario) if is_lever(scenario, name)]
    return sorted(levers, key=lambda name: -bounds.get(name, 0))
