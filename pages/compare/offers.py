"""What Decide's controls offer: ready-made options, prices to give and doubts."""

from typing import Any

from ...components.comparison.cautions import first_with_input, range_title
from ...components.comparison.solved import SolvedComparison, headline_of
from ...components.controls import fields, inputs
from ...components.decision.phrases import one_of
from ...models.decision.doubts import usual_doubts
from ...models.decision.ranges import name_for_range
from ...models.declaration import UsualCost
from ...models.description.measures import in_measure
from ...models.formats import links
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison


def ready_options(scenario: Scenario) -> list[dict[str, Any]]:
    """Returns doing nothing, each ready-made measure and each policy, as the fields of a file.

    The browser puts these fields over a copy of any option, so that the situation stays the same.
    """
    nothing = scenario.doing_nothing()
    unmoved = {name: nothing.values[name] for name in nothing.policy_levers}
    changes = [{"day": change.day, "set": dict(change.set)} for change in nothing.changes]
    # A paper's preset has its own vaccination and distancing, so it is not "doing nothing".
    name = nothing.name if scenario.place or scenario.calibration else "No change"
    idle = {"name": name, "set": unmoved, "changes": changes, "measures": []}
    options = [idle]
    for declared in scenario.model.measures:
        measure, openings = nothing.offer(declared)
        own = {"name": measure.name, "set": unmoved | openings, "measures": [measure.to_dict()]}
        options.append(idle | own)
    for policy in scenario.model.policies:
        if unmoved | dict(policy.values) != unmoved:
            options.append(idle | {"name": policy.label, "set": unmoved | dict(policy.values)})
    return options


def costs(scenario: Scenario) -> dict[str, list[dict[str, Any]]]:
    """Returns the worksheet's "usual" rows, and the "others" that the user may add to it."""
    model = scenario.model

    def cost_of(outcome: str) -> UsualCost:
        return UsualCost(outcome, f"Each {one_of(headline_of(scenario, outcome))}")

    usual = model.deciding.costs or [cost_of(burden.outcome) for burden in model.burdens]
    totals = [f"{one.name}:final" for one in model.series if one.name in model.running_totals]
    areas = [f"{one.name}:auc" for one in model.series if one.name == model.charts[0].series[0]]
    candidates = [*(named.name for named in model.outcomes), *totals, *areas]
    taken = {cost.outcome for cost in usual}
    others = [
        UsualCost(outcome, headline_of(scenario, outcome).label)
        for outcome in candidates
        if outcome not in taken
    ]
    return {"usual": [vars(cost) for cost in usual], "others": [vars(cost) for cost in others]}


def guesses(scenario: Scenario) -> list[dict[str, Any]]:
    """Returns a box for each value of the situation that no data give, such as the beds."""
    return [
        fields.field_spec(scenario.parameter(name))
        | {"kind": "box", "guessed": name in scenario.guessed, "guess": guess}
        for name, guess in scenario.site.guesses_for(scenario.preset, scenario.values).items()
    ]


def measure_inputs(comparison: Comparison) -> dict[str, dict[str, Any]]:
    """Returns what the browser needs to offer a range for each input of each measure.

    They go by the measure's name. A range that came with a link may also go by a number.
    """
    names = [
        name_for_range(option, name)
        for option in comparison.options
        if option.measures
        for name in option.inputs
        if in_measure(name) and not option.parameter(name).is_switch
    ]
    names += [name for name in comparison.ranges if "@" in name]
    specs = {}
    for name in dict.fromkeys(names):
        option, meant = first_with_input(comparison, name)
        key = links.range_key(name)
        specs[key] = inputs.specs(option, [meant])[meant] | {"name": key}
    return specs


def doubts(solved: SolvedComparison) -> list[dict[str, Any]]:
    """Returns the few ranges that one click adds, each with its `name`, `title` and `range`."""
    options = solved.counted
    ranges = solved.cache(
        ("doubts", *solved.key), lambda: usual_doubts(options, solved.goal.outcome)
    )
    return [
        {
            "name": links.range_key(name),
            "title": range_title(solved.comparison, name),
            "range": ends,
        }
        for name, ends in ranges.items()
    ]
