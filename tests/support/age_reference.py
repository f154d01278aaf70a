"""age-policy written a second time, in plain NumPy for SciPy. It shares no product code."""

import numpy as np

from .integration import integrate

AGES = ("young", "adult", "senior")
STATUSES = ("unvaccinated", "vaccinated", "boosted")


class Inputs:
    def __init__(self, values):
        self.v = values
        for name in ("beta", "asymptomatic", "severe"):
            setattr(self, name, np.array([self.row(f"{name}_{m}") for m in STATUSES]))
        eta, nu = self.asymptomatic, self.severe
        self.split = np.array([eta, (1 - eta) * (1 - nu), (1 - eta) * nu])  # severity, status, age
        self.n = self.row("population").sum()
        self.meet = np.minimum.outer(self.row("contact"), self.row("contact"))
        self.both = np.outer(self.row("tracing"), self.row("tracing"))
        for name in ("triage", "lethality", "vaccination", "booster"):
            setattr(self, name, self.row(name))

    def row(self, name):
        return np.array([self.v[f"{name}_{age}"] for age in AGES])

    def treated(self, severe):
        offered, beds = self.triage * severe, self.v["icu_beds"] / self.n
        if not self.v["pooled_icu"]:
            return np.minimum(offered, beds)
        return offered if offered.sum() <= beds else offered * beds / offered.sum()


def unpack(y):
    """M, En, Et, I, Q as (3, age); then R, D, infections and burden by age."""
    blocks = y.reshape(19, 3)
    return (*blocks[:15].reshape(5, 3, 3), *blocks[15:])


def initial(p):
    infectious, recovered = p.row("start_infectious"), p.row("start_recovered")
    exposed = infectious * p.v["latent_days"] / p.v["infectious_days"]
    vaccinated, boosted = p.row("start_vaccinated"), p.row("start_boosted")
    cover = np.array([1 - vaccinated, vaccinated - boosted, boosted])
    M = cover * (p.row("population") - infectious - exposed - recovered)
    risk = p.beta * cover
    risk = np.where(risk.sum(axis=0) > 0, risk, cover)
    weight = risk / risk.sum(axis=0)
    I = infectious * (p.split * weight).sum(axis=1)
    none = np.zeros((3, 3))
    return np.vstack([M, exposed * weight, none, I, none, recovered, none]).ravel() / p.n


def rates(y, p):
    M, En, Et, I, Q, R, *_ = unpack(y)
    v = p.v
    force, traced = I.sum(axis=0) @ p.meet, I[1:].sum(axis=0) @ (p.meet * p.both)
    first, third = p.vaccination * M[0] / v["vaccine_days"], p.booster * M[1] / v["booster_days"]
    waned = np.array([M[1] + M[2] + R, -M[1], -M[2]]) / v["immunity_days"]
    severe = I[2] + Q[2]
    dying = p.lethality * (2 * severe - p.treated(severe)) / v["infectious_days"]
    ill = I + Q
    return np.vstack(
        [
            np.array([-first, first - third, third]) + waned - p.beta * force * M,
            p.beta * (force - traced) * M - En / v["latent_days"],
            p.beta * traced * M - Et / v["latent_days"],
            (p.split * En).sum(axis=1) / v["latent_days"] - I / v["infectious_days"],
            (p.split * Et).sum(axis=1) / v["latent_days"] - Q / v["infectious_days"],
            ill.sum(axis=0) / v["infectious_days"] - dying - R / v["immunity_days"],
            dying,
            (p.beta * force * M).sum(axis=0),
            v["weight_asymptomatic"] * ill[0] + v["weight_symptomatic"] * (ill[1] + ill[2]),
        ]
    ).ravel()


def reproduction_number(M, p):
    """From the whole 9 x 9 next-generation matrix over (status, age)."""
    untraced = p.meet * (1 - p.both * (1 - p.asymptomatic[:, None, :]))  # source status, k, j
    matrix = np.einsum("mk,nkj->mknj", p.beta * M, untraced).reshape(9, 9)
    return np.abs(np.linalg.eigvals(matrix)).max() * p.v["infectious_days"]


def solve(scenario):
    """Every series, and the cost so far, on each day."""
    days = []
    for day, (y, p) in enumerate(integrate(scenario, Inputs, initial, rates)):
        M, En, Et, I, Q, R, D, infections, burden = unpack(y)
        shares = {
            "susceptible": M[0],
            "vaccinated": M[1],
            "boosted": M[2],
            "exposed": (En + Et).sum(axis=0),
            "infectious": I.sum(axis=0),
            "isolated": Q.sum(axis=0),
            "active": (I + Q).sum(axis=0),
            "severe": I[2] + Q[2],
            "in_icu": p.treated(I[2] + Q[2]),
            "recovered": R,
            "deaths": D,
            "new_infections": infections,
        }
        row = {"rt": reproduction_number(M, p), "cost": D.sum() + burden.sum() / max(day, 1)}
        for name, share in shares.items():
            row[name] = share.sum() * p.n
            row |= {f"{name}_{age}": part * p.n for age, part in zip(AGES, share, strict=True)}
        days.append(row)
    series = {name: np.array([row[name] for row in days]) for name in days[0]}
    return {
        name: np.diff(curve, prepend=np.nan) if name.startswith("new_") else curve
        for name, curve in series.items()
    }
