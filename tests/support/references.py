"""The smaller models and the hospital models, written a second time for SciPy.

They follow the sources' own equations, not the declarations' flows: `masks` has two states, and
the hospital models count patients as part of the severe cases. `SOLVERS` has a function for every
shipped model, which takes a scenario and returns its series.

Each state ends with the infections so far, from which `new_infections` is taken.
"""

from types import SimpleNamespace

import numpy as np

from epilever import Scenario

from . import age_reference, outbreak_reference
from .integration import as_curves, daily_rise, integrate


def _as_attributes(values):
    return SimpleNamespace(**values)


def _solve(scenario, initial, rates, observe, prepare=_as_attributes, **options):
    """Returns every series. `observe(state, inputs)` gives one day's, except `new_infections`."""
    days = integrate(scenario, prepare, initial, rates, **options)
    with np.errstate(all="ignore"):
        series = as_curves([observe(state, inputs) for state, inputs in days])
    series["new_infections"] = daily_rise([infections for (*_, infections), _ in days])
    return {name: np.where(np.isinf(curve), np.nan, curve) for name, curve in series.items()}


def sir(scenario):
    def initial(inputs):
        return [inputs.population - inputs.start_infectious, inputs.start_infectious, 0, 0]

    def rates(state, inputs):
        S, I, *_ = state
        infections = inputs.beta * S * I / inputs.population
        recoveries = inputs.recovery * I
        return [-infections, infections - recoveries, recoveries, infections]

    def observe(state, inputs):
        S, I, R, _ = state
        rt = S * inputs.beta / inputs.population / inputs.recovery
        return {"susceptible": S, "infectious": I, "recovered": R, "rt": rt}

    return _solve(scenario, initial, rates, observe)


def seir(scenario):
    def initial(inputs):
        return [inputs.population - inputs.start_infectious, 0, inputs.start_infectious, 0, 0]

    def rates(state, inputs):
        S, E, I, *_ = state
        infections = inputs.beta * S * I / inputs.population
        onsets = E / inputs.latent_days
        recoveries = inputs.recovery * I
        return [-infections, infections - onsets, onsets - recoveries, recoveries, infections]

    def observe(state, inputs):
        S, E, I, R, _ = state
        rt = S * inputs.beta / inputs.population / inputs.recovery
        return {"susceptible": S, "exposed": E, "infectious": I, "recovered": R, "rt": rt}

    return _solve(scenario, initial, rates, observe)


def seir_protect(scenario):
    def initial(inputs):
        cases = [inputs.start_exposed, inputs.start_infectious, inputs.start_quarantined]
        return [inputs.population - sum(cases), *cases, 0, 0, 0, 0]

    def rates(state, inputs):
        S, E, I, Q, *_ = state
        infections = inputs.beta * S * I / inputs.population
        onsets = E / inputs.incubation_days
        quarantined = I / inputs.quarantine_days
        cures = inputs.cure * Q
        deaths = inputs.mortality * Q
        return [
            -infections - inputs.protection * S,  # S
            infections - onsets,  # E
            onsets - quarantined,  # I
            quarantined - (cures + deaths),  # Q
            cures,  # R
            deaths,  # D
            inputs.protection * S,  # P
            infections,
        ]

    def observe(state, inputs):
        S, E, I, Q, R, D, P, _ = state
        growth = np.log(I) / inputs.time
        return {
            "susceptible": S,
            "exposed": E,
            "infectious": I,
            "quarantined": Q,
            "recovered": R,
            "deaths": D,
            "protected": P,
            "cumulative": I + Q + R + D,
            "rt": inputs.beta * S / inputs.population * inputs.quarantine_days,
            "r0": (1 + growth * inputs.incubation_days) * (1 + growth / inputs.cure),
        }

    # r0 takes a logarithm, so it needs even the tiniest E and I to full relative accuracy.
    return _solve(scenario, initial, rates, observe, atol=[1e-12, 1e-100, 1e-100, *[1e-12] * 5])


