"""The state of `outbreak` on day 0, and the joint limits on its parameters that this needs."""

import sympy as sp

from ...common.messages import Message
from ...declaration import Formula, Group, Requirement, Stock, Term
from . import inputs
from .equations import (
    SMALLEST_DENOMINATOR,
    UNVACCINATED,
    VACCINATED,
    A,
    E,
    H,
    I,
    N,
    R,
    S,
    V,
    nonzero,
)
from .place import GROUPS, SITING

_at_risk = Term(
    "at_risk",
    "People who would need a bed",
    "N^h",
    sum(inputs.population[group] * inputs.hospitalised[group] for group in GROUPS),
)


def initial_state(group: Group) -> dict[Stock, Formula]:
    """Returns the group's states on day 0. The first cases and patients are all unvaccinated."""
    # The infected are spread over the stages by the days that one infection spends in each.
    days_by_stage = {
        E[UNVACCINATED][group]: inputs.latent_days,
        A[UNVACCINATED][group]: inputs.asymptomatic * inputs.asymptomatic_days,
        I[UNVACCINATED][group]: (1 - inputs.asymptomatic) * inputs.infectious_days,
    }
    infected = inputs.start_infected * inputs.population[group] / N
    infected_per_day = infected / sum(days_by_stage.values())
    state: dict[Stock, Formula] = {
        stage: infected_per_day * days for stage, days in days_by_stage.items()
    }

    unvaccinated = _well_people(group) * (1 - inputs.start_vaccinated[group])
    vaccinated = _well_people(group) * inputs.start_vaccinated[group]
    return state | {
        R[UNVACCINATED][group]: unvaccinated * inputs.start_immune,
        S[group]: unvaccinated * (1 - inputs.start_immune),
        R[VACCINATED][group]: vaccinated * inputs.start_immune,
        V[group]: vaccinated * (1 - inputs.start_immune),
        H[UNVACCINATED][group]: _patients(group),
    }


def requirements() -> list[Requirement]:
    """Returns the limits that there is somebody, and that no compartment starts negative."""
    at_least_one_person = Requirement(
        margin=sum(inputs.population.values()) - 1,
        message=Message("The age groups must hold at least one person.", code="empty-groups"),
        names=tuple(SITING.populations),
    )
    return [at_least_one_person, *(_cases_fit(group) for group in GROUPS)]


def _patients(group: Group) -> sp.Expr:
    """Returns the group's part of the first patients.

    They are spread by the risk of needing a bed, or by population alone if nobody has that risk.
    """
    share_per_person = sp.Piecewise(
        (inputs.hospitalised[group] / nonzero(_at_risk), _at_risk > SMALLEST_DENOMINATOR),
        (1 / N, True),
    )
    return inputs.start_hospital * inputs.population[group] * share_per_person


def _well_people(group: Group) -> sp.Expr:
    """Returns the group's people who start neither infected nor needing a bed."""
    return inputs.population[group] * (1 - inputs.start_infected / N) - _patients(group)


def _cases_fit(group: Group) -> Requirement:
    """Returns the requirement that the group holds its part of the first cases and patients."""
    infected = inputs.start_infected.name
    patients = inputs.start_hospital.name
    population = inputs.population[group].name
    message = Message(
        "There are more cases than people among {people}: their parts of {infected:input} and "
        "{patients:input} add up to more than {population:input}.",
        code="start-does-not-fit",
        people=group.people,
        infected=infected,
        patients=patients,
        population=population,
    )
    return Requirement(_well_people(group), message, (infected, patients, population))
