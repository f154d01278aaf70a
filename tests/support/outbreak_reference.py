"""`outbreak` written a second time, in plain NumPy for SciPy. It shares no product code.

The letters are explained in models/catalog/outbreak/equations.py.
"""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from .integration import as_curves, daily_rise, integrate

GROUPS = ("preschool", "pupil", "adult", "older", "senior")
SETTINGS_AWAY = ("school", "work", "community")
IS_SENIOR = np.array(GROUPS) == "senior"
#: The parameters that have a value for each group.
FAMILIES = (
    "population",
    "priority",
    "susceptibility",
    "hospitalised",
    "fatality",
    "start_vaccinated",
    "life_expectancy",
)
# The rows of a state that is split by status.
UNVACCINATED, VACCINATED = range(2)


class State(NamedTuple):
    """The model's state, or its time derivative."""

    # By group.
    S: np.ndarray
    V: np.ndarray
    W: np.ndarray
    D: np.ndarray
    # As (status, group).
    E: np.ndarray
    T: np.ndarray
    A: np.ndarray
    I: np.ndarray
    Q: np.ndarray
    H: np.ndarray
    R: np.ndarray
    # Running totals by group.
    infections: np.ndarray
    cases: np.ndarray
    admissions: np.ndarray
    doses_given: np.ndarray
    # Single numbers.
    time: float
    restriction_days: float
    school_days_lost: float
    doses_unused: float


#: How many numbers each of the four blocks of a `State` holds, and where the later three start.
BLOCK_SIZES = (4 * len(GROUPS), 7 * 2 * len(GROUPS), 4 * len(GROUPS), 4)
BLOCK_STARTS = np.cumsum(BLOCK_SIZES)[:-1]


def unpack(vector):
    """Turns the solver's vector into a `State`, whose arrays are views of it."""
    by_group, by_status, totals, numbers = np.split(vector, BLOCK_STARTS)
    return State(
        *by_group.reshape(-1, len(GROUPS)),
        *by_status.reshape(-1, 2, len(GROUPS)),
        *totals.reshape(-1, len(GROUPS)),
        *numbers,
    )


def spectral_radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def nonzero(denominator):
    return np.maximum(denominator, 1e-9)


def prepare(values):
    """Returns the parameters as attributes, with families as arrays, and what follows from them."""

    def contacts(setting):
        return np.array([[values[f"{setting}_{k}_{j}"] for j in GROUPS] for k in GROUPS])

    inputs = SimpleNamespace(**values)
    for name in FAMILIES:
        setattr(inputs, name, np.array([values[f"{name}_{group}"] for group in GROUPS]))
    inputs.N = inputs.population.sum()

    home = contacts("home")
    normal = sum(contacts(setting) for setting in ("home", *SETTINGS_AWAY))
    away = sum(values[f"contact_{setting}"] * contacts(setting) for setting in SETTINGS_AWAY)
    away = away * np.where(IS_SENIOR | IS_SENIOR[:, None], inputs.contact_senior, 1)
    contacts_removed = (inputs.population @ (normal - home - away)).sum()
    inputs.share_given_up = contacts_removed / nonzero((inputs.population @ normal).sum())

    # The days for which a mean infection spreads, without symptoms and in all.
    a = inputs.asymptomatic
    inputs.silent_days = a * inputs.asymptomatic_infectiousness * inputs.asymptomatic_days
    inputs.spreading_days = inputs.silent_days + (1 - a) * inputs.infectious_days
    susceptibility = inputs.susceptibility[:, None]
    unscaled_r0 = spectral_radius(susceptibility * normal) * inputs.spreading_days
    risk = inputs.transmission * inputs.r0 / nonzero(unscaled_r0) * susceptibility
    inputs.mixing = risk * (home + (1 - inputs.precautions) * away) / nonzero(inputs.population)

    campaign_end = inputs.vaccination_start + inputs.vaccination_length
    inputs.campaign = 1 if inputs.vaccination_start <= inputs.time < campaign_end else 0
    return inputs


def seasonal_mixing(inputs, time):
    angle = 2 * np.pi * (time - inputs.season_peak) / 365
    return inputs.mixing * (1 + inputs.seasonality * np.cos(angle))


def without_bed(patients, inputs):
    """Returns how many of each group's patients have no bed."""
    shortage = max(0, patients.sum() - inputs.beds)
    seniors, younger = patients[IS_SENIOR].sum(), patients[~IS_SENIOR].sum()
    by_triage = np.where(
        IS_SENIOR,
        max(0, inputs.triage) * min(shortage, seniors),
        max(0, -inputs.triage) * min(shortage, younger) * patients / nonzero(younger),
    )
    shortage_left = shortage - by_triage.sum()
    patients_left = patients.sum() - by_triage.sum()
    return by_triage + (patients - by_triage) * shortage_left / nonzero(patients_left)