def unreported(scenario):
    def initial(inputs):
        cases = [inputs.start_asymptomatic, inputs.start_reported, inputs.start_unreported]
        return [inputs.start_susceptible, *cases, 0, 0, 0]

    def rates(state, inputs):
        S, A, C, U, *_ = state
        infections = inputs.beta * S * (A + U)
        return [
            -infections,  # S
            infections - (inputs.to_reported + inputs.to_unreported) * A,  # A
            inputs.to_reported * A - (inputs.recovery + inputs.death_reported) * C,  # C
            inputs.to_unreported * A - (inputs.recovery + inputs.death_unreported) * U,  # U
            inputs.recovery * (C + U),  # R
            inputs.death_reported * C + inputs.death_unreported * U,  # D
            infections,
        ]

    def infectious_days(inputs):
        """Returns the days a new case spends in A and U, from its matrix of transitions."""
        transitions = np.array(
            [
                [inputs.to_reported + inputs.to_unreported, 0],
                [-inputs.to_unreported, inputs.recovery + inputs.death_unreported],
            ]
        )
        if np.linalg.det(transitions) > 0:
            return np.linalg.inv(transitions)[:, 0].sum()
        return np.nan

    def observe(state, inputs):
        S, A, C, U, R, D, _ = state
        return {
            "susceptible": S,
            "asymptomatic": A,
            "reported": C,
            "unreported": U,
            "recovered": R,
            "deaths": D,
            "rt": inputs.beta * S * infectious_days(inputs),
        }

    return _solve(scenario, initial, rates, observe)


def masks(scenario):
    def initial(inputs):
        return [inputs.start_susceptible, inputs.start_active, 0]

    def transmission(i, inputs):
        w = inputs.awareness
        beta = inputs.beta_0 * (1 - (1 - inputs.beta_ratio) * w * i / (1 - w + w * i))
        return beta * (1 - inputs.mask_efficacy * inputs.mask_usage) ** 2

    def rates(state, inputs):
        s, i, _ = state
        infections = transmission(i, inputs) * s * i
        cases_per_detected = 1 + inputs.dark_figure
        mu = 1 / 365 / inputs.lifespan_years
        immune = 1 - s - cases_per_detected * i
        return [
            mu * cases_per_detected * i - infections + inputs.waning * immune,
            infections / cases_per_detected - (1 / inputs.illness_days + mu) * i,
            infections,
        ]

    def observe(state, inputs):
        s, i, _ = state
        leaving_rate = 1 / inputs.illness_days + 1 / 365 / inputs.lifespan_years
        return {
            "susceptible": s * inputs.population,
            "active": i * inputs.population,
            "undetected": inputs.dark_figure * i * inputs.population,
            "rt": transmission(i, inputs) * s / ((1 + inputs.dark_figure) * leaving_rate),
        }

    series = _solve(scenario, initial, rates, observe, atol=[1e-15, 1e-100, 1e-22])
    series["new_infections"] *= scenario["population"]  # the states are shares
    return series


HOSPITAL_STATES = (
    "susceptible",
    "exposed",
    "mild",
    "severe",
    "hospitalised",
    "recovered",
    "deaths",
    "beds",
    "producer_stock",
    "hospital_stock",
    "demand",
    "hospital_cost",
    "productivity_loss",
    "demand_cost_integral",
    "production_cost",
    "other_deaths",
    "born",
    "infections",
)
#: The parameters that the two smaller hospital models lack, set so that they have no effect.
ABSENT_VALUES = dict.fromkeys(Scenario("hospital-econ").values, 0) | {"delivery_period": 1}


