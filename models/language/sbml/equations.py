"""Turns an SBML model's species, rules and reactions into the parts of a model text.

    In SBML                                     In the text
    a species that reactions change             a state
    anything with a rate rule                   a state with a `deriv()`
    anything with an assignment rule            a term
    a parameter with a plain value              a parameter, and so a slider
    any other constant                          a term
    a reaction                                  a term for its kinetic law, and arrows

`events.py` adds the events afterwards. SBML's *compartment* is a container with a size, such as a
town. It is not a state, as an epidemic model's is.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from ..syntax import ONE, ZERO, SyntaxNode, call, chain, names_in, variable
from .content import MathTree, SbmlModel, SbmlReaction, SbmlSpecies
from .errors import unsupported
from .mathml import MathTranslator, NodeBudget, product, quotient


class TextFlow(NamedTuple):
    """`source -> target : rate`. An end that is the outside is ""."""

    source: str
    target: str
    rate: SyntaxNode


class TextPulse(NamedTuple):
    """`state @ time <- value`."""

    state: str
    time: SyntaxNode
    value: SyntaxNode


@dataclass
class TextEquations:
    """The statements of a model text, as syntax trees. Tables are by name."""

    #: `t`, or `time` if the file has a `t` of its own.
    time: SyntaxNode
    #: The file's ids, the time's name and every name made since, so that `take_name` avoids them.
    taken_names: set[str]
    #: The default of each slider.
    parameters: dict[str, SyntaxNode] = field(default_factory=dict)
    terms: dict[str, SyntaxNode] = field(default_factory=dict)
    #: Every state has an entry here, so the keys are the names of the states.
    initial: dict[str, SyntaxNode] = field(default_factory=dict)
    derivatives: dict[str, SyntaxNode] = field(default_factory=dict)
    flows: list[TextFlow] = field(default_factory=list)
    pulses: list[TextPulse] = field(default_factory=list)
    #: The names to report as series. Any that is a state needs no `output()`, and gets none.
    outputs: list[str] = field(default_factory=list)

    def take_name(self, wanted: str) -> str:
        """Reserves and returns an unused name: `wanted`, with underscores after it if needed."""
        name = wanted
        while name in self.taken_names:
            name += "_"
        self.taken_names.add(name)
        return name


class _ReactingState(NamedTuple):
    """The state through which reactions change a species."""

    name: str
    #: What turns a change of amount into a change of the state: a compartment's size, or 1.
    divisor: SyntaxNode


def _time_name(ids: set[str]) -> str:
    """Returns a name for the time that is none of the file's ids."""
    for name in ("t", "time"):
        if name not in ids:
            return name
    raise unsupported("ids for both t and time")


