"""Vaccination, boosters, distancing, tracing and triage by age, after Hante and Meng.

States are shares of the whole population. The equations hold for any number of groups; the
tables in `_age_inputs` give Germany's three.
"""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import sympy as sp

from ...common.messages import Message
from ...declaration import (
    DAY,
    Chart,
    Fitting,
    Flow,
    Formula,
    Group,
    Headline,
    Measure,
    Model,
    Question,
    Requirement,
    Series,
    SpectralRadius,
    Stock,
    Term,
    Total,
    either,
)
from .. import _parts as parts
from .._parts import LAST_RT, RT_CHART, TINY, rt
from . import inputs as p
from .inputs import GROUPS, STATUSES

SEVERITIES = {"asymptomatic": "a", "symptomatic": "s", "severe": "v"}
compartments, terms = partial(parts.compartments, GROUPS), partial(parts.terms, GROUPS)


S = compartments("susceptible", "Susceptible", "S", 0, 0)
V = compartments("vaccinated", "Vaccinated", "V", 0, 1)
B = compartments("boosted", "Boosted", "B", 0, 2)
M = dict(zip(STATUSES, (S, V, B), strict=True))
En = {
    m: compartments(f"untraced_{m}", "Exposed, untraced", f"E^{{n,{m[0]}}}", 1.25, 0.5)
    for m in STATUSES
}
Et = {
    m: compartments(f"traced_{m}", "Exposed, traced", f"E^{{t,{m[0]}}}", 1.25, 1.5)
    for m in STATUSES
}
I = {
    c: compartments(f"infectious_{c}", "Infectious", f"I^{x}", 2.25, 0.5)
    for c, x in SEVERITIES.items()
}
Q = {
    c: compartments(f"isolated_{c}", "Isolated", f"Q^{x}", 2.25, 1.5) for c, x in SEVERITIES.items()
}
R = compartments("recovered", "Recovered", "R", 3.35, 0.5)
D = compartments("deaths", "Dead", "D", 3.35, 1.5)
N = Term("population", "Population", "N", sum(p.population.values()))
people = partial(parts.people, scale=N)


def contact(j: Group, k: Group) -> sp.Expr:
    return sp.Min(p.contact[j], p.contact[k])


def both_traced(j: Group, k: Group) -> sp.Expr:
    return p.tracing[j] * p.tracing[k]


def severity_split(m: str, k: Group) -> dict[str, Formula]:
    eta, nu = p.asymptomatic[m][k], p.severe[m][k]
    return {"asymptomatic": eta, "symptomatic": (1 - eta) * (1 - nu), "severe": (1 - eta) * nu}


sick = terms("sick", "With symptoms", "Y", lambda k: I["symptomatic"][k] + I["severe"][k])
traced = terms(
    "traced",
    "Infectious contacts that are traced",
    r"\tau",
    lambda k: sum(contact(j, k) * both_traced(j, k) * sick[j] for j in GROUPS),
)
untraced = terms(
    "untraced",
    "Infectious contacts that are not traced",
    r"\lambda",
    lambda k: sum(contact(j, k) * (I["asymptomatic"][j] + sick[j]) for j in GROUPS) - traced[k],
)

C = terms("severe", "Severe cases", "C", lambda k: I["severe"][k] + Q["severe"][k])
offered = terms("offered", "Severe cases offered a bed", "O", lambda k: p.triage[k] * C[k])
served = Term(
    "served",
    "Share of offers that the pooled beds can meet",
    r"\theta",
    sp.Min(1, p.icu_beds / N / sp.Max(sum(offered.values()), TINY)),
)
treated = terms(
    "treated",
    "In intensive care",
    "H",
    lambda k: either(p.pooled_icu, offered[k] * served, sp.Min(offered[k], p.icu_beds / N)),
)
dying = terms(
    "dying",
    "Deaths a day; having no bed doubles the risk",
    r"\delta",
    lambda k: p.lethality[k] * (2 * C[k] - treated[k]) / p.infectious_days,
)


def infection_flows(k: Group) -> list[Flow]:
    return [
        Flow(M[m][k], exposed[m][k], p.beta[m][k] * contacts[k] * M[m][k])
        for m in STATUSES
        for exposed, contacts in ((En, untraced), (Et, traced))
    ]


def flows(k: Group) -> list[Flow]:
    return [
        Flow(S[k], V[k], p.vaccination[k] * S[k] / p.vaccine_days, "vaccination"),
        Flow(V[k], B[k], p.booster[k] * V[k] / p.booster_days, "booster"),
        *infection_flows(k),
        *(
            Flow(exposed[m][k], ill[c][k], share * exposed[m][k] / p.latent_days)
            for exposed, ill in ((En, I), (Et, Q))
            for m in STATUSES
            for c, share in severity_split(m, k).items()
        ),
        *(Flow(ill[c][k], R[k], ill[c][k] / p.infectious_days) for ill in (I, Q) for c in ill),
        # Everyone leaves I and Q towards R, and the dying are diverted from that stream.
        Flow(R[k], D[k], dying[k], origins=(I["severe"][k], Q["severe"][k])),
        *(
            Flow(immune[k], S[k], immune[k] / p.immunity_days, "waning" if immune is R else "")
            for immune in (V, B, R)
        ),
    ]


