"""The shape of the JSON in which `reader.py` hands over an SBML model. Keys of tables are ids."""

from typing import Any, TypedDict

#: A formula is a number, or a list in one of these forms:
#:
#:     ["name", id]
#:     ["call", id of one of the file's functions, *arguments]
#:     ["lambda", *names of the arguments, body]    for the definition of such a function
#:     [operator as MathML names it, *arguments]    such as ["plus", 1, ["time"]]
MathTree = float | list[Any]


class SbmlSpecies(TypedDict):
    """A species. The file gives at most one of its two initial values."""

    compartment: str
    initial_amount: float | None
    initial_concentration: float | None
    #: Whether its id stands for its amount in formulas, and not for its concentration.
    only_substance_units: bool
    #: Whether reactions leave it unchanged, as a constant or as a boundary condition.
    fixed: bool


class SbmlReaction(TypedDict):
    """A reaction, whose kinetic law is in amount per unit of time."""

    #: For each species, its stoichiometry as a product less that as a reactant.
    net_stoichiometry: dict[str, float]
    kinetic_law: MathTree
    local_parameters: dict[str, float | None]


class SbmlEvent(TypedDict):
    """An event, which makes its assignments a `delay` after its `trigger` turns true."""

    id: str
    trigger: MathTree
    #: Whether it fires if its trigger holds from the very start.
    can_fire_at_start: bool
    #: Whether it goes ahead even if its trigger turns false during the delay.
    persistent: bool
    #: Whether the new values are worked out when it is triggered, and not when they are assigned.
    reads_at_trigger: bool
    delay: MathTree
    assignments: dict[str, MathTree]


class SbmlModel(TypedDict):
    """All that is needed of a file. A value is None where the file gives none."""

    title: str
    #: In the singular, such as "day".
    time_unit: str | None
    functions: dict[str, MathTree]
    compartment_sizes: dict[str, float]
    species: dict[str, SbmlSpecies]
    parameters: dict[str, float | None]
    parameter_labels: dict[str, str]
    initial_assignments: dict[str, MathTree]
    assignment_rules: dict[str, MathTree]
    rate_rules: dict[str, MathTree]
    reactions: dict[str, SbmlReaction]
    events: list[SbmlEvent]


class SbmlContent(TypedDict, total=False):
    """What the reader makes of a file. Exactly one key is present."""

    model: SbmlModel
    #: What is wrong with the file.
    invalid: str
    #: A feature of the file that has no translation, in words.
    unsupported: str
