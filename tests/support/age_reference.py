"""`age-policy` written a second time, in plain NumPy for SciPy. It shares no product code.

States are shares of the whole population. M is the uninfected, and En and Et the untraced and the
traced exposed, each as (status, age). I and Q are the infectious and the isolated, as (severity,
age).
"""

import numpy as np

from .integration import as_curves, daily_rise, integrate

AGES = ("young", "adult", "senior")
STATUSES = ("unvaccinated", "vaccinated", "boosted")
# The rows of I and Q.
ASYMPTOMATIC, SYMPTOMATIC, SEVERE = range(3)


class AgeInputs:
    """The parameters' values as arrays. `inputs[NAME]` is the value of a single parameter."""

    def __init__(self, values):
        self.values = values
        self.beta = self.by_status("beta")
        self.asymptomatic = self.by_status("asymptomatic")
        eta, nu = self.asymptomatic, self.by_status("severe")
        #: (severity, status, age)
        self.severity_shares = np.array([eta, (1 - eta) * (1 - nu), (1 - eta) * nu])
        self.population = self.by_age("population").sum()
        self.contacts_kept = np.minimum.outer(self.by_age("contact"), self.by_age("contact"))
        self.both_traced = np.outer(self.by_age("tracing"), self.by_age("tracing"))
        self.triage = self.by_age("triage")
        self.lethality = self.by_age("lethality")
        self.vaccination = self.by_age("vaccination")
        self.booster = self.by_age("booster")

    def __getitem__(self, name):
        return self.values[name]

    def by_age(self, name):
        return np.array([self[f"{name}_{age}"] for age in AGES])

    def by_status(self, name):
        return np.array([self.by_age(f"{name}_{status}") for status in STATUSES])

    def treated(self, severe):
        """Returns how many of each age's severe cases get a bed."""
        offered = self.triage * severe
        beds = self["icu_beds"] / self.population
        if not self["pooled_icu"]:
            return np.minimum(offered, beds)
        return offered if offered.sum() <= beds else offered * beds / offered.sum()


def unpack(state):
    """Returns M, En, Et, I and Q, each with three rows; then R, D, infections and burden."""
    rows = state.reshape(-1, len(AGES))
    return (*rows[:-4].reshape(-1, 3, len(AGES)), *rows[-4:])


def initial(inputs):
    infectious = inputs.by_age("start_infectious")
    recovered = inputs.by_age("start_recovered")
    exposed = infectious * inputs["latent_days"] / inputs["infectious_days"]
    vaccinated = inputs.by_age("start_vaccinated")
    boosted = inputs.by_age("start_boosted")
    coverage = np.array([1 - vaccinated, vaccinated - boosted, boosted])
    M = coverage * (inputs.by_age("population") - infectious - exposed - recovered)
    risk = inputs.beta * coverage
    risk = np.where(risk.sum(axis=0) > 0, risk, coverage)
    case_shares = risk / risk.sum(axis=0)
    En = exposed * case_shares
    I = infectious * (inputs.severity_shares * case_shares).sum(axis=1)
    Et = Q = np.zeros((3, len(AGES)))
    D = infections = burden = np.zeros(len(AGES))
    people = np.vstack([M, En, Et, I, Q, recovered, D, infections, burden])
    return people.ravel() / inputs.population


def rates(state, inputs):
    M, En, Et, I, Q, R, *_ = unpack(state)
    S, V, B = M
    beta, shares = inputs.beta, inputs.severity_shares
    latent_days, infectious_days = inputs["latent_days"], inputs["infectious_days"]
    force = I.sum(axis=0) @ inputs.contacts_kept
    traced = (I[SYMPTOMATIC] + I[SEVERE]) @ (inputs.contacts_kept * inputs.both_traced)
    vaccinations = inputs.vaccination * S / inputs["vaccine_days"]
    boosters = inputs.booster * V / inputs["booster_days"]
    by_doses = np.array([-vaccinations, vaccinations - boosters, boosters])
    by_waning = np.array([V + B + R, -V, -B]) / inputs["immunity_days"]
    ill = I + Q
    dying = inputs.lethality * (2 * ill[SEVERE] - inputs.treated(ill[SEVERE])) / infectious_days
    burden = inputs["weight_asymptomatic"] * ill[ASYMPTOMATIC]
    burden += inputs["weight_symptomatic"] * (ill[SYMPTOMATIC] + ill[SEVERE])
    return np.vstack(
        [
            by_doses + by_waning - beta * force * M,  # M
            beta * (force - traced) * M - En / latent_days,  # En
            beta * traced * M - Et / latent_days,  # Et
            (shares * En).sum(axis=1) / latent_days - I / infectious_days,  # I
            (shares * Et).sum(axis=1) / latent_days - Q / infectious_days,  # Q
            ill.sum(axis=0) / infectious_days - dying - R / inputs["immunity_days"],  # R
            dying,  # D
            (beta * force * M).sum(axis=0),  # infections
            burden,
        ]
    ).ravel()


def reproduction_number(M, inputs):
    """Returns Rt from the whole 9 x 9 next-generation matrix over (status, age)."""
    # (the source's status, the infected's age, the source's age)
    untraced = inputs.contacts_kept * (
        1 - inputs.both_traced * (1 - inputs.asymptomatic[:, None, :])
    )
    matrix = np.einsum("mk,nkj->mknj", inputs.beta * M, untraced).reshape(9, 9)
    return np.abs(np.linalg.eigvals(matrix)).max() * inputs["infectious_days"]


def observe(day, state, inputs):
    """Returns one day's series, with the infections so far as `new_infections`."""
    M, En, Et, I, Q, R, D, infections, burden = unpack(state)
    S, V, B = M
    severe = I[SEVERE] + Q[SEVERE]
    shares_by_age = {
        "susceptible": S,
        "vaccinated": V,
        "boosted": B,
        "exposed": (En + Et).sum(axis=0),
        "infectious": I.sum(axis=0),
        "isolated": Q.sum(axis=0),
        "active": (I + Q).sum(axis=0),
        "severe": severe,
        "in_icu": inputs.treated(severe),
        "recovered": R,
        "deaths": D,
        "new_infections": infections,
    }
    values = {"rt": reproduction_number(M, inputs), "cost": D.sum() + burden.sum() / max(day, 1)}
    for name, shares in shares_by_age.items():
        values[name] = shares.sum() * inputs.population
        for age, share in zip(AGES, shares, strict=True):
            values[f"{name}_{age}"] = share * inputs.population
    return values


def solve(scenario):
    """Returns every series, and the cost so far, on each day."""
    days = integrate(scenario, AgeInputs, initial, rates)
    series = as_curves([observe(day, state, inputs) for day, (state, inputs) in enumerate(days)])
    return {
        name: daily_rise(curve) if name.startswith("new_") else curve
        for name, curve in series.items()
    }
