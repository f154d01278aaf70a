"""`Comparison`: several scenarios of one model side by side, and the verbs that compare them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from types import MappingProxyType

import numpy as np

from ..analysis import sampling
from ..analysis.batches import outcomes_at
from ..analysis.progress import Progress, part_of
from ..analysis.ranges import Ranges, checked_ranges
from ..analysis.trade_off import EFFORT, TradeOff, trade_off
from ..analysis.uncertainty import default_draw_count, percentiles
from ..common.arrays import Floats, frozen
from ..common.errors import InputError, listed, require_mapping, require_number
from ..declaration import Model
from ..description.measures import in_measure
from ..engine.stepping.integrate import steps_taken
from .scenario import Scenario

#: The most scenarios in a comparison. A message in formats/comparisons.py spells the number out.
MAX_SCENARIOS = 8
#: In one draw, outcomes within this share of the lowest are tied with it.
TIE = 1e-9
#: What scenarios may differ in, besides their parameters.
_COMPARED_FIELDS = ("place", "year", "days", "start_date", "changes", "measures", "calibration")


@dataclass(frozen=True, eq=False)
class Difference:
    """One outcome in each scenario, and how it differs from the reference's.

    Each array has an entry for each scenario.
    """

    value: Floats
    #: The value less the reference's.
    change: Floats
    #: The same, as a percentage of the reference's size. NaN if that is 0.
    percent: Floats

    @classmethod
    def of(cls, values: Sequence[float], reference: int) -> "Difference":
        """Returns the differences of `values` from the one whose index is `reference`."""
        value = np.array(values, float)
        change = value - value[reference]
        reference_size = abs(value[reference])
        percent = 100 * change / reference_size if reference_size else np.full(len(value), np.nan)
        return cls(frozen(value), frozen(change), frozen(percent))


@dataclass(frozen=True, eq=False)
class Odds:
    """How one outcome differs between scenarios, over draws of what is uncertain.

    Each array has an entry for each scenario.
    """

    #: The 5th percentile of the difference from the reference.
    low: Floats
    #: The 95th percentile of that difference.
    high: Floats
    #: The share of the draws in which the scenario is lowest. Ties are shared.
    best: Floats


@dataclass(frozen=True, init=False)
class Comparison:
    """Up to eight scenarios of one model, side by side.

    >>> baseline = Scenario("sir")
    >>> masks = baseline.replace(set={"beta": 0.3}, name="Masks")
    >>> comparison = Comparison([baseline, masks], ranges={"recovery": (0.03, 0.05)})

    Args:
        scenarios: The scenarios. Every result has an entry for each, in this order.
        reference: The index of the scenario from which differences are measured.
        ranges: The (low, high) of each input that is uncertain, for `odds`. A measure's input
            varies in the scenarios that have it, so a baseline needs no measure.

    Bad input raises `InputError`, with a message that names it.
    """

    scenarios: tuple[Scenario, ...]
    reference: int
    ranges: Mapping[str, tuple[float, float]]

    def __init__(
        self,
        scenarios: Iterable[Scenario],
        reference: int = 0,
        ranges: Mapping[str, tuple[float, float]] | None = None,
    ) -> None:
        scenarios = tuple(scenarios)
        require_count(len(scenarios))
        _require_one_model(scenarios)
        shared_ranges = _checked_shared_ranges(scenarios, ranges or {})
        reference = int(require_number("reference", reference, 0, len(scenarios) - 1, whole=True))
        vars(self).update(  # the class is frozen, so its fields cannot be assigned
            scenarios=scenarios, reference=reference, ranges=MappingProxyType(shared_ranges)
        )

    def __hash__(self) -> int:
        return hash((self.scenarios, self.reference))

    @property
    def model(self) -> Model:
        """The model that all the scenarios are of."""
        return self.scenarios[0].model

    @property
    def uncertain(self) -> bool:
        """Whether `odds` has anything to draw from: ranges, or a scenario's calibration."""
        return bool(self.ranges) or any(scenario.past.draw_count for scenario in self.scenarios)

    @property
    def simplest(self) -> "Scenario | Comparison":
        """The one scenario, if there is only one and no ranges, or else this comparison."""
        if len(self.scenarios) == 1 and not self.ranges:
            return self.scenarios[0]
        return self

    @property
    def names(self) -> list[str]:
        """A different name for each scenario: its own, or "Scenario N" if it has none.

        A name that is already taken gets a number, as in "Masks (2)".
        """
        names: list[str] = []
        for position, scenario in enumerate(self.scenarios, 1):
            plain_name = scenario.name.strip() or f"Scenario {position}"
            name = plain_name
            repeat = 1
            while name in names:
                repeat += 1
                name = f"{plain_name} ({repeat})"
            names.append(name)
        return names

    @property
    def differing(self) -> list[str]:
        """What the scenarios differ in.

        These are parameters by name, and then "place", "year", "days", "start_date", "changes",
        "measures" and "calibration". If the place or the year differs, a parameter that has its
        place's default in every scenario is left out, since the place explains it.
        """
        first, *others = self.scenarios
        parameters = [
            name
            for name, value in first.values.items()
            if any(other.values[name] != value for other in others)
        ]
        fields = [
            name
            for name in _COMPARED_FIELDS
            if any(getattr(other, name) != getattr(first, name) for other in others)
        ]
        if "place" in fields or "year" in fields:
            parameters = [name for name in parameters if not self._follows_from_place(name)]
        return parameters + fields

    def _follows_from_place(self, name: str) -> bool:
        """Returns whether a parameter has its place's default in every scenario."""
        return all(
            scenario.of_place.get(name) == scenario.values[name] for scenario in self.scenarios
        )

    def outcomes(self, texts: Sequence[str] | None = None) -> dict[str, Difference]:
        """Returns outcomes in every scenario, and how they differ from the reference's.

        Each is over its scenario's own horizon, and is NaN where it is undefined.

        Args:
            texts: Outcomes such as "deaths:final". The default is the model's headlines and goals.

        Returns:
            For each outcome a `Difference`, with the arrays `value`, `change` and `percent`.
        """
        if not texts:
            texts = [headline.outcome for headline in (*self.model.headlines, *self.model.goals)]
        texts = listed(texts)
        values_by_scenario = [scenario.run().outcomes(texts) for scenario in self.scenarios]
        return {
            text: Difference.of([values[text] for values in values_by_scenario], self.reference)
            for text in texts
        }

    def trade_off(
        self,
        harm: str | None = None,
        burden: str | None = None,
        sweep: tuple[int, str] | None = None,
    ) -> TradeOff:
        """Returns each scenario's harm and burden, and which scenarios are beaten on both.

        Args:
            harm: The outcome that policy should lower. The default is the model's first goal.
            burden: The outcome that is the price of that, or "effort": the days for which levers
                are away from doing nothing, weighted by how far. The default is the model's first
                burden, or "effort" if it has none.
            sweep: A scenario's index and the name of one of its inputs. Copies of that scenario,
                with up to 17 values of the input, are added after the scenarios.

        Returns:
            A `TradeOff`, with the arrays `harm`, `burden`, `dominated`, `better` and `swept`.
        """
        if sweep:
            swept_index, _ = sweep
            require_number("sweep", swept_index, 0, len(self.scenarios) - 1, whole=True)
        if not harm:
            harm = self.model.goals[0].outcome
        if not burden:
            burden = self.model.burdens[0].outcome if self.model.burdens else EFFORT
        return trade_off(self.scenarios, harm, burden, sweep)

    def odds(
        self,
        texts: Sequence[str] | None = None,
        *,
        draws: int | None = None,
        seed: int = sampling.DEFAULT_SEED,
        progress: Progress | None = None,
    ) -> dict[str, Odds]:
        """Returns how sure the differences are, over the `ranges` and a calibration's draws.

        Every scenario gets the same draws, in place of its own values for those inputs. A
        comparison that is not `uncertain` raises InputError.

        Args:
            texts: Outcomes such as "deaths:final". The default is the model's goals.
            draws: The number of runs of each scenario. The default is 256 or, if there are no
                ranges, the number of draws in the calibration.
            seed: Picks the draws from the ranges. The same seed gives the same result.
            progress: A function that is called with the share done. What it raises stops the work.

        Returns:
            For each outcome an `Odds`: the `low` and `high` ends of the middle 90% of each
            scenario's difference from the reference, and the share of draws in which it is `best`.
        """
        texts = listed(texts or [goal.outcome for goal in self.model.goals])
        ranges = dict(self.ranges)
        if not self.uncertain:
            checked_ranges(self.scenarios[0], ranges)  # it raises, since there is nothing to vary
        default_draws = min(default_draw_count(scenario, ranges) for scenario in self.scenarios)
        draws = sampling.checked_samples(draws, default_draws, name="draws")
        scenario_count = len(self.scenarios)
        run_count = draws * scenario_count
        sampling.require_room(run_count * len(texts))
        slowest = max(
            self.scenarios, key=lambda scenario: steps_taken(scenario.runs, scenario.days)
        )
        sampling.require_work(slowest.runs, until=slowest.days, count=run_count, lanes=0)

        tables = [
            _drawn_outcomes(
                scenario,
                texts,
                ranges,
                draws=draws,
                seed=seed,
                progress=part_of(progress, index, scenario_count),
            )
            for index, scenario in enumerate(self.scenarios)
        ]
        by_outcome = np.stack(tables, axis=1)  # (outcomes, scenarios, draws)
        return {
            text: _odds(values, self.reference)
            for text, values in zip(texts, by_outcome, strict=True)
        }


