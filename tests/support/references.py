"""The smaller models and the hospital models, written a second time for SciPy.

They follow the sources' own equations, not the declarations' flows: `masks` has two states, and
the hospital models count patients as part of the severe cases.
"""

from types import SimpleNamespace

import numpy as np

from epilever import Scenario

from . import age_reference, outbreak_reference
from .integration import integrate


def _series(scenario, initial, rates, observe, **options):
    """`observe` gives one day's series, with cumulative infections as `new_infections`."""
    states = integrate(
        scenario, lambda values: SimpleNamespace(**values), initial, rates, **options
    )
    with np.errstate(all="ignore"):
        days = [observe(y, p) for y, p in states]
    series = {name: np.array([day[name] for day in days], float) for name in days[0]}
    series["new_infections"] = np.diff(series["new_infections"], prepend=np.nan)
    return {name: np.where(np.isinf(curve), np.nan, curve) for name, curve in series.items()}


def _named(names, y, **more):
    return dict(zip([*names.split(), "new_infections"], y, strict=True)) | more


def sir(scenario):
    def rates(y, p):
        new = p.beta * y[0] * y[1] / p.population
        return [-new, new - p.recovery * y[1], p.recovery * y[1], new]

    return _series(
        scenario,
        lambda p: [p.population - p.start_infectious, p.start_infectious, 0, 0],
        rates,
        lambda y, p: _named(
            "susceptible infectious recovered", y, rt=y[0] * p.beta / p.population / p.recovery
        ),
    )


def seir(scenario):
    def rates(y, p):
        new, onset = p.beta * y[0] * y[2] / p.population, y[1] / p.latent_days
        return [-new, new - onset, onset - p.recovery * y[2], p.recovery * y[2], new]

    return _series(
        scenario,
        lambda p: [p.population - p.start_infectious, 0, p.start_infectious, 0, 0],
        rates,
        lambda y, p: _named(
            "susceptible exposed infectious recovered",
            y,
            rt=y[0] * p.beta / p.population / p.recovery,
        ),
    )


def seir_protect(scenario):
    def initial(p):
        cases = [p.start_exposed, p.start_infectious, p.start_quarantined]
        return [p.population - sum(cases), *cases, 0, 0, 0, 0]

    def rates(y, p):
        S, E, I, Q = y[:4]
        new, onset, found = (
            p.beta * S * I / p.population,
            E / p.incubation_days,
            I / p.quarantine_days,
        )
        leaving = [p.cure * Q, p.mortality * Q]
        return [
            -new - p.protection * S,
            new - onset,
            onset - found,
            found - sum(leaving),
            *leaving,
            p.protection * S,
            new,
        ]

    def observe(y, p):
        r = np.log(y[2]) / p.time
        return _named(
            "susceptible exposed infectious quarantined recovered deaths protected",
            y,
            cumulative=y[2:6].sum(),
            rt=p.beta * y[0] / p.population * p.quarantine_days,
            r0=(1 + r * p.incubation_days) * (1 + r / p.cure),
        )

    # r0 takes a logarithm, so it needs even the tiniest values to full relative accuracy.
    return _series(scenario, initial, rates, observe, atol=[1e-12, 1e-100, 1e-100, *[1e-12] * 5])


def unreported(scenario):
    def rates(y, p):
        S, A, C, U = y[:4]
        new = p.beta * S * (A + U)
        return [
            -new,
            new - (p.to_reported + p.to_unreported) * A,
            p.to_reported * A - (p.recovery + p.death_reported) * C,
            p.to_unreported * A - (p.recovery + p.death_unreported) * U,
            p.recovery * (C + U),
            p.death_reported * C + p.death_unreported * U,
            new,
        ]

    def observe(y, p):
        stay = np.array(
            [
                [p.to_reported + p.to_unreported, 0],
                [-p.to_unreported, p.recovery + p.death_unreported],
            ]
        )
        known = np.linalg.det(stay) > 0
        rt = {"rt": p.beta * y[0] * np.linalg.inv(stay)[:, 0].sum() if known else np.nan}
        return _named("susceptible asymptomatic reported unreported recovered deaths", y, **rt)

    def initial(p):
        return [
            p.start_susceptible,
            p.start_asymptomatic,
            p.start_reported,
            p.start_unreported,
            0,
            0,
            0,
        ]

    return _series(scenario, initial, rates, observe)


