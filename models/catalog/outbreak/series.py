"""The series that a run of `outbreak` reports, and the running totals behind them."""

from functools import partial

import sympy as sp

from ...declaration import Group, Series, SpectralRadius, Total
from .. import _parts as parts
from .._parts import people
from . import equations, inputs
from .equations import GROUP_PAIRS, A, D, E, H, I, Q, R, S, Stage, T, V, W, no_bed_share, patients
from .place import GROUPS

totals = partial(parts.totals, GROUPS)


def inflow(group: Group, *stages: Stage) -> sp.Expr:
    """Returns how many of a group's people enter these stages in a day."""
    targets = [family[group] for stage in stages for family in stage.values()]
    return sum(flow.rate for flow in equations.FLOWS_BY_GROUP[group] if flow.target in targets)


def daily_doses(group: Group) -> sp.Expr:
    return sum(flow.rate for flow in equations.dose_flows(group))


def contacts_given_up() -> sp.Expr:
    """Returns the share of everyone's contacts that distancing and shielding remove."""
    removed = []
    for k, j in GROUP_PAIRS:
        for setting, share_kept in inputs.contact.items():
            share_removed = 1 - share_kept * equations.shielding(k, j)
            removed.append(
                inputs.population[k] * share_removed * inputs.contact_matrices[setting][k][j]
            )
    normal = sum(inputs.population[k] * equations.normal_contacts(k, j) for k, j in GROUP_PAIRS)
    return sum(removed) / equations.nonzero(normal)


def reproduction_number() -> sp.Expr:
    """Returns Rt, the spectral radius of the next-generation matrix."""
    exposable = {k: S[k] + W[k] + (1 - inputs.efficacy_infection) * V[k] for k in GROUPS}
    radius = SpectralRadius(*(exposable[k] * equations.mixing[k, j] for k, j in GROUP_PAIRS))
    share_at_large = (1 - inputs.isolation) * (1 - inputs.tracing)
    return radius * equations.season * equations.spreading_days(share_at_large)


infections = totals("infections", "Infections so far", "X", lambda group: inflow(group, E, T))
cases = totals("cases", "Cases so far", "X^I", lambda group: inflow(group, I, Q))
admissions = totals("admissions", "Admissions so far", "X^H", lambda group: inflow(group, H))
doses_given = totals("doses_given", "Doses given", "X^V", daily_doses)
doses_unused = Total(
    "doses_unused",
    "Doses unused",
    "X^U",
    equations.supply - equations.share_served * equations.queue,
)
restriction_days = Total("restriction_days", "Days of restriction", "X^R", contacts_given_up())
school_days_lost = Total(
    "school_days_lost", "School days lost", "X^S", 1 - inputs.contact["school"]
)

without_bed = {group: patients[group] * no_bed_share[group] for group in GROUPS}
with_bed = {group: patients[group] * (1 - no_bed_share[group]) for group in GROUPS}
life_years_lost = {group: D[group] * inputs.life_expectancy[group] for group in GROUPS}

SERIES = [
    people("susceptible", "Susceptible", S, W),
    people("protected", "Protected by a vaccine", V),
    people("active", "Active cases", *A.values(), *I.values(), *Q.values()),
    people("recovered", "Recovered", *R.values()),
    people("deaths", "Deaths", D),
    people("hospital", "Patients", patients, limit=Series("beds", "Beds", inputs.beds, "beds")),
    people("without_bed", "Patients with no bed", without_bed),
    people("icu", "In intensive care", with_bed, scale=inputs.icu_share),
    people("new_infections", "New infections", infections, daily=True),
    people("new_cases", "New cases", cases, daily=True),
    people("new_admissions", "New admissions", admissions, daily=True),
    people("new_deaths", "New deaths", D, daily=True),
    people("infections", "Infections so far", infections),
    people("cases", "Cases so far", cases),
    people("admissions", "Admissions so far", admissions),
    people("doses_given", "Doses given", doses_given, unit="doses"),
    *parts.levels(doses_unused, unit="doses"),
    *parts.levels(restriction_days, school_days_lost, unit="days"),
    people("life_years_lost", "Life years lost", life_years_lost, unit="years"),
    parts.rt(reproduction_number()),
    parts.flag(
        "limited_by_demand",
        "Doses go unused",
        equations.queue < equations.queue_that_uses_all_doses,
    ),
]
