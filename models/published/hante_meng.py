"""Hante and Meng's sensitivities of the outcome `cost` in `age-policy`.

All use the paper's rule for beds, under which each age group may fill them all.
"""

import numpy as np

from ..common.arrays import Floats
from ..scenario import Scenario
from .charts import bars_chart
from .entry import Experiment, ExperimentResult, check_claim, check_number

PAPER = "Hante and Meng: policy by age"
#: Their Table 4: the size of the cost's derivative by each lever, in the model's order. That is
#: vaccination, boosters, contacts, tracing and triage, each for the three age groups.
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
#: The scenario for each variant of the virus, by the name of its preset.
VARIANTS = {name: Scenario("age-policy", name, set={"pooled_icu": 0}) for name in TABLE_4}
LEVERS = VARIANTS["delta"].model.levers
LEVER_TITLES = [lever.title for lever in LEVERS]
SENIOR_BOOSTER = [lever.name for lever in LEVERS].index("booster_senior")
#: The paper compares policies, and gives DGSM, for all levers but the last three, those of triage.
STUDIED_LEVER_COUNT = 12
#: The Sensitivity page's settings for the cost's plain derivatives.
LOCAL_VIEW = {"outcome": "cost", "scale": "raw"}


def derivative_sizes(scenario: Scenario) -> Floats:
    """Returns the absolute derivative of the cost by each lever."""
    return np.abs(list(scenario.local("cost").gradient.values()))


def rank_of(values: Floats, index: int) -> int:
    """Returns the rank of one of the values, where the largest has rank 1."""
    return int((values > values[index]).sum()) + 1


def table_4(scenario: Scenario) -> ExperimentResult:
    """Compares our derivatives with Table 4, both in their ranking and one by one."""
    printed = np.array(TABLE_4[scenario.preset])
    ours = derivative_sizes(scenario)
    printed_order = printed.argsort()
    our_order = ours.argsort()
    # Spearman's coefficient is the correlation of the ranks, and sorting an order gives the ranks.
    spearman = np.corrcoef(printed_order.argsort(), our_order.argsort())[0, 1]
    shared_leaders = len(set(printed_order[-2:]) & set(our_order[-2:]))
    checks = [
        check_claim(
            "Rank correlation with the table (Spearman)",
            printed="1 if identical",
            ours=spearman,
            holds=spearman > 0.8,
            ranking=True,
        ),
        check_claim(
            "Of its top two levers, ours has",
            printed="2",
            ours=shared_leaders,
            holds=shared_leaders == 2,
            ranking=True,
        ),
    ]
    for title, printed_size, our_size in zip(LEVER_TITLES, printed.tolist(), ours, strict=True):
        checks.append(check_number(title, printed_size, our_size, within=0.01))
    columns = {"Printed": printed, "Ours": ours}
    return ExperimentResult(
        [bars_chart("Size of the cost's derivative", LEVER_TITLES, columns)], checks
    )


def senior_booster(_: Scenario) -> ExperimentResult:
    """Compares the size and the rank of the derivative by senior boosters, in both variants."""
    checks = []
    columns: dict[str, list[float]] = {"Printed": [], "Ours": []}
    for name, scenario in VARIANTS.items():
        printed = np.array(TABLE_4[name])
        ours = derivative_sizes(scenario)
        printed_size, our_size = printed[SENIOR_BOOSTER], ours[SENIOR_BOOSTER]
        printed_rank, our_rank = rank_of(printed, SENIOR_BOOSTER), rank_of(ours, SENIOR_BOOSTER)
        checks += [
            check_number(f"Size, {name.title()}", printed_size, our_size, within=0.01),
            check_number(f"Rank of 15, {name.title()}", printed_rank, our_rank, within=0),
        ]
        columns["Printed"].append(printed_size)
        columns["Ours"].append(our_size)
    rows = [name.title() for name in VARIANTS]
    chart = bars_chart("The cost's derivative by boosters for the over-60s", rows, columns)
    return ExperimentResult([chart], checks)


