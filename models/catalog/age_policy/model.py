"""Declares `age-policy` from the other files here, with the series and outcomes that it reports."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

import sympy as sp

from ...common.messages import Message
from ...declaration import (
    DAY,
    Chart,
    Deciding,
    Fitting,
    Group,
    Headline,
    Model,
    Requirement,
    Series,
    Term,
    Total,
    UsualDoubt,
)
from .. import _parts as parts
from . import equations, inputs, options, start
from .equations import E_TRACED, E_UNTRACED, B, D, I, N, Q, R, S, V
from .inputs import GROUPS, STATUSES

#: States are shares of the population, and series count people.
people = partial(parts.people, scale=N)


def infection_risk(status: str, group: Group) -> sp.Expr:
    return inputs.beta[status][group].handle


def severe_illness_risk(status: str, group: Group) -> sp.Expr:
    return inputs.beta[status][group] * equations.severity_shares(status, group)["severe"]


def doses_do_no_harm(group: Group) -> list[Requirement]:
    """Returns the expectations that no dose makes infection, or severe illness, likelier."""
    # Each harm in words, its risk, and the parameters that a warning points to.
    harms: list[tuple[str, Callable[[str, Group], sp.Expr], Mapping[str, inputs.Family]]] = [
        ("be infected", infection_risk, inputs.beta),
        ("fall severely ill", severe_illness_risk, inputs.severe),
    ]
    expectations = []
    for (before, after), dose in zip(pairwise(STATUSES), ("vaccinating", "boosting"), strict=True):
        for harm, risk, parameters in harms:
            names = [parameters[after][group].name, parameters[before][group].name]
            message = Message(
                "Among {people}, the {more} are likelier than the {less} to {harm}, so {dose} "
                "them can cost lives here. Compare {names:inputs}.",
                code="dose-does-harm",
                people=group.people,
                more=after,
                less=before,
                harm=harm,
                dose=dose,
                names=names,
            )
            risk_removed = risk(before, group) - risk(after, group)
            expectations.append(Requirement(risk_removed, message, tuple(names)))
    return expectations


def all_cases(*severities: str) -> sp.Expr:
    """Returns the cases of these severities in all groups, whether isolated or not."""
    return sum(I[severity][k] + Q[severity][k] for severity in severities for k in GROUPS)


def contacts_given_up() -> sp.Expr:
    """Returns the share of all contacts that distancing removes."""
    pairs_kept_apart = sum(
        inputs.population[j] * inputs.population[k] * (1 - equations.contacts_kept(j, k))
        for j in GROUPS
        for k in GROUPS
    )
    return pairs_kept_apart / N**2


infections = parts.totals(
    GROUPS,
    "infections",
    "Infections so far",
    "X",
    lambda group: sum(flow.rate for flow in equations.infection_flows(group)),
)
restriction = Total("restriction_days", "Days of restriction", "L", contacts_given_up())
asymptomatic = Term("silent", "All cases without symptoms", "Z^a", all_cases("asymptomatic"))
symptomatic = Term("ill", "All cases with symptoms", "Z^s", all_cases("symptomatic", "severe"))
illness_days = Total(
    "burden",
    "Weighted days of illness",
    "W",
    inputs.weight_asymptomatic * asymptomatic + inputs.weight_symptomatic * symptomatic,
)
#: The paper's objective, in shares of the population: the dead, plus the mean weighted illness.
cost = sum(D.values()) + illness_days / DAY
icu_beds = Series("beds", "ICU beds", inputs.icu_beds, "beds")

DEATHS = Headline("deaths:final", "Deaths", "deaths")
PEAK = Headline("severe:peak", "Peak severe cases", "severe cases at the peak")

MODEL = Model(
    name="age-policy",
    title="Policy by age",
    question="Which measure, in which age group, saves the most lives?",
    source=options.SOURCE,
    notes=options.NOTES,
    parameters=inputs.PARAMETERS,
    flows=[flow for group in GROUPS for flow in equations.flows(group)],
    initial={
        state: value for group in GROUPS for state, value in start.initial_state(group).items()
    },
    population=N,
    requirements=[requirement for group in GROUPS for requirement in start.requirements(group)],
    expectations=[expectation for group in GROUPS for expectation in doses_do_no_harm(group)],
    fastest_rates=equations.fastest_rates(),
    min_steps=4,
    series=[
        people("susceptible", "Susceptible", S),
        people("vaccinated", "Vaccinated", V),
        people("boosted", "Boosted", B),
        people("exposed", "Exposed", *E_UNTRACED.values(), *E_TRACED.values()),
        people("infectious", "Infectious", *I.values()),
        people("isolated", "Isolated", *Q.values()),
        people("active", "Active cases", *I.values(), *Q.values()),
        people("severe", "Severe cases", equations.severe_cases, limit=icu_beds),
        replace(people("in_icu", "In intensive care", equations.treated), ceiling="beds"),
        people("recovered", "Recovered", R),
        people("deaths", "Deaths", D),
        people("new_infections", "New infections", infections, daily=True),
        parts.rt(equations.reproduction_number()),
    ],
    outcomes=[
        Series("cost", "Cost", cost, unit=""),
        Series(restriction.name, restriction.label, restriction, "days"),
    ],
    presets=options.PRESETS,
    policies=options.POLICIES,
    headlines=[
        DEATHS,
        PEAK,
        Headline("severe:days_over", "Days over ICU beds"),
        parts.LAST_RT,
    ],
    fitting=Fitting(series="in_icu", free={"tracing_young": (0, 1), "contact_adult": (0.1, 1)}),
    questions=options.QUESTIONS,
    measures=options.MEASURES,
    deciding=Deciding(
        doubts=[
            UsualDoubt("infectious_days", "How long a case is infectious", (0.8, 1.2)),
            UsualDoubt("immunity_days", "How long immunity lasts", (0.5, 2)),
        ],
        lasting_immunity={"immunity_days": 1e9},
    ),
    goals=[DEATHS, PEAK, Headline("cost", "Cost (deaths and illness)")],
    burdens=[Headline(restriction.name, restriction.label, "days of restriction")],
    charts=[
        Chart("Severe cases", ("severe",), by_group=True),
        Chart("Deaths by age", ("deaths",), by_group=True),
        parts.RT_CHART,
    ],
    variants=("pooled_icu",),
)
