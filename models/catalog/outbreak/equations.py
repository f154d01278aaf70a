"""The compartments and flows of `outbreak`. States count people.

Each age group has these compartments:

    S, V, W    never vaccinated; protected by a vaccine; vaccinated, but the protection has waned
    E, T       exposed; exposed, and quarantined by tracing
    A, I, Q    infectious without symptoms; with symptoms; with symptoms, and isolated
    H          needing a bed, whether or not they have one
    R, D       recovered; dead

Those from E to R are split by *status*, as in `E[VACCINATED][group]`. In formulas, k is the group
in question and j a group that it meets.
"""

from functools import partial

import sympy as sp

from ...declaration import DAY, Compartment, Flow, Formula, Group, SpectralRadius, Term
from .. import _parts as parts
from . import inputs
from .place import GROUPS

#: The statuses. `VACCINATED` is anyone who has ever had a dose.
UNVACCINATED = "unvaccinated"
VACCINATED = "vaccinated"
STATUSES = (UNVACCINATED, VACCINATED)
*UNDER_65, SENIOR = GROUPS
#: Every (k, j), row by row as in a matrix.
GROUP_PAIRS = [(k, j) for k in GROUPS for j in GROUPS]
SMALLEST_DENOMINATOR = 1e-9
#: However many doses are on offer, serving the queue for a vaccine takes at least this long.
SHORTEST_QUEUE_DAYS = 3

#: One stage of the illness: its compartments by status, and then by age group.
Stage = dict[str, dict[Group, Compartment]]

compartments = partial(parts.compartments, GROUPS)
terms = partial(parts.terms, GROUPS)


def stage(name: str, label: str, symbol: str, column: float, row: float) -> Stage:
    """Returns a compartment for each status and group, at this place in the flow diagram."""
    return {
        status: compartments(f"{name}_{status}", label, f"{symbol}^{number}", column, row)
        for number, status in enumerate(STATUSES)
    }


def both_statuses(by_status: Stage, group: Group) -> sp.Expr:
    """Returns all of a group's people in one stage, vaccinated or not."""
    return by_status[UNVACCINATED][group] + by_status[VACCINATED][group]


def nonzero(denominator: Formula) -> sp.Expr:
    """Returns a denominator that could be 0, held at `SMALLEST_DENOMINATOR` or more."""
    return sp.Max(denominator, SMALLEST_DENOMINATOR, evaluate=False)


# The two numbers are the column and the row in the flow diagram.
S = compartments("susceptible", "Susceptible", "S", 0, 0)
V = compartments("protected", "Protected", "V", 0, 1)
W = compartments("waned", "Protection waned", "W", 0, 2)
E = stage("exposed", "Exposed", "E", 1.2, 0.5)
T = stage("traced", "Exposed, traced", "T", 1.2, 1.5)
A = stage("asymptomatic", "No symptoms", "A", 2.2, -0.2)
I = stage("symptomatic", "Symptoms", "I", 2.2, 0.7)
Q = stage("isolated", "Isolated", "Q", 2.2, 2)
H = stage("hospital", "Needing a bed", "H", 3.3, 2)
R = stage("recovered", "Recovered", "R", 3.3, 0.7)
D = compartments("deaths", "Dead", "D", 4.2, 2)
N = Term("population", "Population", "N", nonzero(sum(inputs.population.values())))


# Transmission


def normal_contacts(k: Group, j: Group) -> sp.Expr:
    """Returns the daily contacts of one person in k with people in j, when nothing is done."""
    return sum(matrix[k][j] for matrix in inputs.contact_matrices.values())


def shielding(k: Group, j: Group) -> Formula:
    """Returns the share of two groups' contacts away from home that shielding seniors leaves."""
    return inputs.contact_senior if SENIOR in (k, j) else 1


def contacts_away_from_home(k: Group, j: Group) -> sp.Expr:
    """Returns the daily contacts of one person in k with people in j that remain away from home."""
    after_distancing = sum(
        share * inputs.contact_matrices[setting][k][j] for setting, share in inputs.contact.items()
    )
    return after_distancing * shielding(k, j)


def spreading_days(share_at_large: Formula) -> sp.Expr:
    """Returns for how many days a new infection spreads, on average and at full infectiousness.

    `share_at_large` is the share of the people with symptoms who spread it at all.
    """
    without_symptoms = (
        inputs.asymptomatic * inputs.asymptomatic_infectiousness * inputs.asymptomatic_days
    )
    with_symptoms = (1 - inputs.asymptomatic) * share_at_large * inputs.infectious_days
    return without_symptoms + with_symptoms


