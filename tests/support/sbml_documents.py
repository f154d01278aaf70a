"""Builds SBML files with libSBML, and imports them as model text."""

import libsbml

from epilever.models.language.sbml.process import checked_xml
from epilever.models.language.sbml.reader import read_content
from epilever.models.language.sbml.writing import model_text


def import_sbml(xml):
    """Returns what `from_sbml` does, without taking the time to start a process."""
    return model_text(read_content(checked_xml(xml)))


def _set_formula(part, formula):
    math = libsbml.parseL3Formula(str(formula))
    assert math, formula
    part.setMath(math)


class SbmlDocument:
    """An SBML model of level 3, built a part at a time. As a string it is the file.

    Formulas are numbers, or are in libSBML's own text form.
    """

    def __init__(self):
        self.document = libsbml.SBMLDocument(3, 2)
        self.model = self.document.createModel()

    def __str__(self):
        return libsbml.writeSBMLToString(self.document)

    def add_compartment(self, name, size, constant=True):
        compartment = self.model.createCompartment()
        compartment.setId(name)
        compartment.setSize(size)
        compartment.setConstant(constant)
        compartment.setSpatialDimensions(3)

    def add_species(
        self, name, compartment, value=0, *, is_amount=False, only_substance=False, boundary=False
    ):
        """Adds a species, whose initial `value` is a concentration unless it `is_amount`."""
        species = self.model.createSpecies()
        species.setId(name)
        species.setCompartment(compartment)
        species.setConstant(False)
        species.setHasOnlySubstanceUnits(only_substance)
        species.setBoundaryCondition(boundary)
        if is_amount:
            species.setInitialAmount(value)
        else:
            species.setInitialConcentration(value)

    def add_parameter(self, name, value=0, constant=True):
        parameter = self.model.createParameter()
        parameter.setId(name)
        parameter.setValue(value)
        parameter.setConstant(constant)

    def add_initial_assignment(self, name, formula):
        assignment = self.model.createInitialAssignment()
        assignment.setSymbol(name)
        _set_formula(assignment, formula)

    def add_assignment_rule(self, name, formula):
        rule = self.model.createAssignmentRule()
        rule.setVariable(name)
        _set_formula(rule, formula)

    def add_rate_rule(self, name, formula):
        rule = self.model.createRateRule()
        rule.setVariable(name)
        _set_formula(rule, formula)

    def add_reaction(self, reactants, products, law, local_parameters=None):
        """Adds a reaction. `reactants` and `products` map species to their stoichiometry."""
        reaction = self.model.createReaction()
        reaction.setId(f"reaction{self.model.getNumReactions()}")
        reaction.setReversible(False)
        sides = ((reactants, reaction.createReactant), (products, reaction.createProduct))
        for counts, create_reference in sides:
            for species, count in counts.items():
                reference = create_reference()
                reference.setSpecies(species)
                reference.setStoichiometry(count)
                reference.setConstant(True)
        kinetic_law = reaction.createKineticLaw()
        _set_formula(kinetic_law, law)
        for name, value in (local_parameters or {}).items():
            parameter = kinetic_law.createLocalParameter()
            parameter.setId(name)
            parameter.setValue(value)

    def add_event(
        self,
        trigger,
        assignments,
        *,
        reads_at_trigger=True,
        can_fire_at_start=True,
        delay=None,
        persistent=True,
    ):
        event = self.model.createEvent()
        event.setId(f"event{self.model.getNumEvents()}")
        event.setUseValuesFromTriggerTime(reads_at_trigger)
        condition = event.createTrigger()
        condition.setInitialValue(not can_fire_at_start)
        condition.setPersistent(persistent)
        _set_formula(condition, trigger)
        if delay is not None:
            _set_formula(event.createDelay(), delay)
        for name, formula in assignments.items():
            assignment = event.createEventAssignment()
            assignment.setVariable(name)
            _set_formula(assignment, formula)
