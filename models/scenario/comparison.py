"""Several scenarios of one model, side by side."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from types import MappingProxyType

import numpy as np

from ..analysis import sampling
from ..analysis.progress import Progress, part_of
from ..analysis.ranges import Ranges, checked_ranges
from ..analysis.trade_off import EFFORT, TradeOff, trade_off
from ..analysis.uncertainty import percentiles, usual_draws
from ..common.arrays import Floats, frozen
from ..common.errors import InputError, listed, require_mapping, require_number
from ..declaration import Model
from ..description.measures import in_measure
from ..engine.stepping.integrate import steps_taken
from .scenario import Scenario

MAX_SCENARIOS = 8


@dataclass(frozen=True, eq=False)
class Difference:
    """One outcome, with an entry for each scenario."""

    value: Floats
    #: From the reference.
    change: Floats
    #: The same, as a percentage. NaN where the reference is 0.
    percent: Floats

    @classmethod
    def of(cls, values: Sequence[float], reference: int) -> "Difference":
        value = np.array(values, float)
        change, base = value - value[reference], abs(value[reference])
        percent = 100 * change / base if base else np.full(len(value), np.nan)
        return cls(frozen(value), frozen(change), frozen(percent))


@dataclass(frozen=True, eq=False)
class Odds:
    """One outcome over the ranges, with an entry for each scenario."""

    #: The 5th and 95th percentiles of the difference from the reference.
    low: Floats
    high: Floats
    #: The share of the draws in which the scenario is lowest. Ties are shared.
    best: Floats


@dataclass(frozen=True, init=False)
class Comparison:
    """Up to eight scenarios, one of them the `reference` (an index), and any uncertain `ranges`."""

    scenarios: tuple[Scenario, ...]
    reference: int
    ranges: Mapping[str, tuple[float, float]]

    def __init__(
        self,
        scenarios: Iterable[Scenario],
        reference: int = 0,
        ranges: Mapping[str, tuple[float, float]] | None = None,
    ) -> None:
        found = tuple(scenarios)
        require_count(len(found))
        for scenario in found:
            if not isinstance(scenario, Scenario):
                raise InputError(
                    "A comparison holds scenarios, not {scenario:quoted}.",
                    code="not-a-scenario",
                    scenario=scenario,
                )
            if scenario.model != found[0].model:
                models = f"{found[0].model.name} and {scenario.model.name}"
                raise InputError(
                    "A comparison is of one model, but this has {models}.",
                    "model",
                    code="models-differ",
                    models=models,
                )
        checked: Ranges = {}
        for name, ends in require_mapping("ranges", ranges or {}).items():
            # A measure's input varies where it exists, so a baseline needs no measure.
            having = [s for s in found if name in s.inputs] if in_measure(name) else []
            for scenario in having or found:
                checked |= checked_ranges(scenario, {name: ends})
        vars(self).update(
            scenarios=found,
            reference=int(require_number("reference", reference, 0, len(found) - 1, whole=True)),
            ranges=MappingProxyType(checked),
        )

    def __hash__(self) -> int:
        return hash((self.scenarios, self.reference))

    @property
    def model(self) -> Model:
        return self.scenarios[0].model

    @property
    def uncertain(self) -> bool:
        """Whether it has draws: from ranges, or from a calibration."""
        return bool(self.ranges) or any(scenario.past.draw_count for scenario in self.scenarios)

    @property
    def simplest(self) -> "Scenario | Comparison":
        """The scenario itself, if there is only one and there are no ranges."""
        return self if self.scenarios[1:] or self.ranges else self.scenarios[0]

    @property
    def names(self) -> list[str]:
        """A different name for each scenario: its own, with a number if that is taken."""
        names: list[str] = []
        for k, scenario in enumerate(self.scenarios, 1):
            own = scenario.name.strip() or f"Scenario {k}"
            numbered = (f"{own} ({n})" for n in range(2, MAX_SCENARIOS + 2))
            names.append(next(name for name in (own, *numbered) if name not in names))
        return names

    @property
    def differing(self) -> list[str]:
        """What the scenarios differ in: parameters by name, "place", "year", "days",
        "start_date", "changes", "measures" and "calibration". Values that follow from the place
        are left out."""
        first, *others = self.scenarios
        found = [n for n, v in first.values.items() if any(s.values[n] != v for s in others)]
        if any((s.place, s.year) != (first.place, first.year) for s in others):
            found = [
                n for n in found if any(s.of_place.get(n) != s.values[n] for s in self.scenarios)
            ]
        fields = ("place", "year", "days", "start_date", "changes", "measures", "calibration")
        return found + [
            n for n in fields if any(getattr(s, n) != getattr(first, n) for s in others)
        ]

    def outcomes(self, texts: Sequence[str] | None = None) -> dict[str, Difference]:
        """Outcomes (default: the model's usual ones), each over its scenario's own horizon."""
        usual = [figure.outcome for figure in (*self.model.headlines, *self.model.goals)]
        texts = listed(texts or usual)
        found = [scenario.run().outcomes(texts) for scenario in self.scenarios]
        return {text: Difference.of([f[text] for f in found], self.reference) for text in texts}

    def trade_off(
        self,
        harm: str | None = None,
        burden: str | None = None,
        sweep: tuple[int, str] | None = None,
    ) -> TradeOff:
        """One outcome against another, or against "effort". The defaults are the model's.

        `sweep` is a scenario's index and one of its inputs, to add points over that input's range.
        """
        if sweep:
            require_number("sweep", sweep[0], 0, len(self.scenarios) - 1, whole=True)
        usual = self.model.burdens[0].outcome if self.model.burdens else EFFORT
        return trade_off(
            self.scenarios, harm or self.model.goals[0].outcome, burden or usual, sweep
        )

    def odds(
        self,
        texts: Sequence[str] | None = None,
        *,
        draws: int | None = None,
        seed: int = sampling.DEFAULT_SEED,
        progress: Progress | None = None,
    ) -> dict[str, Odds]:
        """How outcomes (default: the model's goals) differ over the ranges, and over the
        draws of a calibration.

        Every scenario gets the same draws, in place of its own values for those inputs.
        """
        texts = listed(texts or [goal.outcome for goal in self.model.goals])
        ranges = dict(self.ranges) if self.uncertain else checked_ranges(self.scenarios[0], {})
        usual = min(usual_draws(scenario, ranges) for scenario in self.scenarios)
        draws, count = sampling.checked_samples(draws, usual, name="draws"), len(self.scenarios)
        sampling.require_room(draws * count * len(texts))
        longest = max(self.scenarios, key=lambda s: steps_taken(s.runs, s.days))
        sampling.require_work(longest.runs, longest.days, draws * count, 0)
        found = []
        for k, scenario in enumerate(self.scenarios):
            names, points = sampling.uncertain_points(scenario, ranges, draws, seed)
            own = [name in scenario.runs.schedule.slots for name in names]
            outcomes = [scenario.outcome(text) for text in texts]
            told = part_of(progress, k, count)
            found.append(
                sampling.outcomes_at(
                    scenario, outcomes, [*compress(names, own)], points[:, own], told
                )
            )
        odds = {}
        for text, values in zip(texts, np.stack(found, axis=1), strict=True):
            spread, lowest = percentiles(values - values[self.reference]), values.min(axis=0)
            wins = values <= lowest + 1e-9 * np.abs(lowest)
            odds[text] = Odds(spread[5], spread[95], frozen((wins / wins.sum(axis=0)).mean(axis=1)))
        return odds


def require_count(scenarios: int) -> None:
    if not 1 <= scenarios <= MAX_SCENARIOS:
        raise InputError(
            "A comparison has 1 to {most} scenarios, not {scenarios:,}.",
            "scenarios",
            code="scenario-count",
            most=MAX_SCENARIOS,
            scenarios=scenarios,
        )