def policies(scenario: Scenario) -> ExperimentResult:
    """Checks the claim that vaccinating more raises the derivatives, and relaxing lowers them."""
    vaccinating = ("VAC", "BOOST")
    relaxing = ("NPI", "TR")
    sizes = {
        policy: derivative_sizes(scenario.with_policy(policy.lower()))
        for policy in ("Benchmark", *vaccinating, *relaxing)
    }
    checks = []
    for policy in (*vaccinating, *relaxing):
        is_larger = sizes[policy] > sizes["Benchmark"]
        count = is_larger[:STUDIED_LEVER_COUNT].sum()
        label = f"Under {policy}, of 12 levers, larger than at the benchmark"
        if policy in vaccinating:
            checks.append(check_claim(label, printed="almost all", ours=count, holds=count >= 9))
        else:
            checks.append(check_claim(label, printed="almost none", ours=count, holds=count <= 3))
    return ExperimentResult(
        [bars_chart("Size of the cost's derivative", LEVER_TITLES, sizes)], checks
    )


def dgsm(_: Scenario) -> ExperimentResult:
    """Checks which levers lead by DGSM, and that every lever's is larger under Omicron."""
    dgsm_by_variant = {}
    checks = []
    for name, scenario in VARIANTS.items():
        variant = name.title()
        indices = scenario.global_sensitivity("cost").indices
        dgsm_by_variant[variant] = np.array([index.dgsm for index in indices.values()])
        for lever in ("tracing_adult", "contact_adult", "booster_senior"):
            rank = rank_of(dgsm_by_variant[variant], list(indices).index(lever))
            label = f"Rank of “{scenario.parameter(lever).title}”, {variant}"
            checks.append(
                check_claim(label, printed="among the leaders", ours=rank, holds=rank <= 4)
            )
    larger_count = (dgsm_by_variant["Omicron"] > dgsm_by_variant["Delta"]).sum()
    checks.append(
        check_claim(
            "Levers with a larger DGSM under Omicron",
            printed="all 12",
            ours=larger_count,
            holds=larger_count == STUDIED_LEVER_COUNT,
        )
    )
    chart = bars_chart("DGSM of the cost", LEVER_TITLES[:STUDIED_LEVER_COUNT], dgsm_by_variant)
    return ExperimentResult([chart], checks)


ENTRIES = [
    Experiment(
        name="senior-booster",
        title="Boosters for the over-60s as a leading lever",
        note="The paper's finding does not follow from its equations here: its entry is more than "
        "ten times ours. Fitting the initial state to its table does not close the gap, and we "
        "have not tuned the model to match.",
        scenario=VARIANTS["delta"],
        compute=senior_booster,
        page="sensitivity",
        view=LOCAL_VIEW,
    ),
    *(
        Experiment(
            name=f"table-4-{name}",
            title=f"Table 4: local sensitivities, {name.title()}",
            note="The paper prints no initial state, so its digits cannot be matched; ours comes "
            "from Robert Koch-Institut data. A value counts as agreeing within 1%, and the ranking "
            "with a rank correlation over 0.8.",
            scenario=scenario,
            compute=table_4,
            page="sensitivity",
            view=LOCAL_VIEW,
        )
        for name, scenario in VARIANTS.items()
    ),
    *(
        Experiment(
            name=f"policies-{name}",
            title=f"Local sensitivities under five policies, {name.title()}",
            note="The paper says that more vaccination raises the sensitivities, and that relaxing "
            "lowers them. Here it is the other way round: the larger the epidemic, the more each "
            "lever changes it.",
            scenario=scenario,
            compute=policies,
            page="sensitivity",
            view=LOCAL_VIEW,
        )
        for name, scenario in VARIANTS.items()
    ),
    Experiment(
        name="dgsm",
        title="Global sensitivity (DGSM), both variants",
        note="Adult tracing and adult contacts lead in both. Boosters for the over-60s do not lead "
        "here, as in the local results. A leader is taken to be in the top four.",
        scenario=VARIANTS["delta"],
        compute=dgsm,
        page="sensitivity",
        view={"tab": "global", "outcome": "cost"},
    ),
]
