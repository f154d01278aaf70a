"""`Comparison`: several scenarios of one model side by side, and the verbs that decide among them.

With a title, a date to count to, prices or the like, a comparison is a *decision*, and its
scenarios are *options*. models/decision/ does the work, and its `__init__.py` explains the terms.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from ..analysis import sampling
from ..analysis.progress import Progress
from ..analysis.ranges import checked_ranges
from ..analysis.trade_off import EFFORT, TradeOff, trade_off
from ..analysis.uncertainty import default_draw_count, percentiles
from ..calibrate.result import Calibrated
from ..calibrate.run import CalibrationSettings
from ..calibrate.track_record import CheckedWeek, check_forecast, objections
from ..common.arrays import Floats, frozen
from ..common.errors import InputError, listed, require_number, require_text
from ..common.messages import Message
from ..data.observations import Observations
from ..decision import information, situation, terms, updating
from ..decision.draws import drawn_outcomes, shares_lowest
from ..decision.information import Information
from ..decision.ranges import checked_shared_ranges, measure_named_in
from ..decision.timeline import Timeline
from ..decision.value import Value, total_cost, value_at_horizons, value_over_time
from ..decision.verdict import Verdict, judge, longer_timelines
from ..declaration import MAX_DAYS, Measure, Model
from .scenario import Scenario

#: The most scenarios in a comparison. A message in formats/comparisons.py spells the number out.
MAX_SCENARIOS = 8
#: The fields that make a comparison a decision. Each is None or empty unless it is given.
DECISION_FIELDS = ("title", "harm", "until", "prices", "worth", "currency", "afterwards")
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

    @classmethod
    def of(cls, values: Floats, reference: int) -> "Odds":
        """Returns the odds of one outcome, from its values in shape (scenarios, draws)."""
        difference_by_percent = percentiles(values - values[reference])
        return cls(difference_by_percent[5], difference_by_percent[95], shares_lowest(values))


@dataclass(frozen=True, eq=False)
class Updated:
    """A comparison that has been brought up to newer data."""

    #: Every option on the new calibration, with the decision's own fields.
    comparison: "Comparison"
    #: The new calibration and its forecast, with no new measures.
    calibrated: Calibrated[Scenario]
    #: Each week of the previous forecast that the new data cover.
    track_record: Sequence[CheckedWeek]
    warnings: Sequence[str]


@dataclass(frozen=True, init=False)
class Comparison:
    """Up to eight scenarios of one model, side by side, and what is needed to decide among them.

    >>> baseline = Scenario("sir")
    >>> masks = baseline.replace(set={"beta": 0.3}, name="Masks")
    >>> comparison = Comparison([baseline, masks], ranges={"recovery": (0.03, 0.05)})

    Args:
        scenarios: The scenarios. Every result has an entry for each, in this order.
        reference: The index of the scenario from which differences are measured.
        ranges: The (low, high) of each input that is uncertain. A measure's input varies in the
            scenarios that have it, so a baseline needs no measure. `day@Schools close` names the
            measure, and `day@m1` means each scenario's first.
        title: What the decision is about.
        harm: The outcome to keep low. The default is the model's first goal.
        until: The day or the date that outcomes are counted to. The default is each horizon.
        prices: By outcome, the price of one unit of it. An option's cost is their sum.
        worth: What it is worth to avoid one unit of harm.
        currency: A label for the prices and the worth.
        afterwards: A measure that every option has after its own, such as an emergency brake.

    Bad input raises `InputError`, with a message that names it.
    """

    scenarios: tuple[Scenario, ...]
    reference: int
    ranges: Mapping[str, tuple[float, float]]
    title: str
    harm: str | None
    until: int | None
    prices: Mapping[str, float]
    worth: float | None
    currency: str
    afterwards: Measure | None

    def __init__(
        self,
        scenarios: Iterable[Scenario],
        reference: int = 0,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        *,
        title: str = "",
        harm: str | None = None,
        until: int | date | str | None = None,
        prices: Mapping[str, float] | None = None,
        worth: float | None = None,
        currency: str = "",
        afterwards: Measure | Mapping[str, Any] | None = None,
    ) -> None:
        scenarios = tuple(scenarios)
        require_count(len(scenarios))
        _require_one_model(scenarios)
        first = scenarios[0]
        vars(self).update(  # the class is frozen, so its fields cannot be assigned
            scenarios=scenarios,
            reference=int(
                require_number("reference", reference, 0, len(scenarios) - 1, whole=True)
            ),
            title=require_text("title", title),
            until=None if until is None else terms.checked_until(scenarios, until),
            worth=None if worth is None else require_number("worth", worth, 0, terms.MAX_PRICE),
            currency=require_text("currency", currency),
            afterwards=None if afterwards is None else terms.checked_backstop(first, afterwards),
        )
        shortest = min(self.counted, key=lambda option: option.days)
        vars(self).update(
            harm=None if harm is None else terms.checked_outcome(shortest, harm, "harm"),
            prices=MappingProxyType(
                terms.checked_prices(shortest, {} if prices is None else prices)
            ),
            ranges=MappingProxyType(checked_shared_ranges(self.options, ranges or {})),
        )

    def __hash__(self) -> int:
        return hash((self.scenarios, self.reference))

    def replace(self, **changed: Any) -> Self:
        """Returns a copy with new values for any of the constructor's arguments."""
        arguments = {field.name: getattr(self, field.name) for field in fields(self)}
        return type(self)(**arguments | changed)

    def dated(self) -> Self:
        """Returns a copy with a date to count to, as the Decide page and the brief need one.

        Unless it has its own, that is eight weeks from today if it is calibrated, and otherwise the
        shortest horizon.
        """
        return self if self.until else self.replace(until=terms.usual_until(self.scenarios))

    # What it holds

    @cached_property
    def options(self) -> tuple[Scenario, ...]:
        """The scenarios as they are run: with any backstop, and at least as far as `until`."""
        options = []
        for option in self.scenarios:
            if self.afterwards:
                option = terms.with_backstop(option, self.afterwards)
            if self.until and self.until > option.days:
                option = option.replace(days=self.until)
            options.append(option)
        return tuple(options)

    @cached_property
    def counted(self) -> tuple[Scenario, ...]:
        """The `options` with `until` as their horizon. Every outcome is read from these."""
        return tuple(
            option if self.until in (None, option.days) else option.replace(days=self.until)
            for option in self.options
        )

    @property
    def decision_fields(self) -> dict[str, Any]:
        """Those of the `DECISION_FIELDS` that are given, as a file holds them."""
        given = {name: getattr(self, name) for name in DECISION_FIELDS}
        given["prices"] = dict(self.prices)
        given["afterwards"] = self.afterwards.to_dict() if self.afterwards else None
        return {name: value for name, value in given.items() if value not in (None, "", {})}

    @property
    def is_decision(self) -> bool:
        """Whether it has anything that only format 3 can hold, beyond what its scenarios have."""
        return bool(self.decision_fields) or any(map(measure_named_in, self.ranges))

    @property
    def harm_outcome(self) -> str:
        """The `harm`, or else the model's first goal."""
        return self.harm or self.model.goals[0].outcome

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
        """The one scenario, if it holds nothing else, or else this comparison."""
        if len(self.scenarios) == 1 and not self.ranges and not self.is_decision:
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

    @property
    def situation_differences(self) -> list[str]:
        """What the scenarios differ in besides their levers, changes and measures.

        These are any of "preset", "place", "year", "calibration", "start_date" and "days", and then
        assumptions by name.
        """
        return situation.situation_differences(self.scenarios)

    @property
    def shares_data(self) -> bool:
        """Whether all the scenarios rest on the same data, or none on any. A verdict needs that."""
        return situation.rest_on_same_data(self.scenarios)

    # Outcomes

    def outcomes(self, texts: Sequence[str] | None = None) -> dict[str, Difference]:
        """Returns outcomes in every scenario, and how they differ from the reference's.

        Each is counted to `until`, or else to its scenario's own horizon. It is NaN where it is
        undefined.

        Args:
            texts: Outcomes such as "deaths:final". The default is the model's headlines and goals.

        Returns:
            For each outcome a `Difference`, with the arrays `value`, `change` and `percent`.
        """
        if not texts:
            texts = [headline.outcome for headline in (*self.model.headlines, *self.model.goals)]
            texts.append(self.harm_outcome)
        texts = listed(texts)
        values_by_scenario = [option.run().outcomes(texts) for option in self.counted]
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
            harm: The outcome that policy should lower. The default is the `harm_outcome`.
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
        return trade_off(
            self.counted, harm or self.harm_outcome, burden or self.usual_burden, sweep
        )

    @property
    def usual_burden(self) -> str:
        """The model's first burden, or "effort" if it has none."""
        return self.model.burdens[0].outcome if self.model.burdens else EFFORT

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
        goals = [goal.outcome for goal in self.model.goals]
        drawn = self.drawn(
            texts or [*goals, self.harm_outcome], draws=draws, seed=seed, progress=progress
        )
        return {text: Odds.of(values, self.reference) for text, values in drawn.items()}

    def drawn(
        self,
        texts: Sequence[str],
        *,
        draws: int | None = None,
        seed: int = sampling.DEFAULT_SEED,
        progress: Progress | None = None,
    ) -> dict[str, Floats]:
        """Returns what `odds` sums up: each outcome in shape (scenarios, draws)."""
        self._require_uncertain()
        ranges = dict(self.ranges)
        default_draws = min(default_draw_count(scenario, ranges) for scenario in self.scenarios)
        count = sampling.checked_samples(draws, default_draws, name="draws")
        return drawn_outcomes(
            self.counted, listed(texts), ranges, count=count, seed=seed, progress=progress
        )

    def _require_uncertain(self) -> None:
        if not self.uncertain:
            checked_ranges(self.scenarios[0], {})  # it raises, since there is nothing to vary

    # Deciding

    def verdict(self) -> Verdict:
        """Returns which option does least harm, and whether that holds at every later date.

        The harm is counted to `until`, or else to the shortest horizon. Every option is also run
        for twice its days, and at least a year. The result does not depend on the reference.
        Options that rest on different data raise InputError.

        Returns:
            A `Verdict`, with each option's `value`, `longer_value` and harm `by_day`, the `lead` of
            the best, and the `cause` if that does not last.
        """
        self._require_same_data()
        return judge(
            self.scenarios, self.options, self._timelines, self.harm_outcome, self._last_day
        )

    @property
    def _last_day(self) -> int:
        """The last day that all options are counted to."""
        return min(option.days for option in self.counted)

    @cached_property
    def _timelines(self) -> list[Timeline]:
        """The harm and the usual costs over the longer run. `verdict` and `value` share them."""
        costs = [text for text in self._prices(None) if text != EFFORT]
        return longer_timelines(self.options, [self.harm_outcome, *costs], self._last_day)

    def _prices(self, burden: str | None) -> Mapping[str, float]:
        """Returns the prices or, if there are none, a burden at a price of 1."""
        return self.prices or {burden or self.usual_burden: 1}

    def _require_same_data(self) -> None:
        if not self.shares_data:
            raise InputError(
                "These options rest on different data, so they get no verdict. Update them "
                "together, with `epilever calibrate DECISION FILE -o NEXT`.",
                "calibration",
                code="data-differ",
            )

    def value(self, burden: str | None = None) -> Value:
        """Returns each option's cost beside its harm, and which are worth their cost.

        Args:
            burden: What stands for the cost if there are no `prices`, as for `trade_off`.

        Returns:
            A `Value`, with each option's `cost`, `verdict` and `ratio`, the `frontier`, and the
            `best` buy if there is a `worth`.
        """
        self._require_same_data()
        harm = self.harm_outcome
        prices = self._prices(burden)
        if EFFORT in prices or any(option.days != self._last_day for option in self.counted):
            return value_at_horizons(self.counted, harm, prices, self.worth)
        if prices == self._prices(None):
            timelines = self._timelines
        else:
            timelines = longer_timelines(self.options, [harm, *prices], self._last_day)
        today = self.scenarios[0].today
        return value_over_time(
            timelines, harm, prices, self.worth, today=today, until=self._last_day
        )

    def information(
        self,
        burden: str | None = None,
        *,
        draws: int | None = None,
        seed: int = sampling.DEFAULT_SEED,
        progress: Progress | None = None,
    ) -> Information:
        """Returns what it would save to know each uncertain input before choosing.

        The loss is the cost plus the `worth` times the harm or, without a worth, the harm alone.
        A comparison that is not `uncertain` raises InputError.

        Args:
            burden: What stands for the cost if there are no `prices`. Effort cannot.
            draws: The number of runs of each option. The default is 1,024 or, if there are no
                ranges, the number of draws in the calibration.
            seed: Picks the draws from the ranges. The same seed gives the same result.
            progress: A function that is called with the share done. What it raises stops the work.

        Returns:
            An `Information`, with the `best` option on average, what knowing `all` would save, and
            the same for each of the `inputs`. A calibration's draws are the input "calibration".
        """
        self._require_same_data()
        self._require_uncertain()
        ranges = dict(self.ranges)
        first = self.counted[0]
        fewest = information.FEWEST_DRAWS
        usual = information.DEFAULT_DRAWS if ranges else max(first.past.draw_count, fewest)
        count = sampling.checked_samples(draws, usual, least=fewest, name="draws")
        weights = self._weights_of_loss(burden)
        drawn = drawn_outcomes(
            self.counted, list(weights), ranges, count=count, seed=seed, progress=progress
        )
        inputs = information.drawn_inputs(first, ranges, count, seed)
        return information.value_of_information(total_cost(drawn, weights), inputs)

    def _weights_of_loss(self, burden: str | None) -> dict[str, float]:
        """Returns what one unit of each outcome adds to the loss."""
        harm = self.harm_outcome
        if self.worth is None:
            return {harm: 1}
        weights = dict(self._prices(burden))
        if EFFORT in weights:
            raise InputError(
                "This model has no burden to set the worth against. Give a price, or no worth.",
                "worth",
                code="worth-without-cost",
            )
        return weights | {harm: weights.get(harm, 0) + self.worth}

    # Newer data

    def calibrate(
        self,
        observed: Mapping[str, Observations],
        *,
        progress: Progress | None = None,
        **settings: Any,
    ) -> Updated:
        """Returns every option brought up to the same newer data, and how the last forecast did.

        Args:
            observed: The observations of up to four series, by name.
            progress: A function that is called with the share done. What it raises stops the work.
            **settings: Any of the other arguments of `Scenario.calibrate`.

        Returns:
            An `Updated`, with the new `comparison`, the `calibrated` situation and its forecast,
            and the `track_record` of the forecast before it.
        """
        before = updating.newest(self.scenarios)
        results = updating.calibrate_situations(
            self.scenarios, observed, CalibrationSettings(**settings), progress
        )
        calibrated = results[self.reference]
        comparison, notes = self._moved_onto([result.scenario for result in results])
        warnings: list[str] = [*objections(before, observed, calibrated.today), *notes]
        warnings += [warning for result in results for warning in result.warnings]
        track_record = check_forecast(before, observed, calibrated.today)
        return Updated(comparison, calibrated, track_record, list(dict.fromkeys(warnings)))

    def on_newest_data(self) -> tuple[Self, list[Message]]:
        """Returns all options in the situation of the one with the latest data, and any notes."""
        latest = updating.newest(self.scenarios).doing_nothing()
        return self._moved_onto([latest for _ in self.scenarios])

    def _moved_onto(self, situations: Sequence[Scenario]) -> tuple[Self, list[Message]]:
        """Returns the decision with each option in its new situation, and notes on what moved."""
        options, notes = updating.moved_onto(self.scenarios, situations)
        old = self.scenarios[self.reference]
        new = options[self.reference]
        shift = updating.day_shift(old, new)
        afterwards = self.afterwards
        if afterwards:
            afterwards = updating.shifted_measure(afterwards, shift, new.today)
        # The usual eight weeks move on with today. A date that the user chose stays, while it can.
        until = None
        if self.until:
            is_usual = self.until == terms.usual_until([old]) or self.until + shift <= new.today
            until = terms.usual_until(options) if is_usual else min(self.until + shift, MAX_DAYS)
        moved = self.replace(scenarios=options, afterwards=afterwards, until=until, ranges={})
        ranges = updating.moved_ranges(self.ranges, self.options, moved.options)
        return moved.replace(ranges=ranges), notes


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