def masks(scenario):
    def contact(i, p):
        w = p.awareness
        beta = p.beta_0 * (1 - (1 - p.beta_ratio) * w * i / (1 - w + w * i))
        return beta * (1 - p.mask_efficacy * p.mask_usage) ** 2

    def rates(y, p):
        s, i, _ = y
        new, cases, mu = contact(i, p) * s * i, 1 + p.dark_figure, 1 / 365 / p.lifespan_years
        return [
            mu * cases * i - new + p.waning * (1 - s - cases * i),
            new / cases - (1 / p.illness_days + mu) * i,
            new,
        ]

    def observe(y, p):
        leaving = (1 + p.dark_figure) * (1 / p.illness_days + 1 / 365 / p.lifespan_years)
        people = y * p.population
        rt = contact(y[1], p) * y[0] / leaving
        return _named("susceptible active", people, undetected=p.dark_figure * people[1], rt=rt)

    initial = lambda p: [p.start_susceptible, p.start_active, 0]  # noqa: E731
    return _series(scenario, initial, rates, observe, atol=[1e-15, 1e-100, 1e-22])


HOSPITAL_STATES = (
    "susceptible exposed mild severe hospitalised recovered deaths beds producer_stock "
    "hospital_stock demand hospital_cost productivity_loss demand_cost_integral production_cost "
    "other_deaths born"
)
#: What the two smaller hospital models lack, set so that it has no effect.
ABSENT = dict.fromkeys(Scenario("hospital-econ").values, 0) | {"delivery_period": 1}


def hospital(scenario):
    values = ABSENT | scenario.values
    windows = {
        name: (values[f"{name}_start"], values[f"{name}_start"] + values[f"{name}_length"])
        for name in ("quarantine", "disruption", "outage")
    }

    def complete(p):
        if not hasattr(p, "q"):
            vars(p).update(ABSENT | vars(p))
            during = {name: start <= p.time < end for name, (start, end) in windows.items()}
            p.q = p.quarantine_contact if during["quarantine"] else 1
            p.period = p.delivery_period * (p.disruption_factor if during["disruption"] else 1)
            p.make = p.production * (p.outage_production if during["outage"] else 1)
            p.mu, p.g = p.background_mortality / 365, 1 / p.infectious_days
            p.mn, p.ms, p.mh = p.g * np.array(
                [p.fatality_mild, p.fatality_severe, p.fatality_hospital]
            )
        return p

    def shared(y, p):
        S, E, In, Is, H, R, _, HB, _, HMS = y[:10]
        need = p.severe_fraction * E / p.incubation_days
        admit = max(0, min(HB - H, HMS / p.use_severe if p.use_severe else np.inf, need))
        return p.population if p.constant_population else S + E + In + Is + R, need, admit

    def rates(y, p):
        y, p = y.tolist(), complete(p)
        S, E, In, Is, H, R, _, HB, MS, HMS, demand = y[:11]
        TP, need, admit = shared(y, p)
        new = (
            S
            / TP
            * (p.q * p.beta_mild * In + p.q * p.beta_severe * max(Is - H, 0) + p.beta_hospital * H)
        )
        onset, dying = E / p.incubation_days, p.mn * In + p.ms * (Is - H) + p.mh * H
        made = min(p.make, p.producer_capacity - MS)
        deliver = (
            min(p.transport_capacity, MS, p.use_hospital * HB, p.hospital_capacity - HMS) / p.period
        )
        public = p.use_severe * (Is - H) + p.use_mild * In + p.use_healthy * (S + E + R)
        absent = TP - S - R if scenario.model.name == "sei2r" else In + Is + dying
        return [
            p.births * p.mu * TP - new - p.mu * S,
            new - onset - p.mu * E,
            onset - need - (p.g + p.mn) * In,
            need - p.g * Is - p.ms * (Is - H) - p.mh * H,
            admit - (p.g + p.mh) * H,
            p.g * (In + Is) - p.mu * R,
            dying,
            p.bed_growth * HB,
            made - deliver - min(MS - deliver, public),
            deliver - min(HMS, p.use_severe * H),
            public + (p.use_severe + p.use_hospital) * H,
            p.bed_day_cost * H,
            p.lost_day_cost * absent,
            p.unit_cost * demand,
            p.unit_cost * made,
            p.mu * (S + E + R),
            p.births * p.mu * TP,
            new,
        ]

    def initial(p):
        p = complete(p)
        stocks = [p.beds, p.producer_capacity, p.hospital_capacity]
        return np.array([p.population - 2, 0, 1, 1, 0, 0, 0, *stocks, *[0] * 8], float)

    def observe(y, p):
        TP, need, admit = shared(y, complete(p))
        f, h = p.severe_fraction, admit / need if need > 0 else 0
        spread = (
            (1 - f) * p.q * p.beta_mild / (p.g + p.mn)
            + f * (1 - h) * p.q * p.beta_severe / (p.g + p.ms)
            + f * h * p.beta_hospital / (p.g + p.mh)
        )
        rt = y[0] / TP / (1 + p.mu * p.incubation_days) * spread
        return _named(HOSPITAL_STATES, y, active=y[2] + y[3], total=y[:4].sum() + y[5], rt=rt)

    breaks = [day for window in windows.values() for day in window]
    return _series(scenario, initial, rates, observe, breaks=breaks, atol=1e-12)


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
