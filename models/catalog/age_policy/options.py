"""What `age-policy` offers ready-made, and what it says of itself."""

from collections.abc import Sequence
from datetime import date

from ...declaration import Measure, Policy, Preset, Question
from . import inputs
from .inputs import GROUPS


def values_by_age(**rows: Sequence[float]) -> dict[str, float]:
    """Turns `contact=(0.6, 1, 1)` into the values of `contact_young`, `contact_adult` and so on."""
    values = {}
    for name, row in rows.items():
        for group, value in zip(GROUPS, row, strict=True):
            values[f"{name}_{group.name}"] = value
    return values


PRESETS = [
    Preset("delta", "Delta wave, Germany", days=90, start_date=date(2021, 11, 1)),
    Preset(
        "omicron",
        "Omicron wave, Germany",
        days=90,
        start_date=date(2021, 12, 30),
        values={
            "latent_days": 3,
            **values_by_age(
                beta_unvaccinated=(0.5, 0.5, 0.5),
                beta_vaccinated=(0.14, 0.14, 0.142),
                beta_boosted=(0.01, 0.0106, 0.016),
                asymptomatic_vaccinated=(0.3, 0.3, 0.08),
                asymptomatic_boosted=(0.3, 0.3, 0.08),
                severe_unvaccinated=(0.0041, 0.026, 0.1963),
                severe_vaccinated=(0.0051, 0.0116, 0.0887),
                severe_boosted=(0, 0.005, 0.04),
                start_vaccinated=(0.172, 0.79, 0.872),
                start_boosted=(0.019, 0.374, 0.617),
                start_infectious=(117_400, 268_800, 57_000),
                start_recovered=(744_100, 1_757_800, 407_900),
            ),
        },
    ),
]

POLICIES = [
    Policy("benchmark", "Benchmark", "The paper's reference policy"),
    Policy(
        "vac",
        "More vaccine",
        "The paper's VAC: more vaccination at all ages",
        values_by_age(vaccination=(0.4, 0.5, 0.5)),
    ),
    Policy(
        "boost",
        "More boosters",
        "The paper's BOOST: more boosters at all ages",
        values_by_age(booster=(0.1, 0.3, 0.3)),
    ),
    Policy(
        "npi",
        "Less distancing",
        "The paper's NPI: adults stop distancing",
        values_by_age(contact=(0.6, 1, 1)),
    ),
    Policy(
        "tr",
        "Less tracing",
        "The paper's TR: fewer adults use the app",
        values_by_age(tracing=(0.4, 0.6, 0.6)),
    ),
]

DISTANCING_BOUNDS = {lever.name: (0.2, 1) for lever in inputs.contact.values()}
#: Each group's share of Germany's people. A day of distancing costs in proportion to the people
#: who keep it.
DISTANCING_PRICES = values_by_age(contact=(0.167, 0.54, 0.293))

QUESTIONS = [
    Question(
        "Fewest deaths for the same total distancing",
        minimise="deaths:final",
        levers=DISTANCING_BOUNDS,
        switches=2,
        prices=DISTANCING_PRICES,
    ),
    Question(
        "Least distancing that keeps severe cases within the beds",
        minimise="effort",
        levers=DISTANCING_BOUNDS,
        switches=2,
        prices=DISTANCING_PRICES,
        cap="severe",
    ),
]

MEASURES = [
    Measure("Schools close", {"contact_young": 0.3}, day=14, length=42),
    Measure("Shielding", {"contact_senior": 0.5}, day=7, length=56),
    Measure(
        "Lockdown",
        dict.fromkeys(DISTANCING_BOUNDS, 0.4),
        when="severe",
        above=0.5,
        below=0.33,
        of_limit=True,
        delay=3,
    ),
]

SOURCE = (
    "Falk M. Hante and Shanshan Meng, Sensitivity-based decision support for critical "
    "measures using the example of COVID-19 dynamics. Starting values are derived from Robert "
    "Koch-Institut case and vaccination data."
)
NOTES = [
    "The model ranks policies; it does not forecast. Its severe cases overstate real intensive "
    "care: it starts 1 November 2021 with 7,840, when 2,060 patients were registered.",
    "The paper gives no starting state. Ours comes from reported cases and vaccine coverage, and "
    "its split at age 18 is an estimate. So the paper's sensitivities (its Table 4) agree with "
    "ours in ranking (Spearman 0.87), and 14 of 15 within a factor of 4, but not digit for digit.",
    "The paper finds boosters for the over-60s among the strongest levers. That does not follow "
    "from its equations here: its figure is 12 to 18 times ours. We have not tuned the model to "
    "match it.",
    "As printed, every age group may fill all the intensive care beds. Here they share the beds, "
    "unless you turn that off under Assumptions, as comparisons with the paper must.",
    "Two printed equations lose or create people: traced exposed people never move on, and a "
    "bracket is misplaced for the recovered. Both are corrected.",
    "The paper says that more vaccination raises the sensitivities. Here they fall, and they rise "
    "when distancing or tracing is relaxed.",
]
