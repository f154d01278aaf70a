"""The compartments and flows of `age-policy`.

States are shares of the whole population. The equations hold for any number of groups; the tables
in `inputs.py` give Germany's three. Each group has these compartments:

    S, V, B                 uninfected, and unvaccinated, vaccinated or boosted: their *status*
    E_UNTRACED, E_TRACED    exposed, by status. The traced will be isolated when they fall ill.
    I, Q                    infectious at large, and isolated, by *severity*
    R, D                    recovered, and dead

In formulas, k is the group in question and j a group that it meets.
"""

from functools import partial

import sympy as sp

from ...declaration import Flow, Formula, Group, SpectralRadius, Term, either
from .. import _parts as parts
from .._parts import TINY
from . import inputs
from .inputs import GROUPS, STATUSES

#: Each severity of illness, with the letter that marks it in symbols.
SEVERITIES = {"asymptomatic": "a", "symptomatic": "s", "severe": "v"}
#: Deaths have a kink where severe cases cross the beds. A step of length h over it costs up to
#: (h r)^2 / 24 if they rise or fall at the rate r, so such rates count this many times.
KINK_FACTOR = 3.6

compartments = partial(parts.compartments, GROUPS)
terms = partial(parts.terms, GROUPS)

# The two numbers are the column and the row in the flow diagram.
S = compartments("susceptible", "Susceptible", "S", 0, 0)
V = compartments("vaccinated", "Vaccinated", "V", 0, 1)
B = compartments("boosted", "Boosted", "B", 0, 2)
UNINFECTED = dict(zip(STATUSES, (S, V, B), strict=True))
E_UNTRACED = {
    status: compartments(
        f"untraced_{status}", "Exposed, untraced", f"E^{{n,{status[0]}}}", 1.25, 0.5
    )
    for status in STATUSES
}
E_TRACED = {
    status: compartments(f"traced_{status}", "Exposed, traced", f"E^{{t,{status[0]}}}", 1.25, 1.5)
    for status in STATUSES
}
I = {
    severity: compartments(f"infectious_{severity}", "Infectious", f"I^{letter}", 2.25, 0.5)
    for severity, letter in SEVERITIES.items()
}
Q = {
    severity: compartments(f"isolated_{severity}", "Isolated", f"Q^{letter}", 2.25, 1.5)
    for severity, letter in SEVERITIES.items()
}
R = compartments("recovered", "Recovered", "R", 3.35, 0.5)
D = compartments("deaths", "Dead", "D", 3.35, 1.5)
N = Term("population", "Population", "N", sum(inputs.population.values()))


# Transmission


def contacts_kept(group: Group, other: Group) -> sp.Expr:
    """Returns the share of normal contacts between two groups, which the stricter one decides."""
    return sp.Min(inputs.contact[group], inputs.contact[other])


def both_traced(group: Group, other: Group) -> sp.Expr:
    """Returns the chance that both people in a contact use the tracing app."""
    return inputs.tracing[group] * inputs.tracing[other]


with_symptoms = terms("sick", "With symptoms", "Y", lambda k: I["symptomatic"][k] + I["severe"][k])
traced_contacts = terms(
    "traced",
    "Infectious contacts that are traced",
    r"\tau",
    lambda k: sum(contacts_kept(j, k) * both_traced(j, k) * with_symptoms[j] for j in GROUPS),
)


def infectious_contacts(group: Group) -> sp.Expr:
    """Returns the group's contacts with the infectious, as a share of its normal contacts."""
    return sum(contacts_kept(j, group) * (I["asymptomatic"][j] + with_symptoms[j]) for j in GROUPS)


untraced_contacts = terms(
    "untraced",
    "Infectious contacts that are not traced",
    r"\lambda",
    lambda k: infectious_contacts(k) - traced_contacts[k],
)


# Intensive care

severe_cases = terms("severe", "Severe cases", "C", lambda k: I["severe"][k] + Q["severe"][k])
offered = terms(
    "offered", "Severe cases offered a bed", "O", lambda k: inputs.triage[k] * severe_cases[k]
)
beds = inputs.icu_beds / N
offers_met = Term(
    "served",
    "Share of offers that the pooled beds can meet",
    r"\theta",
    sp.Min(1, beds / sp.Max(sum(offered.values()), TINY)),
)
treated = terms(
    "treated",
    "In intensive care",
    "H",
    lambda k: either(inputs.pooled_icu, on=offered[k] * offers_met, off=sp.Min(offered[k], beds)),
)
dying = terms(
    "dying",
    "Deaths a day; having no bed doubles the risk",
    r"\delta",
    lambda k: inputs.lethality[k] * (2 * severe_cases[k] - treated[k]) / inputs.infectious_days,
)