def require_count(scenarios: int) -> None:
    """Raises InputError unless a comparison can hold this many scenarios."""
    if not 1 <= scenarios <= MAX_SCENARIOS:
        raise InputError(
            "A comparison has 1 to {most} scenarios, not {scenarios:,}.",
            "scenarios",
            code="scenario-count",
            most=MAX_SCENARIOS,
            scenarios=scenarios,
        )


def _require_one_model(scenarios: Sequence[Scenario]) -> None:
    """Raises InputError unless these are all scenarios, and of the same model."""
    first = scenarios[0]
    for scenario in scenarios:
        if not isinstance(scenario, Scenario):
            raise InputError(
                "A comparison holds scenarios, not {scenario:quoted}.",
                code="not-a-scenario",
                scenario=scenario,
            )
        if scenario.model != first.model:
            raise InputError(
                "A comparison is of one model, but this has {models}.",
                "model",
                code="models-differ",
                models=f"{first.model.name} and {scenario.model.name}",
            )


def _checked_shared_ranges(scenarios: Sequence[Scenario], ranges: object) -> Ranges:
    """Returns the ranges, or raises InputError unless each suits every scenario that it is for."""
    checked: Ranges = {}
    for name, ends in require_mapping("ranges", ranges).items():
        affected = scenarios
        if in_measure(name):
            # A measure's input, such as `day@m1`, varies only in the scenarios that have it. If
            # none does, it is checked against all of them, so that the check refuses it.
            affected = [scenario for scenario in scenarios if name in scenario.inputs] or scenarios
        for scenario in affected:
            checked |= checked_ranges(scenario, {name: ends})
    return checked


def _drawn_outcomes(
    scenario: Scenario,
    texts: Sequence[str],
    ranges: Ranges,
    *,
    draws: int,
    seed: int,
    progress: Progress | None,
) -> Floats:
    """Returns (outcomes, draws) for one scenario. It ignores the ranges of inputs that it lacks."""
    inputs, points = sampling.uncertain_points(scenario, ranges, draws, seed)
    has_input = [name in scenario.runs.schedule.slots for name in inputs]
    outcomes = [scenario.outcome(text) for text in texts]
    return outcomes_at(
        scenario, outcomes, list(compress(inputs, has_input)), points[:, has_input], progress
    )


def _odds(values: Floats, reference: int) -> Odds:
    """Returns the odds of one outcome, from its values in shape (scenarios, draws)."""
    difference_by_percent = percentiles(values - values[reference])
    lowest = values.min(axis=0)
    is_best = values <= lowest + TIE * np.abs(lowest)
    share_of_win = is_best / is_best.sum(axis=0)
    return Odds(
        low=difference_by_percent[5],
        high=difference_by_percent[95],
        best=frozen(share_of_win.mean(axis=1)),
    )
