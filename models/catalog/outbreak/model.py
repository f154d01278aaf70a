"""Any place, any respiratory pathogen: five age groups, four settings, beds and a vaccine.

States count people. Those from exposure on come in two kinds: for the unvaccinated (0), and for
anyone ever vaccinated (1).
"""

from functools import partial

import sympy as sp

from ...common.messages import Message
from ...declaration import (
    DAY,
    Calibrating,
    Chart,
    Compartment,
    Fitting,
    Flow,
    Formula,
    Group,
    Headline,
    Model,
    Preset,
    Requirement,
    Series,
    SpectralRadius,
    Stock,
    Term,
    Total,
)
from .. import _parts as parts
from .._parts import people
from . import inputs as p
from . import options
from .pathogens import COURSE, PATHOGENS
from .place import GROUPS, SITING

compartments, terms, totals = (
    partial(parts.compartments, GROUPS),
    partial(parts.terms, GROUPS),
    partial(parts.totals, GROUPS),
)
SENIOR, KINDS = GROUPS[-1], ("unvaccinated", "vaccinated")
PAIRS = [(k, j) for k in GROUPS for j in GROUPS]


def both(name: str, label: str, symbol: str, *place: float) -> list[dict[Group, Compartment]]:
    return [
        compartments(f"{name}_{kind}", label, f"{symbol}^{m}", *place)
        for m, kind in enumerate(KINDS)
    ]


def summed(k: Group, *families: list[dict[Group, Compartment]]) -> sp.Expr:
    return sum(kind[k] for family in families for kind in family)


def held(denominator: Formula) -> sp.Expr:
    return sp.Max(denominator, 1e-9, evaluate=False)


S = compartments("susceptible", "Susceptible", "S", 0, 0)
V = compartments("protected", "Protected", "V", 0, 1)
W = compartments("waned", "Protection waned", "W", 0, 2)
E, T = both("exposed", "Exposed", "E", 1.2, 0.5), both("traced", "Exposed, traced", "T", 1.2, 1.5)
A = both("asymptomatic", "No symptoms", "A", 2.2, -0.2)
I, Q = both("symptomatic", "Symptoms", "I", 2.2, 0.7), both("isolated", "Isolated", "Q", 2.2, 2)
H, R = both("hospital", "Needing a bed", "H", 3.3, 2), both("recovered", "Recovered", "R", 3.3, 0.7)
D = compartments("deaths", "Dead", "D", 4.2, 2)
N = Term("population", "Population", "N", held(sum(p.population.values())))
a = p.asymptomatic


# Transmission


def usual(k: Group, j: Group) -> sp.Expr:
    return sum(matrix[k][j] for matrix in p.contacts.values())


def away(k: Group, j: Group) -> sp.Expr:
    kept = sum(share * p.contacts[setting][k][j] for setting, share in p.contact.items())
    return kept * p.contact_senior if SENIOR in (k, j) else kept


def spreading_days(share_with_symptoms: Formula) -> sp.Expr:
    silent = a * p.asymptomatic_infectiousness * p.asymptomatic_days
    return silent + (1 - a) * share_with_symptoms * p.infectious_days


radius = SpectralRadius(*(p.susceptibility[k] * usual(k, j) for k, j in PAIRS))
beta = Term(
    "beta",
    "Risk of one contact",
    r"\beta",
    p.transmission * p.r0 / held(radius * spreading_days(1)),
)
season = Term(
    "season", "Season", "y", 1 + p.seasonality * sp.cos(2 * sp.pi / 365 * (DAY - p.season_peak))
)
mixing = {
    (k, j): Term(
        f"mixing_{k.name}_{j.name}",
        f"Risk from one case among {j.people}",
        f"M_{{{GROUPS.index(k) + 1}{GROUPS.index(j) + 1}}}",
        beta
        * p.susceptibility[k]
        * (p.contacts["home"][k][j] + (1 - p.precautions) * away(k, j))
        / held(p.population[j]),
        group=k,
    )
    for k, j in PAIRS
}
free = terms("free", "With symptoms, at large", "Y", lambda k: summed(k, I))
spreaders = terms(
    "spreaders",
    "Cases that tracing misses",
    "Z",
    lambda k: p.asymptomatic_infectiousness * summed(k, A) + (1 - p.tracing) * free[k],
)
untraced = terms(
    "untraced",
    "Risk of infection, untraced",
    r"\lambda",
    lambda k: season * sum(mixing[k, j] * spreaders[j] for j in GROUPS),
)
traced = terms(
    "traced",
    "Risk of infection, traced",
    r"\kappa",
    lambda k: p.tracing * season * sum(mixing[k, j] * free[j] for j in GROUPS),
)