def exposed_at_start(k: Group) -> sp.Expr:
    return p.start_infectious[k] * p.latent_days / p.infectious_days


def uninfected_at_start(k: Group) -> sp.Expr:
    return p.population[k] - p.start_infectious[k] - exposed_at_start(k) - p.start_recovered[k]


def initial_state(k: Group) -> dict[Stock, Formula]:
    vaccinated, boosted = p.start_vaccinated[k], p.start_boosted[k]
    cover = dict(zip(STATUSES, (1 - vaccinated, vaccinated - boosted, boosted), strict=True))
    # The first cases are spread in proportion to who gets infected; by cover alone if nobody can.
    risk = sum(p.beta[m][k] * cover[m] for m in STATUSES)
    weight = {
        m: cover[m] * sp.Piecewise((p.beta[m][k] / risk, risk > TINY), (1, True)) for m in STATUSES
    }
    people: dict[Stock, Formula] = {R[k]: p.start_recovered[k]}
    for m in STATUSES:
        people[M[m][k]] = uninfected_at_start(k) * cover[m]
        people[En[m][k]] = exposed_at_start(k) * weight[m]
    for c in SEVERITIES:
        share = sum(weight[m] * severity_split(m, k)[c] for m in STATUSES)
        people[I[c][k]] = p.start_infectious[k] * share
    return {state: count / N for state, count in people.items()}


def requirements(k: Group) -> list[Requirement]:
    infectious, recovered, population, boosted, vaccinated = (
        family[k].name
        for family in (
            p.start_infectious,
            p.start_recovered,
            p.population,
            p.start_boosted,
            p.start_vaccinated,
        )
    )
    return [
        Requirement(
            uninfected_at_start(k),
            Message(
                "There are more cases than people among {people}: {infectious:input}, the exposed "
                "that come with them ({latent:input} / {lasting:input} each) and {recovered:input} "
                "add up to more than {population:input}.",
                code="more-cases-than-group",
                people=k.people,
                infectious=infectious,
                latent="latent_days",
                lasting="infectious_days",
                recovered=recovered,
                population=population,
            ),
            (infectious, recovered, population),
        ),
        Requirement(
            p.start_vaccinated[k] - p.start_boosted[k],
            Message(
                "{boosted:input} may not exceed {vaccinated:input}, which includes the boosted.",
                code="boosted-exceed-vaccinated",
                boosted=boosted,
                vaccinated=vaccinated,
            ),
            (boosted, vaccinated),
        ),
    ]


def expectations(k: Group) -> list[Requirement]:
    """Each dose leaves people no likelier to be infected, nor to fall severely ill."""
    found = []
    for (less, more), dose in zip(pairwise(STATUSES), ("vaccinating", "boosting"), strict=True):
        for family, harm in ((p.beta, "be infected"), (p.severe, "fall severely ill")):
            risk = {
                m: p.beta[m][k] * (severity_split(m, k)["severe"] if family is p.severe else 1)
                for m in (less, more)
            }
            names = [family[m][k].name for m in (more, less)]
            message = Message(
                "Among {people}, the {more} are likelier than the {less} to {harm}, so {dose} "
                "them can cost lives here. Compare {names:inputs}.",
                code="dose-does-harm",
                people=k.people,
                more=more,
                less=less,
                harm=harm,
                dose=dose,
                names=names,
            )
            found.append(Requirement(risk[less] - risk[more], message, tuple(names)))
    return found


def next_generation(k: Group, j: Group) -> sp.Expr:
    """One entry of the next-generation matrix, folded to one row and column a group.

    The matrix over all En classes is a product A B through the groups' forces of infection, so
    the smaller B A has the same spectral radius.
    """
    spreaders = sum(
        p.beta[m][j] * M[m][j] * (1 - both_traced(j, k) * (1 - p.asymptomatic[m][j]))
        for m in STATUSES
    )
    return contact(j, k) * p.infectious_days * spreaders


def ill(*severities: str) -> sp.Expr:
    return sum(I[c][k] + Q[c][k] for c in severities for k in GROUPS)


