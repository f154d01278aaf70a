"""The flows and pulses of a model, the series that it reports, and joint limits on its values."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import sympy as sp

from .quantities import Formula, Group, Stock


@dataclass(frozen=True)
class Flow:
    """A movement between two stocks, or into or out of the model where an end is None.

    `rate` is the whole flow per day, not the flow per person: `gamma * I`, and not `gamma`.
    """

    source: Stock | None
    target: Stock | None
    rate: Formula
    #: A word or two for its arrow in the diagram.
    label: str = ""
    #: Only for the diagram: the stocks from which the arrow is drawn, in place of `source`. For
    #: example, deaths may be taken out of the recovered in the equations, but drawn as leaving the
    #: severely ill.
    origins: Sequence[Stock] = ()
    #: Whether the diagram has an arrow for it. If not, other flows may show it as their `origins`.
    drawn: bool = True


@dataclass(frozen=True)
class Pulse:
    """A jump of a state on a `day`, which is a formula of parameters. One before day 0 never comes.

    The state becomes `amount`, or if the pulse `adds`, grows by it. All pulses of one moment read
    the states as they were just before. Of two that set a state the later holds, and what others
    add comes on top.
    """

    day: Formula
    state: Stock
    amount: Formula
    adds: bool = False


def drained_states(flows: Sequence[Flow], pulses: Sequence[Pulse]) -> set[Stock]:
    """Returns the states that can fall: those that a flow leaves, or that a pulse may lower.

    A pulse is taken to be safe only if it adds to its state, as `D + x` does, and no term of its
    amount is written with a minus sign.
    """
    drained = {flow.source for flow in flows if flow.source}
    for pulse in pulses:
        terms = sp.Add.make_args(sp.sympify(pulse.amount))
        keeps_all = pulse.adds or pulse.state.handle in terms
        if not keeps_all or any(term.could_extract_minus_sign() for term in terms):
            drained.add(pulse.state)
    return drained


@dataclass(frozen=True)
class Series:
    """A curve that a run reports, one value a day."""

    name: str
    label: str
    formula: Formula
    unit: str = "people"
    _: KW_ONLY
    #: Report the formula's increase over the day ending then. Undefined on day 0.
    daily: bool = False
    #: A threshold to draw beside the series, such as the beds. `days_over` counts against it.
    limit: "Series | None" = None
    #: The name of another series that this one can never exceed, as patients in hospital cannot
    #: exceed the beds. A `limit`, by contrast, may be exceeded. Fits use this to check their data.
    ceiling: str = ""
    #: The same series for each group of the population.
    parts: Sequence["Series"] = ()
    #: For one of another series' `parts`, the group that it is about.
    group: Group | None = None
    #: In a model from text, the line of its `output()`.
    line: int = 0


@dataclass(frozen=True)
class Requirement:
    """A joint limit on parameters: the formula `margin` may not be negative.

    For example, the margin `population - cases` allows no more cases than people. If it is
    negative, the user is shown `message`, and `names` are the parameters at fault.
    """

    margin: Formula
    message: str
    names: tuple[str, ...]