def hospital(scenario):
    """Solves any of the three hospital models, in the notebook's letters.

    In and Is are the mild and the severe cases, and H is the part of Is that is in hospital. HB is
    the beds, and MS and HMS are the supplies held by producers and by hospitals.
    """
    start_values = ABSENT_VALUES | scenario.values
    windows = {}
    for name in ("quarantine", "disruption", "outage"):
        start = start_values[f"{name}_start"]
        windows[name] = (start, start + start_values[f"{name}_length"])

    def prepare(values):
        inputs = SimpleNamespace(**ABSENT_VALUES | values)
        during = {name: start <= inputs.time < end for name, (start, end) in windows.items()}
        inputs.contacts_kept = inputs.quarantine_contact if during["quarantine"] else 1
        if during["disruption"]:
            inputs.delivery_period *= inputs.disruption_factor
        if during["outage"]:
            inputs.production *= inputs.outage_production
        # Daily rates per person.
        inputs.mu = inputs.background_mortality / 365
        inputs.gamma = 1 / inputs.infectious_days
        inputs.mu_mild = inputs.gamma * inputs.fatality_mild
        inputs.mu_severe = inputs.gamma * inputs.fatality_severe
        inputs.mu_hospital = inputs.gamma * inputs.fatality_hospital
        return inputs

    def initial(inputs):
        values = {
            "susceptible": inputs.population - 2,
            "mild": 1,
            "severe": 1,
            "beds": inputs.beds,
            "producer_stock": inputs.producer_capacity,
            "hospital_stock": inputs.hospital_capacity,
        }
        return [values.get(name, 0) for name in HOSPITAL_STATES]

    def mixing_population(state, inputs):
        S, E, In, Is, _, R, *_ = state
        return inputs.population if inputs.constant_population else S + E + In + Is + R

    def severe_onsets_and_admissions(state, inputs):
        _, E, _, _, H, _, _, HB, _, HMS, *_ = state
        severe_onsets = inputs.severe_fraction * E / inputs.incubation_days
        supply_limit = HMS / inputs.use_severe if inputs.use_severe else np.inf
        return severe_onsets, max(0, min(HB - H, supply_limit, severe_onsets))

    def rates(state, inputs):
        state = state.tolist()  # plain floats are quicker
        S, E, In, Is, H, R, _, HB, MS, HMS, demand, *_ = state
        q, mu, gamma = inputs.contacts_kept, inputs.mu, inputs.gamma
        mixing = mixing_population(state, inputs)
        severe_onsets, admissions = severe_onsets_and_admissions(state, inputs)
        infectious_contacts = (
            q * inputs.beta_mild * In
            + q * inputs.beta_severe * max(Is - H, 0)
            + inputs.beta_hospital * H
        )
        infections = S / mixing * infectious_contacts
        onsets = E / inputs.incubation_days
        deaths = inputs.mu_mild * In + inputs.mu_severe * (Is - H) + inputs.mu_hospital * H
        births = inputs.births * mu * mixing
        made = min(inputs.production, inputs.producer_capacity - MS)
        load = min(
            inputs.transport_capacity, MS, inputs.use_hospital * HB, inputs.hospital_capacity - HMS
        )
        delivered = load / inputs.delivery_period
        public_demand = (
            inputs.use_severe * (Is - H) + inputs.use_mild * In + inputs.use_healthy * (S + E + R)
        )
        off_work = mixing - S - R if scenario.model.name == "sei2r" else In + Is + deaths
        derivatives = {
            "susceptible": births - infections - mu * S,
            "exposed": infections - onsets - mu * E,
            "mild": onsets - severe_onsets - (gamma + inputs.mu_mild) * In,
            "severe": severe_onsets
            - gamma * Is
            - inputs.mu_severe * (Is - H)
            - inputs.mu_hospital * H,
            "hospitalised": admissions - (gamma + inputs.mu_hospital) * H,
            "recovered": gamma * (In + Is) - mu * R,
            "deaths": deaths,
            "beds": inputs.bed_growth * HB,
            "producer_stock": made - delivered - min(MS - delivered, public_demand),
            "hospital_stock": delivered - min(HMS, inputs.use_severe * H),
            "demand": public_demand + (inputs.use_severe + inputs.use_hospital) * H,
            "hospital_cost": inputs.bed_day_cost * H,
            "productivity_loss": inputs.lost_day_cost * off_work,
            "demand_cost_integral": inputs.unit_cost * demand,
            "production_cost": inputs.unit_cost * made,
            "other_deaths": mu * (S + E + R),
            "born": births,
            "infections": infections,
        }
        return [derivatives[name] for name in HOSPITAL_STATES]

    def observe(state, inputs):
        S, E, In, Is, _, R, *_ = state
        severe_onsets, admissions = severe_onsets_and_admissions(state, inputs)
        admitted_share = admissions / severe_onsets if severe_onsets > 0 else 0
        f, h, q, gamma = inputs.severe_fraction, admitted_share, inputs.contacts_kept, inputs.gamma
        spread = (
            (1 - f) * q * inputs.beta_mild / (gamma + inputs.mu_mild)
            + f * (1 - h) * q * inputs.beta_severe / (gamma + inputs.mu_severe)
            + f * h * inputs.beta_hospital / (gamma + inputs.mu_hospital)
        )
        susceptible_share = S / mixing_population(state, inputs)
        return dict(zip(HOSPITAL_STATES, state, strict=True)) | {
            "active": In + Is,
            "total": S + E + In + Is + R,
            "rt": susceptible_share / (1 + inputs.mu * inputs.incubation_days) * spread,
        }

    breaks = [day for window in windows.values() for day in window]
    return _solve(scenario, initial, rates, observe, prepare, breaks=breaks, atol=1e-12)


SOLVERS = {
    "age-policy": age_reference.solve,
    "hospital-econ": hospital,
    "sei2hr": hospital,
    "sei2r": hospital,
    "outbreak": outbreak_reference.solve,
    "masks": masks,
    "unreported": unreported,
    "sir": sir,
    "seir": seir,
    "seir-protect": seir_protect,
}
