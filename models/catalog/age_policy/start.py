"""The state of `age-policy` on day 0, and the joint limits on its parameters that this needs.

The paper prints no initial state. This one is built from reported cases and vaccine coverage.
"""

import sympy as sp

from ...common.messages import Message
from ...declaration import Formula, Group, Requirement, Stock
from .._parts import TINY
from . import inputs
from .equations import E_UNTRACED, SEVERITIES, UNINFECTED, I, N, R, severity_shares
from .inputs import STATUSES


def initial_state(group: Group) -> dict[Stock, Formula]:
    """Returns the group's states on day 0, as shares of the whole population."""
    coverage = _coverage(group)
    case_share = _case_shares(group)
    people: dict[Stock, Formula] = {R[group]: inputs.start_recovered[group]}
    for status in STATUSES:
        people[UNINFECTED[status][group]] = _uninfected(group) * coverage[status]
        people[E_UNTRACED[status][group]] = _exposed(group) * case_share[status]
    for severity in SEVERITIES:
        share = sum(
            case_share[status] * severity_shares(status, group)[severity] for status in STATUSES
        )
        people[I[severity][group]] = inputs.start_infectious[group] * share
    return {state: count / N for state, count in people.items()}


def requirements(group: Group) -> list[Requirement]:
    """Returns the limits that keep every compartment of the group from starting negative."""
    return [_cases_fit(group), _boosted_are_vaccinated(group)]


def _exposed(group: Group) -> sp.Expr:
    """Returns the exposed people that keep the infectious at their starting level."""
    return inputs.start_infectious[group] * inputs.latent_days / inputs.infectious_days


def _uninfected(group: Group) -> sp.Expr:
    """Returns the people who start in S, V or B."""
    return (
        inputs.population[group]
        - inputs.start_infectious[group]
        - _exposed(group)
        - inputs.start_recovered[group]
    )


def _coverage(group: Group) -> dict[str, Formula]:
    """Returns the share of the uninfected that has each status."""
    vaccinated = inputs.start_vaccinated[group]
    boosted = inputs.start_boosted[group]
    return {"unvaccinated": 1 - vaccinated, "vaccinated": vaccinated - boosted, "boosted": boosted}


def _case_shares(group: Group) -> dict[str, sp.Expr]:
    """Returns the share of the first cases that has each status.

    They are spread in proportion to who gets infected, or by coverage alone if nobody can be.
    """
    coverage = _coverage(group)
    mean_beta = sum(inputs.beta[status][group] * coverage[status] for status in STATUSES)
    shares = {}
    for status in STATUSES:
        relative_risk = inputs.beta[status][group] / mean_beta
        shares[status] = coverage[status] * sp.Piecewise(
            (relative_risk, mean_beta > TINY), (1, True)
        )
    return shares


def _cases_fit(group: Group) -> Requirement:
    """Returns the requirement that the group holds its infectious, exposed and recovered."""
    infectious = inputs.start_infectious[group].name
    recovered = inputs.start_recovered[group].name
    population = inputs.population[group].name
    message = Message(
        "There are more cases than people among {people}: {infectious:input}, the exposed "
        "that come with them ({latent:input} / {lasting:input} each) and {recovered:input} "
        "add up to more than {population:input}.",
        code="more-cases-than-group",
        people=group.people,
        infectious=infectious,
        latent="latent_days",
        lasting="infectious_days",
        recovered=recovered,
        population=population,
    )
    return Requirement(_uninfected(group), message, (infectious, recovered, population))


def _boosted_are_vaccinated(group: Group) -> Requirement:
    """Returns the requirement that no more people start boosted than vaccinated."""
    boosted = inputs.start_boosted[group]
    vaccinated = inputs.start_vaccinated[group]
    message = Message(
        "{boosted:input} may not exceed {vaccinated:input}, which includes the boosted.",
        code="boosted-exceed-vaccinated",
        boosted=boosted.name,
        vaccinated=vaccinated.name,
    )
    return Requirement(vaccinated - boosted, message, (boosted.name, vaccinated.name))