def infection_flows(k: Group) -> list[Flow]:
    exposures = ((S[k], 0, 1), (W[k], 1, 1), (V[k], 1, 1 - p.efficacy_infection))
    local = [
        Flow(source, target[m][k], factor * risk[k] * source)
        for source, m, factor in exposures
        for target, risk in ((E, untraced), (T, traced))
    ]
    return [*local, Flow(S[k], E[0][k], p.imports / N * S[k])]


# Beds

patients = terms("patients", "Needing a bed", "P", lambda k: summed(k, H))
others = Term("others", "Patients under 65", "O", sum(patients[k] for k in GROUPS[:-1]))
short = Term("short", "Beds lacking", "U", sp.Max(0, others + patients[SENIOR] - p.beds))
seniors_first = Term(
    "seniors_first",
    "Over-65s turned away first",
    "F^s",
    sp.Max(0, p.triage) * sp.Min(short, patients[SENIOR]),
)
others_first = Term(
    "others_first", "Others turned away first", "F^o", sp.Max(0, -p.triage) * sp.Min(short, others)
)
rest = Term(
    "rest",
    "Share of the rest with no bed",
    r"\phi",
    (short - seniors_first - others_first)
    / held(others + patients[SENIOR] - seniors_first - others_first),
)


def lacking_share(k: Group) -> sp.Expr:
    first = seniors_first / held(patients[k]) if k is SENIOR else others_first / held(others)
    return first + (1 - first) * rest


lacking = terms("lacking", "Share of patients with no bed", r"\nu", lacking_share)
risk = terms(
    "risk",
    "A patient's risk of death",
    r"\delta",
    lambda k: (
        p.fatality[k] + (sp.Min(1, p.no_bed_risk * p.fatality[k]) - p.fatality[k]) * lacking[k]
    ),
)


def illness_flows(k: Group, m: int) -> list[Flow]:
    onset, traced_onset = E[m][k] / p.latent_days, T[m][k] / p.latent_days
    severe = p.hospitalised[k] * (1 - m * p.efficacy_severe)
    return [
        Flow(E[m][k], A[m][k], a * onset),
        Flow(E[m][k], I[m][k], (1 - a) * (1 - p.isolation) * onset),
        Flow(E[m][k], Q[m][k], (1 - a) * p.isolation * onset),
        Flow(T[m][k], R[m][k], a * traced_onset),
        Flow(T[m][k], Q[m][k], (1 - a) * traced_onset),
        Flow(A[m][k], R[m][k], A[m][k] / p.asymptomatic_days),
        *(
            Flow(ill[m][k], target[m][k], share * ill[m][k] / p.infectious_days)
            for ill in (I, Q)
            for target, share in ((H, severe), (R, 1 - severe))
        ),
        Flow(H[m][k], D[k], risk[k] * H[m][k] / p.stay_days),
        Flow(H[m][k], R[m][k], (1 - risk[k]) * H[m][k] / p.stay_days),
        Flow(R[m][k], (S, W)[m][k], R[m][k] / p.immunity_days),
    ]


# Vaccination

