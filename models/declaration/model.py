"""`Model`: one whole declaration, and what can be worked out from it without a run.

docs/new-model.md shows how to write one. Its parts are in `quantities.py` (what the equations are
written in), `dynamics.py` (flows and series) and `offers.py` (what it has ready-made).
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import sympy as sp
from sympy.core.relational import Relational

from ..common.errors import InputError, require_name
from .dynamics import Flow, Pulse, Requirement, Series, drained_states
from .fingerprint import fingerprint
from .offers import (
    Calibrating,
    Chart,
    Deciding,
    Fitting,
    Headline,
    Measure,
    Policy,
    Preset,
    Question,
    Siting,
)
from .origin import DECLARED_IN_PYTHON, READ_FROM_TEXT, Origin
from .quantities import (
    DAY,
    Formula,
    Group,
    Parameter,
    Quantity,
    Section,
    Stock,
    Term,
    Total,
    Window,
    quantities_in,
)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Model:
    """One epidemic model. Time is in days. Models with the same content are equal."""

    name: str
    title: str
    #: The question that the model answers, in one line.
    question: str
    #: Where the model comes from, in words, such as a paper or "A textbook model."
    source: str
    #: Errata and limits, in plain words.
    notes: Sequence[str] = ()
    #: The heading under which the menu of models lists it.
    shelf: Literal["own", "paper", "textbook"] = "paper"
    #: The text that declared it, if any. Files and links then carry that.
    text: str = ""
    #: (line number, formula) for the terms and rates in `text`, each after those that it uses. They
    #: let an error point to the line whose formula is undefined.
    lines: Sequence[tuple[int, Formula]] = ()
    #: The unit of time, such as "week". The code calls one unit of time a day, whatever this is.
    time_unit: str = "day"

    parameters: Sequence[Parameter]
    flows: Sequence[Flow]
    pulses: Sequence[Pulse] = ()
    #: Values on day 0. States that are left out start at 0.
    initial: Mapping[Stock, Formula]
    #: The number of people. It is read on day 0.
    population: Formula
    #: Joint limits on parameters. A scenario that breaks one is refused.
    requirements: Sequence[Requirement] = ()
    #: Requirements that a scenario may break. It still runs, with a warning.
    expectations: Sequence[Requirement] = ()
    #: A hint: bounds on the daily rates per person, from parameters alone. The engine starts from
    #: the steps that the largest needs, and adds more wherever its error calls for them.
    fastest_rates: Sequence[Formula] = ()
    #: The fewest steps a day.
    min_steps: int = 2
    #: An amount of any state that is too small to matter. The control of error treats a smaller
    #: state as if it had this size. By default it is worked out from the states on day 0 (see
    #: engine/stepping/initial_rows.py).
    negligible: float | None = None

    series: Sequence[Series]
    #: Named outcomes: each is its series' value on the last day.
    outcomes: Sequence[Series] = ()

    presets: Sequence[Preset]
    #: What the pages call a preset of this model, such as "Pathogen".
    preset_kind: str = "Preset"
    #: How the model takes its defaults from a country. If it does, its scenarios have a place and a
    #: year, and are by default compared with doing nothing there.
    siting: Siting | None = None
    policies: Sequence[Policy] = ()
    #: The figures above the charts.
    headlines: Sequence[Headline]
    #: Outcomes that levers are ranked by. The first is the default outcome.
    goals: Sequence[Headline]
    #: Outcomes that measure what a policy costs. The first must be counted in days. It is shown as
    #: the price of each move, in the bars that rank the levers.
    burdens: Sequence[Headline] = ()
    #: The first is the main chart, until the user chooses other series.
    charts: Sequence[Chart]
    #: Series that are 1 on days worth pointing out. They are marked along the main chart.
    flags: tuple[str, ...] = ()
    #: Names of parameters that are either 0 or 1. Global sensitivity is precomputed for every
    #: combination of their values, in each preset (see sensitivity/precomputed.py).
    variants: tuple[str, ...] = ()
    #: What the Fit page offers at first. Without it, the model's first levers are estimated.
    fitting: Fitting | None = None
    #: Which parameters a calibration estimates by default.
    calibrating: Calibrating | None = None
    questions: Sequence[Question] = ()
    #: Ready-made measures. If one watches a series whose limit is a parameter, such as the beds,
    #: its thresholds are scaled in proportion to a scenario's value of that parameter.
    measures: Sequence[Measure] = ()
    #: Its usual costs and doubts, which the Decide page offers.
    deciding: Deciding = field(default_factory=Deciding)

    def __post_init__(self) -> None:
        """Raises ValueError for a name that is used but not declared, or is declared twice."""
        declared = {*self.parameters, *self.states}
        for quantity in self.quantities:
            if isinstance(quantity, Parameter | Stock) and quantity not in declared:
                raise ValueError(f"{self.name} uses '{quantity.name}' but does not declare it.")
        reported = [*self.series, *(part for series in self.series for part in series.parts)]
        for items in (self.parameters, self.states, reported):
            for name, count in Counter(item.name for item in items).most_common(1):
                if count > 1:
                    raise ValueError(f"{self.name} declares '{name}' twice.")

    def __repr__(self) -> str:
        return f"<Model {self.name}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self.identity == other.identity

    def __hash__(self) -> int:
        return hash(self.identity)

    @cached_property
    def identity(self) -> str:
        """A digest of its content. Equality, and every cache, go by this and not by its name."""
        return fingerprint(self)

    @property
    def origin(self) -> Origin:
        """What can be assumed of the model, which depends on whether it came from text."""
        return READ_FROM_TEXT if self.text else DECLARED_IN_PYTHON

    @cached_property
    def written_states(self) -> tuple[Stock, ...]:
        """The states that its author wrote, without the running totals that reading a text adds.

        Those totals are told apart by having no `line`.
        """
        return tuple(state for state in self.states if state.line or not self.text)

    @cached_property
    def quantities(self) -> list[Quantity]:
        """Everything that the equations and the reported series use."""
        reported = [*self.series_by_name.values(), *self.outcomes]
        return quantities_in(
            *(flow.rate for flow in self.flows),
            *(part for pulse in self.pulses for part in (pulse.day, pulse.amount)),
            *self.initial.values(),
            *(series.formula for series in reported),
        )

    @cached_property
    def states(self) -> tuple[Stock, ...]:
        """Every stock that is the source or the target of a flow, and then every `Total` in use."""
        ends = (end for flow in self.flows for end in (flow.source, flow.target) if end)
        totals = (quantity for quantity in self.quantities if isinstance(quantity, Total))
        return (*dict.fromkeys(ends), *totals)

    @cached_property
    def rates(self) -> dict[Stock, sp.Expr]:
        """The time derivative of every state."""
        simplify = self.origin.can_simplify
        terms = {state: [state.rate] if isinstance(state, Total) else [] for state in self.states}
        for flow in self.flows:
            for end, sign in ((flow.source, -1), (flow.target, 1)):
                if end:
                    terms[end].append(sp.Mul(sign, flow.rate, evaluate=simplify))
        return {state: sp.Add(*parts, evaluate=simplify) for state, parts in terms.items()}

    @cached_property
    def windows(self) -> tuple[Window, ...]:
        """The windows in time that the formulas use, in the order of their start parameters."""
        used = (quantity for quantity in self.quantities if isinstance(quantity, Window))
        return tuple(sorted(used, key=lambda window: self.parameters.index(window.start)))

    @cached_property
    def parameter_by_name(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self.parameters}

    @cached_property
    def series_by_name(self) -> dict[str, Series]:
        """Every reported series: those declared, then their parts and limits."""
        parts = (part for series in self.series for part in series.parts)
        limits = (series.limit for series in self.series if series.limit)
        return {series.name: series for series in (*self.series, *parts, *limits)}

    @cached_property
    def levers(self) -> tuple[Parameter, ...]:
        return tuple(parameter for parameter in self.parameters if parameter.lever)

    @cached_property
    def sections(self) -> dict[Section, list[Parameter]]:
        """The parameters, grouped as the sidebar shows them."""
        sections: dict[Section, list[Parameter]] = {}
        for parameter in self.parameters:
            sections.setdefault(parameter.section, []).append(parameter)
        return sections

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        return tuple(dict.fromkeys(state.group for state in self.states if state.group))

    @cached_property
    def timings(self) -> frozenset[str]:
        """The names of the windows' starts and lengths."""
        return frozenset(
            parameter.name for window in self.windows for parameter in (window.start, window.length)
        )

    @cached_property
    def clock_parameters(self) -> frozenset[str]:
        """The names of parameters that the rates compare the time with, or that time a pulse."""
        timing = quantities_in(*(pulse.day for pulse in self.pulses))
        if DAY in self.quantities:
            for condition in self._conditions_in_rates():
                used = quantities_in(condition)
                if DAY in used and not any(isinstance(quantity, Stock) for quantity in used):
                    timing += used
        return frozenset(quantity.name for quantity in timing if isinstance(quantity, Parameter))

    def _conditions_in_rates(self) -> list[sp.Basic]:
        """Returns every comparison, such as `t > start`, in the rates and the terms they use."""
        formulas = list(self.rates.values())
        terms = [quantity for quantity in quantities_in(*formulas) if isinstance(quantity, Term)]
        formulas += [sp.sympify(term.formula) for term in terms]
        return [condition for formula in formulas for condition in formula.atoms(Relational)]

    @cached_property
    def running_totals(self) -> frozenset[str]:
        """The names of the series and outcomes that only accumulate, such as deaths.

        These are made of totals, or of compartments that nobody leaves, and of constants.
        """
        drained = drained_states(self.flows, self.pulses)

        def accumulates(series: Series) -> bool:
            used = [handle.quantity for handle in sp.sympify(series.formula).free_symbols]
            varying = [quantity for quantity in used if not _is_constant(quantity)]
            return bool(varying) and all(
                isinstance(quantity, Stock) and quantity not in drained for quantity in varying
            )

        reported = (*self.series_by_name.values(), *self.outcomes)
        return frozenset(
            series.name for series in reported if not series.daily and accumulates(series)
        )

    def changeable(self, name: object) -> Parameter:
        """Returns the parameter of this name, or raises InputError if a run cannot change it."""
        parameter = self.parameter_by_name[require_name(name, self.parameter_by_name, "parameter")]
        if not self.can_change(parameter.name):
            reason = "sets the initial state" if parameter.initial else "is a measure's own timing"
            raise InputError(
                "{name:input} {reason}, so it cannot change during a run.",
                parameter.name,
                code="cannot-change",
                name=name,
                reason=reason,
            )
        return parameter

    def can_change(self, name: str) -> bool:
        """Returns whether a dated change or a measure may set this parameter."""
        is_timing = name in self.timings or name in self.clock_parameters
        return not self.parameter_by_name[name].initial and not is_timing

    @cached_property
    def aims(self) -> dict[str, Headline]:
        """All that levers can be ranked by, by outcome: the goals, then days over a limit."""
        days_over = [
            headline
            for headline in self.headlines
            if headline.outcome.endswith(":days_over") and headline.lower_is_better
        ]
        return {headline.outcome: headline for headline in (*self.goals, *days_over)}


def _is_constant(quantity: Quantity) -> bool:
    """Returns whether it is a parameter, or a term that is written in parameters alone."""
    if isinstance(quantity, Term):
        return all(isinstance(part, Parameter) for part in quantities_in(quantity.formula))
    return isinstance(quantity, Parameter)
