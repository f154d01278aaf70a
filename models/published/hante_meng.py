"""Hante and Meng's sensitivities of the cost, with their rule for beds."""

import numpy as np

from ..common.arrays import Floats
from ..scenario import Scenario
from .entry import Entry, Finding, bars, claim, number

PAPER = "Hante and Meng: policy by age"
#: Their Table 4, in the order of the model's levers.
TABLE_4 = {
    "delta": (
        *(8.74641e-4, 3.90293e-4, 3.45878e-4, 1.86213e-5, 1.81992e-4, 1.84786e-3),
        *(1.916091e-3, 6.36341e-4, 4.58237e-4, 1.207402e-3, 2.978279e-3, 1.855098e-3),
        *(8.85904e-8, 4.79465e-6, 1.37452e-4),
    ),
    "omicron": (
        *(3.850389e-3, 1.678988e-3, 1.673189e-3, 1.04434e-4, 7.34436e-4, 6.424272e-3),
        *(7.131778e-3, 2.862005e-3, 1.211584e-3, 3.999195e-3, 7.682046e-3, 3.80382e-3),
        *(3.12262e-7, 1.4748e-5, 2.75204e-5),
    ),
}
VARIANTS = {name: Scenario("age-policy", name, set={"pooled_icu": 0}) for name in TABLE_4}
LEVERS = VARIANTS["delta"].model.levers
TITLES = [lever.title for lever in LEVERS]
BOOSTER = [lever.name for lever in LEVERS].index("booster_senior")
LOCAL = {"outcome": "cost", "scale": "raw"}


def _sizes(scenario: Scenario) -> Floats:
    return np.abs(list(scenario.local("cost").gradient.values()))


def _rank(values: Floats, place: int) -> int:
    return int((values > values[place]).sum()) + 1


def table_4(scenario: Scenario) -> Finding:
    printed, ours = np.array(TABLE_4[scenario.preset]), _sizes(scenario)
    spearman = np.corrcoef(printed.argsort().argsort(), ours.argsort().argsort())[0, 1]
    leaders = len({*printed.argsort()[-2:]} & {*ours.argsort()[-2:]})
    checks = [
        claim(
            "Rank correlation with the table (Spearman)",
            "1 if identical",
            spearman,
            spearman > 0.8,
            True,
        ),
        claim("Of its top two levers, ours has", "2", leaders, leaders == 2, True),
        *(number(*row, within=0.01) for row in zip(TITLES, printed.tolist(), ours, strict=True)),
    ]
    return Finding(
        [bars("Size of the cost's derivative", TITLES, {"Printed": printed, "Ours": ours})], checks
    )


def senior_booster(_: Scenario) -> Finding:
    checks, columns = [], {"Printed": [], "Ours": []}  # type: ignore[var-annotated]
    for name, scenario in VARIANTS.items():
        printed, ours = np.array(TABLE_4[name]), _sizes(scenario)
        checks.append(number(f"Size, {name.title()}", printed[BOOSTER], ours[BOOSTER], 0.01))
        checks.append(
            number(f"Rank of 15, {name.title()}", _rank(printed, BOOSTER), _rank(ours, BOOSTER), 0)
        )
        columns["Printed"].append(printed[BOOSTER])
        columns["Ours"].append(ours[BOOSTER])
    return Finding(
        [
            bars(
                "The cost's derivative by boosters for the over-60s",
                map(str.title, VARIANTS),
                columns,
            )
        ],
        checks,
    )


def policies(scenario: Scenario) -> Finding:
    papers = ("Benchmark", "VAC", "BOOST", "NPI", "TR")
    found = {label: _sizes(scenario.with_policy(label.lower())) for label in papers}
    benchmark, *others = found
    checks = []
    for label in others:
        larger = (found[label] > found[benchmark])[:12].sum()
        more = label in ("VAC", "BOOST")
        said, holds = ("almost all", larger >= 9) if more else ("almost none", larger <= 3)
        checks.append(
            claim(f"Under {label}, of 12 levers, larger than at the benchmark", said, larger, holds)
        )
    return Finding([bars("Size of the cost's derivative", TITLES, found)], checks)


def dgsm(_: Scenario) -> Finding:
    found, checks = {}, []
    for name, scenario in VARIANTS.items():
        indices = scenario.global_sensitivity("cost").indices
        found[name.title()] = omegas = np.array([index.dgsm for index in indices.values()])
        for lever in ("tracing_adult", "contact_adult", "booster_senior"):
            rank = _rank(omegas, list(indices).index(lever))
            label = f"Rank of “{scenario.parameter(lever).title}”, {name.title()}"
            checks.append(claim(label, "among the leaders", rank, rank <= 4))
    larger = (found["Omicron"] > found["Delta"]).sum()
    checks.append(claim("Levers with a larger DGSM under Omicron", "all 12", larger, larger == 12))
    return Finding([bars("DGSM of the cost", TITLES[:12], found)], checks)


ENTRIES = [
    Entry(
        "senior-booster",
        "Boosters for the over-60s as a leading lever",
        "The paper's finding does not follow from its equations here: its entry is more than ten "
        "times ours. Fitting the initial state to its table does not close the gap, and we have "
        "not tuned the model to match.",
        VARIANTS["delta"],
        senior_booster,
        "sensitivity",
        LOCAL,
    ),
    *(
        Entry(
            f"table-4-{name}",
            f"Table 4: local sensitivities, {name.title()}",
            "The paper prints no initial state, so its digits cannot be matched; ours comes from "
            "Robert Koch-Institut data. A value counts as agreeing within 1%, and the ranking with "
            "a rank correlation over 0.8.",
            scenario,
            table_4,
            "sensitivity",
            LOCAL,
        )
        for name, scenario in VARIANTS.items()
    ),
    *(
        Entry(
            f"policies-{name}",
            f"Local sensitivities under five policies, {name.title()}",
            "The paper says that more vaccination raises the sensitivities, and that relaxing "
            "lowers them. Here it is the other way round: the larger the epidemic, the more each "
            "lever changes it.",
            scenario,
            policies,
            "sensitivity",
            LOCAL,
        )
        for name, scenario in VARIANTS.items()
    ),
    Entry(
        "dgsm",
        "Global sensitivity (DGSM), both variants",
        "Adult tracing and adult contacts lead in both. Boosters for the over-60s do not lead "
        "here, as in the local results. A leader is taken to be in the top four.",
        VARIANTS["delta"],
        dgsm,
        "sensitivity",
        {"tab": "global", "outcome": "cost"},
    ),
]
