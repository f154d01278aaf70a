"""Local sensitivity: the exact derivatives of the computed outcome."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING

from ..engine.solve import solve
from ..errors import InputError
from ..outcomes import needs
from .run import listed

if TYPE_CHECKING:
    from ..scenario import Scenario


@dataclass(frozen=True, eq=False)
class Local:
    scenario: "Scenario"
    outcome: str
    value: float
    #: Signed, in the outcome's unit for each unit of the input. At a kink, the mean of both sides.
    gradient: Mapping[str, float]


def continuous_inputs(scenario: "Scenario", names: Iterable[str]) -> list[str]:
    """Check that these inputs exist and can move by small amounts."""
    names = listed(names)
    if not names:
        raise InputError("Name at least one input to vary.", "vary")
    for name in names:
        if scenario.parameter(name).is_switch:
            raise InputError(f"{name} is a switch, 0 or 1, so it cannot vary by degrees.", name)
    return names


def differentiate(scenario: "Scenario", text: str | None, vary: Sequence[str] | None) -> Local:
    outcome = scenario.outcome(text)
    outcome.require_derivative()
    levers = [lever.name for lever in scenario.model.levers]
    names = continuous_inputs(scenario, levers if vary is None else vary)
    series, days = needs([outcome])
    curves = solve(scenario.runs, series, days, names)
    gradient = outcome.gradient(curves.values, curves.slopes, days)[0]
    return Local(
        scenario,
        outcome.text,
        float(outcome.value(curves.values, days)[0]),
        MappingProxyType(dict(zip(names, gradient.tolist(), strict=True))),
    )