supply = Term("supply", "Doses on offer", "G", p.campaign * p.doses * N / 1000)
well = terms("well", "Well and unvaccinated", "K", lambda k: S[k] + R[0][k])
waiting = terms(
    "waiting",
    "Waiting, by weight",
    "J",
    lambda k: p.priority[k] * sp.Max(0, well[k] - (1 - p.uptake) * p.population[k]),
)
queue = Term("queue", "The queue", "J", sum(waiting.values()))
served = Term(
    "served",
    "Share of it served in a day",
    r"\psi",
    supply / sp.Max(queue, held(3 * supply), evaluate=False),
)
pace = terms(
    "pace", "Rate of first doses", r"\omega", lambda k: served * waiting[k] / held(well[k])
)


def dose_flows(k: Group) -> list[Flow]:
    return [
        Flow(S[k], V[k], pace[k] * S[k], "doses"),
        Flow(R[0][k], R[1][k], pace[k] * R[0][k]),
        Flow(W[k], V[k], p.campaign * p.boosters * p.priority[k] * W[k]),
    ]


FLOWS = {
    k: [
        *dose_flows(k),
        Flow(V[k], W[k], V[k] / p.vaccine_days),
        *infection_flows(k),
        *illness_flows(k, 0),
        *illness_flows(k, 1),
    ]
    for k in GROUPS
}


def into(k: Group, *families: list[dict[Group, Compartment]]) -> sp.Expr:
    targets = [kind[k] for family in families for kind in family]
    return sum(flow.rate for flow in FLOWS[k] if flow.target in targets)


# Day 0

_at_risk = Term(
    "at_risk",
    "People who would need a bed",
    "N^h",
    sum(p.population[k] * p.hospitalised[k] for k in GROUPS),
)


def patients_at_start(k: Group) -> sp.Expr:
    """By population alone, if nobody's risk is above 0."""
    share = sp.Piecewise((p.hospitalised[k] / held(_at_risk), _at_risk > 1e-9), (1 / N, True))
    return p.start_hospital * p.population[k] * share


def others_at_start(k: Group) -> sp.Expr:
    return p.population[k] * (1 - p.start_infected / N) - patients_at_start(k)


def initial_state(k: Group) -> dict[Stock, Formula]:
    days = {
        E[0][k]: p.latent_days,
        A[0][k]: a * p.asymptomatic_days,
        I[0][k]: (1 - a) * p.infectious_days,
    }
    infected = p.start_infected * p.population[k] / N / sum(days.values())
    state: dict[Stock, Formula] = {stage: infected * stay for stage, stay in days.items()}
    for m, share in enumerate((1 - p.start_vaccinated[k], p.start_vaccinated[k])):
        state[R[m][k]] = others_at_start(k) * share * p.start_immune
        state[(S, V)[m][k]] = others_at_start(k) * share * (1 - p.start_immune)
    return state | {H[0][k]: patients_at_start(k)}


def start_fits(k: Group) -> Requirement:
    names = (p.start_infected.name, p.start_hospital.name, p.population[k].name)
    message = Message(
        "There are more cases than people among {people}: their parts of {infected:input} and "
        "{patients:input} add up to more than {population:input}.",
        code="start-does-not-fit",
        people=k.people,
        infected=names[0],
        patients=names[1],
        population=names[2],
    )
    return Requirement(others_at_start(k), message, names)


SOMEBODY = Requirement(
    sum(p.population.values()) - 1,
    Message("The age groups must hold at least one person.", code="empty-groups"),
    tuple(SITING.populations),
)

# What is reported

infections = totals("infections", "Infections so far", "X", lambda k: into(k, E, T))
cases = totals("cases", "Cases so far", "X^I", lambda k: into(k, I, Q))
admissions = totals("admissions", "Admissions so far", "X^H", lambda k: into(k, H))
doses_given = totals(
    "doses_given", "Doses given", "X^V", lambda k: sum(f.rate for f in dose_flows(k))
)
unused = Total("doses_unused", "Doses unused", "X^U", supply - served * queue)
_given_up = sum(
    p.population[k]
    * (1 - share * (p.contact_senior if SENIOR in (k, j) else 1))
    * p.contacts[s][k][j]
    for k, j in PAIRS
    for s, share in p.contact.items()
)
_all = sum(p.population[k] * usual(k, j) for k, j in PAIRS)
restriction = Total("restriction_days", "Days of restriction", "X^R", _given_up / held(_all))
school_days = Total("school_days_lost", "School days lost", "X^S", 1 - p.contact["school"])
_exposable = {k: S[k] + W[k] + (1 - p.efficacy_infection) * V[k] for k in GROUPS}
_rt = SpectralRadius(*(_exposable[k] * mixing[k, j] for k, j in PAIRS))