def fastest_rates() -> list[Formula]:
    betas = (p.beta[m][k] * p.contact[k] for m in STATUSES for k in GROUPS)
    infection = sp.Max(*betas, evaluate=False)
    onset, recovery = 1 / p.latent_days, 1 / p.infectious_days
    growth = (sp.sqrt((onset - recovery) ** 2 + 4 * infection * onset) - onset - recovery) / 2
    return [
        infection,
        onset,
        1 / p.immunity_days,
        *(p.vaccination[k] / p.vaccine_days for k in GROUPS),
        *(p.booster[k] / p.booster_days for k in GROUPS),
        # Deaths have a kink where severe cases cross the beds. Stepping over it costs up to
        # (h r)^2 / 24 if they rise or fall at the rate r, so those rates count several times.
        3.6 * growth,
        3.6 * recovery,
    ]


infections = parts.totals(
    GROUPS,
    "infections",
    "Infections so far",
    "X",
    lambda k: sum(f.rate for f in infection_flows(k)),
)
given_up = (
    sum(p.population[j] * p.population[k] * (1 - contact(j, k)) for j in GROUPS for k in GROUPS)
    / N**2
)
restriction = Total("restriction_days", "Days of restriction", "L", given_up)
burden = Total(
    "burden",
    "Weighted days of illness",
    "W",
    p.weight_asymptomatic * Term("silent", "All cases without symptoms", "Z^a", ill("asymptomatic"))
    + p.weight_symptomatic
    * Term("ill", "All cases with symptoms", "Z^s", ill("symptomatic", "severe")),
)

DEATHS = Headline("deaths:final", "Deaths", "deaths")
PEAK = Headline("severe:peak", "Peak severe cases", "severe cases at the peak")

DISTANCING = {p.contact[k].name: (0.2, 1) for k in GROUPS}
#: A day of distancing costs in proportion to the people who keep it.
HEADS = dict(zip(DISTANCING, (0.167, 0.54, 0.293), strict=True))

MODEL = Model(
    name="age-policy",
    title="Policy by age",
    question="Which measure, in which age group, saves the most lives?",
    source="Falk M. Hante and Shanshan Meng, Sensitivity-based decision support for critical "
    "measures using the example of COVID-19 dynamics. Starting values are derived from Robert "
    "Koch-Institut case and vaccination data.",
    notes=p.NOTES,
    parameters=p.PARAMETERS,
    flows=[flow for k in GROUPS for flow in flows(k)],
    initial={state: value for k in GROUPS for state, value in initial_state(k).items()},
    population=N,
    requirements=[requirement for k in GROUPS for requirement in requirements(k)],
    expectations=[expected for k in GROUPS for expected in expectations(k)],
    fastest_rates=fastest_rates(),
    min_steps=4,
    series=[
        people("susceptible", "Susceptible", S),
        people("vaccinated", "Vaccinated", V),
        people("boosted", "Boosted", B),
        people("exposed", "Exposed", *En.values(), *Et.values()),
        people("infectious", "Infectious", *I.values()),
        people("isolated", "Isolated", *Q.values()),
        people("active", "Active cases", *I.values(), *Q.values()),
        people("severe", "Severe cases", C, limit=Series("beds", "ICU beds", p.icu_beds, "beds")),
        replace(people("in_icu", "In intensive care", treated), ceiling="beds"),
        people("recovered", "Recovered", R),
        people("deaths", "Deaths", D),
        people("new_infections", "New infections", infections, daily=True),
        rt(SpectralRadius(*(next_generation(k, j) for k in GROUPS for j in GROUPS))),
    ],
    outcomes=[
        Series("cost", "Cost", sum(D.values()) + burden / DAY, ""),
        Series(restriction.name, restriction.label, restriction, "days"),
    ],
    presets=p.PRESETS,
    policies=p.POLICIES,
    headlines=[
        DEATHS,
        PEAK,
        Headline("severe:days_over", "Days over ICU beds"),
        LAST_RT,
    ],
    fitting=Fitting("in_icu", {"tracing_young": (0, 1), "contact_adult": (0.1, 1)}),
    questions=[
        Question(
            "Fewest deaths for the same total distancing",
            "deaths:final",
            DISTANCING,
            switches=2,
            prices=HEADS,
        ),
        Question(
            "Least distancing that keeps severe cases within the beds",
            "effort",
            DISTANCING,
            switches=2,
            prices=HEADS,
            cap="severe",
        ),
    ],
    measures=[
        Measure("Schools close", {"contact_young": 0.3}, day=14, length=42),
        Measure("Shielding", {"contact_senior": 0.5}, day=7, length=56),
        Measure(
            "Lockdown",
            dict.fromkeys(DISTANCING, 0.4),
            when="severe",
            above=12_000,
            below=8_000,
            delay=3,
        ),
    ],
    goals=[DEATHS, PEAK, Headline("cost", "Cost (deaths and illness)")],
    burdens=[Headline(restriction.name, restriction.label, "days of restriction")],
    charts=[
        Chart("Severe cases", ("severe",), by_group=True),
        Chart("Deaths by age", ("deaths",), by_group=True),
        RT_CHART,
    ],
    variants=("pooled_icu",),
)