# Dividing by the spectral radius makes `r0` the basic reproduction number in any place.
contact_radius = SpectralRadius(
    *(inputs.susceptibility[k] * normal_contacts(k, j) for k, j in GROUP_PAIRS)
)
beta = Term(
    "beta",
    "Risk of one contact",
    r"\beta",
    inputs.transmission * inputs.r0 / nonzero(contact_radius * spreading_days(share_at_large=1)),
)
season = Term(
    "season",
    "Season",
    "y",
    1 + inputs.seasonality * sp.cos(2 * sp.pi / 365 * (DAY - inputs.season_peak)),
)


def risk_from_one_case(k: Group, j: Group) -> Term:
    """Returns the daily risk that one case in j infects a given person in k, before any season."""
    at_home = inputs.contact_matrices["home"][k][j]
    contacts = at_home + (1 - inputs.precautions) * contacts_away_from_home(k, j)
    return Term(
        f"mixing_{k.name}_{j.name}",
        f"Risk from one case among {j.people}",
        f"M_{{{GROUPS.index(k) + 1}{GROUPS.index(j) + 1}}}",
        beta * inputs.susceptibility[k] * contacts / nonzero(inputs.population[j]),
        group=k,
    )


mixing = {(k, j): risk_from_one_case(k, j) for k, j in GROUP_PAIRS}
at_large = terms("free", "With symptoms, at large", "Y", lambda k: both_statuses(I, k))
missed_by_tracing = terms(
    "spreaders",
    "Cases that tracing misses",
    "Z",
    lambda k: (
        inputs.asymptomatic_infectiousness * both_statuses(A, k)
        + (1 - inputs.tracing) * at_large[k]
    ),
)
untraced_risk = terms(
    "untraced",
    "Risk of infection, untraced",
    r"\lambda",
    lambda k: season * sum(mixing[k, j] * missed_by_tracing[j] for j in GROUPS),
)
traced_risk = terms(
    "traced",
    "Risk of infection, traced",
    r"\kappa",
    lambda k: inputs.tracing * season * sum(mixing[k, j] * at_large[j] for j in GROUPS),
)


def infection_flows(group: Group) -> list[Flow]:
    """Returns the flows from the uninfected to the exposed, with imported infections last."""

    def exposures(source: Compartment, status: str, relative_risk: Formula = 1) -> list[Flow]:
        return [
            Flow(source, E[status][group], relative_risk * untraced_risk[group] * source),
            Flow(source, T[status][group], relative_risk * traced_risk[group] * source),
        ]

    return [
        *exposures(S[group], UNVACCINATED),
        *exposures(W[group], VACCINATED),
        *exposures(V[group], VACCINATED, relative_risk=1 - inputs.efficacy_infection),
        Flow(S[group], E[UNVACCINATED][group], inputs.imports / N * S[group]),
    ]


# Beds. Triage puts some or all of a shortage on the seniors, or on everyone else. What is left of
# the shortage falls evenly on the remaining patients.

patients = terms("patients", "Needing a bed", "P", lambda k: both_statuses(H, k))
younger_patients = Term("others", "Patients under 65", "O", sum(patients[k] for k in UNDER_65))
all_patients = younger_patients + patients[SENIOR]
shortage = Term("short", "Beds lacking", "U", sp.Max(0, all_patients - inputs.beds))
seniors_refused = Term(
    "seniors_first",
    "Over-65s turned away first",
    "F^s",
    sp.Max(0, inputs.triage) * sp.Min(shortage, patients[SENIOR]),
)
younger_refused = Term(
    "others_first",
    "Others turned away first",
    "F^o",
    sp.Max(0, -inputs.triage) * sp.Min(shortage, younger_patients),
)
share_of_rest_refused = Term(
    "rest",
    "Share of the rest with no bed",
    r"\phi",
    (shortage - seniors_refused - younger_refused)
    / nonzero(all_patients - seniors_refused - younger_refused),
)


def share_refused(group: Group) -> sp.Expr:
    """Returns the share of a group's patients who get no bed, by triage or by the even cut."""
    if group is SENIOR:
        by_triage = seniors_refused / nonzero(patients[SENIOR])
    else:
        by_triage = younger_refused / nonzero(younger_patients)
    return by_triage + (1 - by_triage) * share_of_rest_refused