def rates(vector, inputs):
    state = unpack(vector)
    S, V, W, _, E, T, A, I, Q, H, R, *_ = state
    a, v = inputs.asymptomatic, inputs.efficacy_infection

    mixing = seasonal_mixing(inputs, state.time)
    force = mixing @ (inputs.asymptomatic_infectiousness * A + I).sum(axis=0)
    traced = inputs.tracing * mixing @ I.sum(axis=0)
    imported = inputs.imports / inputs.N * S
    exposable = np.array([S, W + (1 - v) * V])

    patients = H.sum(axis=0)
    no_bed_share = without_bed(patients, inputs) / nonzero(patients)
    no_bed_fatality = np.minimum(1, inputs.no_bed_risk * inputs.fatality)
    death_risk = inputs.fatality + (no_bed_fatality - inputs.fatality) * no_bed_share

    supply = inputs.campaign * inputs.doses * inputs.N / 1000
    eligible = S + R[UNVACCINATED]
    waiting = inputs.priority * np.maximum(0, eligible - (1 - inputs.uptake) * inputs.population)
    first_doses = supply * waiting / nonzero(max(waiting.sum(), 3 * supply))
    dose_rate = first_doses / nonzero(eligible)
    doses_to_recovered = dose_rate * R[UNVACCINATED]
    boosters = inputs.campaign * inputs.boosters * inputs.priority * W

    leaving_E, leaving_T = E / inputs.latent_days, T / inputs.latent_days
    leaving_A = A / inputs.asymptomatic_days
    leaving_I_and_Q = (I + Q) / inputs.infectious_days
    leaving_H = H / inputs.stay_days
    leaving_R = R / inputs.immunity_days
    admitted = leaving_I_and_Q * inputs.hospitalised * [[1], [1 - inputs.efficacy_severe]]
    recovered = (
        a * leaving_T + leaving_A + leaving_I_and_Q - admitted + (1 - death_risk) * leaving_H
    )

    derivative = State(
        S=leaving_R[UNVACCINATED] - (force + dose_rate) * S - imported,
        V=dose_rate * S + boosters - ((1 - v) * force + 1 / inputs.vaccine_days) * V,
        W=leaving_R[VACCINATED] + V / inputs.vaccine_days - force * W - boosters,
        D=death_risk * leaving_H.sum(axis=0),
        E=(force - traced) * exposable + [imported, np.zeros(len(GROUPS))] - leaving_E,
        T=traced * exposable - leaving_T,
        A=a * leaving_E - leaving_A,
        I=(1 - a) * (1 - inputs.isolation) * leaving_E - I / inputs.infectious_days,
        Q=(1 - a) * (inputs.isolation * leaving_E + leaving_T) - Q / inputs.infectious_days,
        H=admitted - leaving_H,
        R=recovered - leaving_R + [-doses_to_recovered, doses_to_recovered],
        infections=force * exposable.sum(axis=0) + imported,
        cases=(1 - a) * (leaving_E + leaving_T).sum(axis=0),
        admissions=admitted.sum(axis=0),
        doses_given=first_doses + boosters,
        time=1,
        restriction_days=inputs.share_given_up,
        school_days_lost=1 - inputs.contact_school,
        doses_unused=supply - first_doses.sum(),
    )
    return np.concatenate([np.ravel(part) for part in derivative])


def initial(inputs):
    a, population = inputs.asymptomatic, inputs.population
    days = np.array(
        [inputs.latent_days, a * inputs.asymptomatic_days, (1 - a) * inputs.infectious_days]
    )
    E, A, I = np.outer(days / days.sum(), inputs.start_infected * population / inputs.N)
    anyone_at_risk = population @ inputs.hospitalised > 1e-9
    weights = population * inputs.hospitalised if anyone_at_risk else population
    H = inputs.start_hospital * weights / weights.sum()
    well = (population - E - A - I - H) * [1 - inputs.start_vaccinated, inputs.start_vaccinated]

    vector = np.zeros(sum(BLOCK_SIZES))
    state = unpack(vector)
    state.E[UNVACCINATED] = E
    state.A[UNVACCINATED] = A
    state.I[UNVACCINATED] = I
    state.H[UNVACCINATED] = H
    state.R[:] = inputs.start_immune * well
    state.S[:] = (1 - inputs.start_immune) * well[UNVACCINATED]
    state.V[:] = (1 - inputs.start_immune) * well[VACCINATED]
    return vector


def reproduction_number(state, inputs):
    exposable = state.S + state.W + (1 - inputs.efficacy_infection) * state.V
    share_at_large = (1 - inputs.asymptomatic) * (1 - inputs.isolation) * (1 - inputs.tracing)
    spreading_days = inputs.silent_days + share_at_large * inputs.infectious_days
    return spreading_days * spectral_radius(
        exposable[:, None] * seasonal_mixing(inputs, state.time)
    )


def observe(vector, inputs):
    """Returns one day's series, except for the daily counts."""
    state = unpack(vector)
    patients = state.H.sum(axis=0)
    series_by_group = {
        "susceptible": state.S + state.W,
        "protected": state.V,
        "active": (state.A + state.I + state.Q).sum(axis=0),
        "recovered": state.R.sum(axis=0),
        "deaths": state.D,
        "hospital": patients,
        "without_bed": without_bed(patients, inputs),
        "icu": inputs.icu_share * (patients - without_bed(patients, inputs)),
        "life_years_lost": state.D * inputs.life_expectancy,
        "infections": state.infections,
        "cases": state.cases,
        "admissions": state.admissions,
        "doses_given": state.doses_given,
    }
    values = {
        "restriction_days": state.restriction_days,
        "school_days_lost": state.school_days_lost,
        "doses_unused": state.doses_unused,
        "beds": inputs.beds,
        "rt": reproduction_number(state, inputs),
    }
    for name, parts in series_by_group.items():
        values[name] = parts.sum()
        for group, part in zip(GROUPS, parts, strict=True):
            values[f"{name}_{group}"] = part
    return values


def solve(scenario):
    """Returns every series on each day."""
    campaign_start = scenario["vaccination_start"]
    breaks = [campaign_start, campaign_start + scenario["vaccination_length"]]
    days = integrate(scenario, prepare, initial, rates, breaks, atol=1e-12)
    series = as_curves([observe(vector, inputs) for vector, inputs in days])
    for name in list(series):
        if name.startswith(("infections", "cases", "admissions", "deaths")):
            series[f"new_{name}"] = daily_rise(series[name])
    return series