class EquationBuilder:
    """Builds the `equations` of one model. Call `add_all` once."""

    def __init__(self, model: SbmlModel) -> None:
        compartment_sizes = model["compartment_sizes"]
        ids = {*compartment_sizes, *model["species"], *model["parameters"], *model["reactions"]}
        time = variable(_time_name(ids))

        self.model = model
        self.equations = TextEquations(time, taken_names={*ids, time.value})
        self.budget = NodeBudget()
        #: For each concentration in a compartment that changes size, the state that is its amount.
        self.amount_states: dict[str, str] = {}
        self._translator = MathTranslator(model["functions"], time, self.budget)
        #: For each species that reactions change, its state.
        self._reacting_states: dict[str, _ReactingState] = {}

        event_targets = {target for event in model["events"] for target in event["assignments"]}
        #: The ids of what rules or events change during a run.
        self._changing = {*model["assignment_rules"], *model["rate_rules"], *event_targets}
        self._check_targets(ids, event_targets)
        #: The compartments whose size is always 1, which formulas leave out.
        self._unit_compartments: dict[str, SyntaxNode] = {}
        for sbml_id, size in compartment_sizes.items():
            is_set = sbml_id in self._changing or sbml_id in model["initial_assignments"]
            if size == 1 and not is_set:
                self._unit_compartments[sbml_id] = ONE

    def add_all(self) -> None:
        """Adds the species, compartments, parameters and reactions to the equations."""
        model = self.model
        in_reactions = set()
        for reaction in model["reactions"].values():
            for species_id, count in reaction["net_stoichiometry"].items():
                if count != 0:
                    in_reactions.add(species_id)

        for sbml_id, species in model["species"].items():
            reacts = sbml_id in in_reactions and not species["fixed"]
            self._add_species(sbml_id, species, reacts)
        for sbml_id, size in model["compartment_sizes"].items():
            if sbml_id not in self._unit_compartments:
                self._add_variable(sbml_id, self._number(size))
        for sbml_id, value in model["parameters"].items():
            if sbml_id in model["assignment_rules"] or sbml_id in model["initial_assignments"]:
                value = None  # it is never used, and so may be what no text can say, such as NaN
            self._add_variable(sbml_id, self._number(value), is_parameter=True)
        for sbml_id, reaction in model["reactions"].items():
            self._add_reaction(sbml_id, reaction)

    def formula(
        self, tree: MathTree, local_parameters: Mapping[str, SyntaxNode] | None = None
    ) -> SyntaxNode:
        """Returns a formula of the file as a syntax tree.

        For a kinetic law, `local_parameters` maps the ids of its own parameters to their names in
        the text.
        """
        substitutions = {**self._unit_compartments, **(local_parameters or {})}
        return self._translator.translate(tree, substitutions)

    def population(self) -> list[str]:
        """Returns the species that have a state; or if none has, the parameters with rate rules."""
        with_state = {*self.equations.initial, *self.amount_states}
        species = [sbml_id for sbml_id in self.model["species"] if sbml_id in with_state]
        if species:
            return species
        rate_rules = self.model["rate_rules"]
        return [sbml_id for sbml_id in self.model["parameters"] if sbml_id in rate_rules]

    def _check_targets(self, ids: set[str], event_targets: set[str]) -> None:
        """Raises InputError if a rule or an event sets something that it cannot."""
        model = self.model
        unknown = {*self._changing, *model["initial_assignments"]} - ids
        if unknown:
            raise unsupported(
                f"a rule or an event for {min(unknown)}, which is no species or parameter"
            )
        unsettable = event_targets & {*model["compartment_sizes"], *model["assignment_rules"]}
        if unsettable:
            raise unsupported(
                f"an event that sets {min(unsettable)}, a compartment or a rule's variable"
            )

    def _number(self, value: float | None) -> SyntaxNode | None:
        return None if value is None else self.formula(value)

    def _start(self, sbml_id: str, stated_value: SyntaxNode | None) -> SyntaxNode:
        """Returns an id's initial assignment, or else the value that the file states for it."""
        if sbml_id in self.model["initial_assignments"]:
            return self.formula(self.model["initial_assignments"][sbml_id])
        if stated_value is None:
            raise unsupported(f"no value for {sbml_id}")
        return stated_value

    def _add_variable(
        self, sbml_id: str, stated_value: SyntaxNode | None, is_parameter: bool = False
    ) -> None:
        """Adds a compartment, a parameter, or a species that no reaction changes."""
        model, equations = self.model, self.equations
        if sbml_id in model["assignment_rules"]:
            equations.terms[sbml_id] = self.formula(model["assignment_rules"][sbml_id])
        elif sbml_id in model["rate_rules"]:
            equations.initial[sbml_id] = self._start(sbml_id, stated_value)
            equations.derivatives[sbml_id] = self.formula(model["rate_rules"][sbml_id])
        elif is_parameter and sbml_id not in model["initial_assignments"]:
            equations.parameters[sbml_id] = self._start(sbml_id, stated_value)
        else:
            # A constant keeps its first value, even if what it is made of changes later.
            start = self._start(sbml_id, stated_value)
            is_steady = all(
                name in model["parameters"] and name not in self._changing
                for name in names_in(start)
            )
            equations.terms[sbml_id] = start if is_steady else call("initial", start)
        if sbml_id in self._changing or sbml_id in model["species"]:
            equations.outputs.append(sbml_id)

    def _stated_value(self, species: SbmlSpecies, size: SyntaxNode) -> SyntaxNode | None:
        """Returns a species' stated start, as the amount or concentration that formulas mean."""
        amount = self._number(species["initial_amount"])
        concentration = self._number(species["initial_concentration"])
        if species["only_substance_units"]:
            if amount is None and concentration is not None:
                return product(concentration, size)
            return amount
        if concentration is None and amount is not None:
            return quotient(amount, size)
        return concentration

    def _add_species(self, sbml_id: str, species: SbmlSpecies, reacts: bool) -> None:
        """Adds a species. `reacts` says whether reactions change it."""
        equations = self.equations
        compartment = species["compartment"]
        size = self._unit_compartments.get(compartment, variable(compartment))
        stated_value = self._stated_value(species, size)
        is_concentration = not species["only_substance_units"]
        has_rule = sbml_id in self.model["assignment_rules"] or sbml_id in self.model["rate_rules"]
        if has_rule and reacts:
            raise unsupported(f"both a rule and a reaction for {sbml_id}")

        if is_concentration and compartment in self._changing and not has_rule:
            # Its amount is what is conserved, and its concentration follows the compartment.
            first_amount = product(self._start(sbml_id, stated_value), size)
            state = equations.take_name(f"{sbml_id}_amount")
            self.amount_states[sbml_id] = state
            equations.initial[state] = first_amount
            equations.terms[sbml_id] = quotient(variable(state), size)
            equations.outputs.append(sbml_id)
            if reacts:
                self._reacting_states[sbml_id] = _ReactingState(state, divisor=ONE)
            else:
                equations.derivatives[state] = ZERO
        elif reacts:
            equations.initial[sbml_id] = self._start(sbml_id, stated_value)
            divisor = size if is_concentration else ONE
            self._reacting_states[sbml_id] = _ReactingState(sbml_id, divisor)
        else:
            self._add_variable(sbml_id, stated_value)

    def _add_reaction(self, sbml_id: str, reaction: SbmlReaction) -> None:
        """Adds a reaction's local parameters, its kinetic law as a term, and its arrows."""
        equations = self.equations
        local_parameters = {}
        for local_id, value in reaction["local_parameters"].items():
            name = equations.take_name(f"{sbml_id}_{local_id}")
            equations.parameters[name] = self._start(name, self._number(value))
            local_parameters[local_id] = variable(name)
        equations.terms[sbml_id] = self.formula(reaction["kinetic_law"], local_parameters)
        equations.flows += self._flows_of(sbml_id, reaction)

    def _flows_of(self, sbml_id: str, reaction: SbmlReaction) -> list[TextFlow]:
        """Returns a reaction's arrows.

        A reactant and a product share an arrow only if they change at the same rate. Any other
        state has an arrow of its own, to or from the outside.
        """
        rates = []
        sources_by_rate = defaultdict(list)
        targets_by_rate = defaultdict(list)
        for species_id, count in reaction["net_stoichiometry"].items():
            if species_id not in self.model["species"]:
                raise unsupported(f"a reaction of {species_id}, which is no species")
            if count == 0 or species_id not in self._reacting_states:
                continue
            state = self._reacting_states[species_id]
            multiple = self.formula(abs(count))
            rate = chain("product", ("*", multiple), ("*", variable(sbml_id)), ("/", state.divisor))
            rates.append(rate)
            if count > 0:
                targets_by_rate[rate].append(state.name)
            else:
                sources_by_rate[rate].append(state.name)

        flows = []
        for rate in dict.fromkeys(rates):
            ends = zip_longest(sources_by_rate[rate], targets_by_rate[rate], fillvalue="")
            flows += [TextFlow(source, target, rate) for source, target in ends]
        return flows