no_bed_share = terms("lacking", "Share of patients with no bed", r"\nu", share_refused)


def mean_fatality(group: Group) -> sp.Expr:
    """Returns the risk of death over all of a group's patients, with a bed and without."""
    with_bed = inputs.fatality[group]
    without_bed = sp.Min(1, inputs.no_bed_risk * with_bed)
    return with_bed + (without_bed - with_bed) * no_bed_share[group]


death_risk = terms("risk", "A patient's risk of death", r"\delta", mean_fatality)


def illness_flows(group: Group, status: str) -> list[Flow]:
    """Returns the flows from exposure to recovery or death, and the loss of immunity after."""
    exposed = E[status][group]
    traced = T[status][group]
    asymptomatic = A[status][group]
    symptomatic = I[status][group]
    isolated = Q[status][group]
    needing_bed = H[status][group]
    recovered = R[status][group]
    if status == VACCINATED:
        severe_share: Formula = inputs.hospitalised[group] * (1 - inputs.efficacy_severe)
        susceptible = W[group]
    else:
        severe_share = inputs.hospitalised[group]
        susceptible = S[group]

    onsets = exposed / inputs.latent_days
    traced_onsets = traced / inputs.latent_days
    symptom_share = 1 - inputs.asymptomatic
    return [
        Flow(exposed, asymptomatic, inputs.asymptomatic * onsets),
        Flow(exposed, symptomatic, symptom_share * (1 - inputs.isolation) * onsets),
        Flow(exposed, isolated, symptom_share * inputs.isolation * onsets),
        # The traced who have no symptoms infect nobody, so they count as recovered at once.
        Flow(traced, recovered, inputs.asymptomatic * traced_onsets),
        Flow(traced, isolated, symptom_share * traced_onsets),
        Flow(asymptomatic, recovered, asymptomatic / inputs.asymptomatic_days),
        Flow(symptomatic, needing_bed, severe_share * symptomatic / inputs.infectious_days),
        Flow(symptomatic, recovered, (1 - severe_share) * symptomatic / inputs.infectious_days),
        Flow(isolated, needing_bed, severe_share * isolated / inputs.infectious_days),
        Flow(isolated, recovered, (1 - severe_share) * isolated / inputs.infectious_days),
        Flow(needing_bed, D[group], death_risk[group] * needing_bed / inputs.stay_days),
        Flow(needing_bed, recovered, (1 - death_risk[group]) * needing_bed / inputs.stay_days),
        Flow(recovered, susceptible, recovered / inputs.immunity_days),
    ]


# Vaccination. The willing form one queue, in which each group is weighted by its priority.

supply = Term("supply", "Doses on offer", "G", inputs.campaign * inputs.doses * N / 1000)
eligible = terms("well", "Well and unvaccinated", "K", lambda k: S[k] + R[UNVACCINATED][k])
waiting = terms(
    "waiting",
    "Waiting, by weight",
    "J",
    lambda k: (
        inputs.priority[k] * sp.Max(0, eligible[k] - (1 - inputs.uptake) * inputs.population[k])
    ),
)
queue = Term("queue", "The queue", "J", sum(waiting.values()))
#: With a shorter queue than this, some doses go unused.
queue_that_uses_all_doses = SHORTEST_QUEUE_DAYS * supply
share_served = Term(
    "served",
    "Share of it served in a day",
    r"\psi",
    supply / sp.Max(queue, nonzero(queue_that_uses_all_doses), evaluate=False),
)
first_dose_rate = terms(
    "pace",
    "Rate of first doses",
    r"\omega",
    lambda k: share_served * waiting[k] / nonzero(eligible[k]),
)


def dose_flows(group: Group) -> list[Flow]:
    """Returns the flows of first doses, to the susceptible and the recovered, and of boosters."""
    recovered = R[UNVACCINATED][group]
    booster_rate = inputs.campaign * inputs.boosters * inputs.priority[group]
    return [
        Flow(S[group], V[group], first_dose_rate[group] * S[group], "doses"),
        Flow(recovered, R[VACCINATED][group], first_dose_rate[group] * recovered),
        Flow(W[group], V[group], booster_rate * W[group]),
    ]


FLOWS_BY_GROUP = {
    group: [
        *dose_flows(group),
        Flow(V[group], W[group], V[group] / inputs.vaccine_days),
        *infection_flows(group),
        *illness_flows(group, UNVACCINATED),
        *illness_flows(group, VACCINATED),
    ]
    for group in GROUPS
}