DEATHS = Headline("deaths:final", "Deaths", "deaths")
PEAK = Headline("hospital:peak", "Peak patients", "patients at the peak", against_limit=True)
RESTRICTION = Headline("restriction_days:final", "Days of restriction", "days of restriction")

MODEL = Model(
    name="outbreak",
    title="Your own outbreak",
    question="What would each option change, in this place and for this pathogen?",
    shelf="own",
    source=options.SOURCE,
    notes=options.NOTES,
    parameters=p.ALL,
    flows=[flow for flows in FLOWS.values() for flow in flows],
    initial={state: value for k in GROUPS for state, value in initial_state(k).items()},
    population=N,
    requirements=[SOMEBODY, *map(start_fits, GROUPS)],
    series=[
        people("susceptible", "Susceptible", S, W),
        people("protected", "Protected by a vaccine", V),
        people("active", "Active cases", *A, *I, *Q),
        people("recovered", "Recovered", *R),
        people("deaths", "Deaths", D),
        people("hospital", "Patients", patients, limit=Series("beds", "Beds", p.beds, "beds")),
        people(
            "without_bed", "Patients with no bed", {k: patients[k] * lacking[k] for k in GROUPS}
        ),
        people(
            "icu",
            "In intensive care",
            {k: patients[k] * (1 - lacking[k]) for k in GROUPS},
            scale=p.icu_share,
        ),
        people("new_infections", "New infections", infections, daily=True),
        people("new_cases", "New cases", cases, daily=True),
        people("new_admissions", "New admissions", admissions, daily=True),
        people("new_deaths", "New deaths", D, daily=True),
        people("infections", "Infections so far", infections),
        people("cases", "Cases so far", cases),
        people("admissions", "Admissions so far", admissions),
        people("doses_given", "Doses given", doses_given, unit="doses"),
        *parts.levels(unused, unit="doses"),
        *parts.levels(restriction, school_days, unit="days"),
        people(
            "life_years_lost",
            "Life years lost",
            {k: D[k] * p.life_expectancy[k] for k in GROUPS},
            unit="years",
        ),
        parts.rt(_rt * season * spreading_days((1 - p.isolation) * (1 - p.tracing))),
        parts.flag("limited_by_demand", "Doses go unused", queue < 3 * supply),
    ],
    presets=[
        Preset(name, pathogen.label, 365, values=dict(zip(COURSE, pathogen.course, strict=True)))
        for name, pathogen in PATHOGENS.items()
    ],
    preset_kind="Pathogen",
    siting=SITING,
    policies=options.POLICIES,
    headlines=[DEATHS, PEAK, Headline("hospital:days_over", "Days short of beds"), RESTRICTION],
    goals=[DEATHS, PEAK, Headline("life_years_lost:final", "Life years lost", "life years lost")],
    burdens=[
        RESTRICTION,
        Headline("school_days_lost:final", "School days lost", "school days lost"),
        Headline("doses_given:final", "Doses given", "doses"),
    ],
    charts=[
        Chart("Patients", ("hospital",)),
        Chart("Deaths by age", ("deaths",), by_group=True),
        parts.RT_CHART,
    ],
    flags=("limited_by_demand",),
    fitting=Fitting("hospital", {"transmission": (0.2, 3), "start_infected": (1, 5000)}),
    calibrating=Calibrating(
        "transmission",
        "start_infected",
        {
            **dict.fromkeys(
                ("hospital", "new_admissions"), tuple(h.name for h in p.hospitalised.values())
            ),
            "icu": ("icu_share",),
            "new_deaths": tuple(f.name for f in p.fatality.values()),
        },
    ),
    questions=options.QUESTIONS,
    measures=options.MEASURES,
)