# Flows


def flows(group: Group) -> list[Flow]:
    """Returns every flow within one age group."""
    return [
        *dose_flows(group),
        *infection_flows(group),
        *onset_flows(group),
        *recovery_and_death_flows(group),
        *waning_flows(group),
    ]


def dose_flows(group: Group) -> list[Flow]:
    """Returns the flows of first vaccinations and of boosters."""
    vaccinations = inputs.vaccination[group] * S[group] / inputs.vaccine_days
    boosters = inputs.booster[group] * V[group] / inputs.booster_days
    return [
        Flow(S[group], V[group], vaccinations, "vaccination"),
        Flow(V[group], B[group], boosters, "booster"),
    ]


def infection_flows(group: Group) -> list[Flow]:
    """Returns the flows from the uninfected of each status to the untraced and traced exposed."""
    infections = []
    for status in STATUSES:
        uninfected = UNINFECTED[status][group]
        beta = inputs.beta[status][group]
        infections += [
            Flow(
                uninfected, E_UNTRACED[status][group], beta * untraced_contacts[group] * uninfected
            ),
            Flow(uninfected, E_TRACED[status][group], beta * traced_contacts[group] * uninfected),
        ]
    return infections


def severity_shares(status: str, group: Group) -> dict[str, Formula]:
    """Returns the share of new cases that has each severity. The shares add up to 1."""
    eta = inputs.asymptomatic[status][group]
    nu = inputs.severe[status][group]
    return {"asymptomatic": eta, "symptomatic": (1 - eta) * (1 - nu), "severe": (1 - eta) * nu}


def onset_flows(group: Group) -> list[Flow]:
    """Returns the flows of onset: the untraced become infectious, and the traced isolated."""
    onsets = []
    for exposed_by_status, ill_by_severity in ((E_UNTRACED, I), (E_TRACED, Q)):
        for status in STATUSES:
            exposed = exposed_by_status[status][group]
            for severity, share in severity_shares(status, group).items():
                ill = ill_by_severity[severity][group]
                onsets.append(Flow(exposed, ill, share * exposed / inputs.latent_days))
    return onsets


def recovery_and_death_flows(group: Group) -> list[Flow]:
    """Returns the flows out of illness.

    Everyone leaves I and Q towards R, and the dying are diverted from that stream.
    """
    all_ill = [family[group] for family in (*I.values(), *Q.values())]
    return [
        *(Flow(ill, R[group], ill / inputs.infectious_days) for ill in all_ill),
        Flow(R[group], D[group], dying[group], origins=(I["severe"][group], Q["severe"][group])),
    ]


def waning_flows(group: Group) -> list[Flow]:
    """Returns the flows back to S, in which protection from a vaccine or an infection is lost."""
    return [
        Flow(V[group], S[group], V[group] / inputs.immunity_days),
        Flow(B[group], S[group], B[group] / inputs.immunity_days),
        Flow(R[group], S[group], R[group] / inputs.immunity_days, "waning"),
    ]


# What follows from the flows


def reproduction_number() -> sp.Expr:
    """Returns Rt, from the next-generation matrix folded to one row and column a group.

    The matrix over all classes of the untraced exposed is a product A B through the groups' forces
    of infection, so the smaller B A has the same spectral radius.
    """

    def entry(k: Group, j: Group) -> sp.Expr:
        spreaders = sum(
            inputs.beta[status][j]
            * UNINFECTED[status][j]
            * (1 - both_traced(j, k) * (1 - inputs.asymptomatic[status][j]))
            for status in STATUSES
        )
        return contacts_kept(j, k) * inputs.infectious_days * spreaders

    return SpectralRadius(*(entry(k, j) for k in GROUPS for j in GROUPS))


def fastest_rates() -> list[Formula]:
    """Returns bounds on the daily rates per person, from which the engine picks its first steps."""
    infection_rates = [
        inputs.beta[status][group] * inputs.contact[group]
        for status in STATUSES
        for group in GROUPS
    ]
    infection = sp.Max(*infection_rates, evaluate=False)
    onset = 1 / inputs.latent_days
    recovery = 1 / inputs.infectious_days
    # The growth rate of an SEIR epidemic while everyone is susceptible.
    growth = (sp.sqrt((onset - recovery) ** 2 + 4 * infection * onset) - onset - recovery) / 2
    return [
        infection,
        onset,
        1 / inputs.immunity_days,
        *(inputs.vaccination[group] / inputs.vaccine_days for group in GROUPS),
        *(inputs.booster[group] / inputs.booster_days for group in GROUPS),
        KINK_FACTOR * growth,
        KINK_FACTOR * recovery,
    ]
