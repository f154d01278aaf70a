"""The comparisons that one click loads, such as a model's policies or its presets."""

from ...components.text.framing import framing_of
from ...models.calibrate.options import now_or_later
from ...models.scenario import Scenario
from ...models.scenario.comparison import MAX_SCENARIOS


def ready_sets(scenario: Scenario) -> dict[str, list[Scenario]]:
    """Returns the sets of scenarios that suit the user's present one, by their button's label."""
    model = scenario.model
    baseline = scenario.default_baseline
    sets = {}
    if scenario.past.is_calibrated:
        sets["Act now, or in two weeks"] = now_or_later(scenario)
    elif scenario.place and scenario.key != baseline.key:
        named = scenario.replace(name=scenario.name or "My scenario")
        sets["My scenario against doing nothing"] = [baseline, named]

    if model.policies:
        label = f"The {len(model.policies)} {framing_of(scenario).kind_of_policies} policies"
        sets[label] = [
            baseline.with_policy(policy.name).replace(name=policy.label)
            for policy in model.policies
        ]

    # Another preset would not follow the data up to today.
    if len(model.presets) > 1 and not scenario.past.is_calibrated:
        sets[_presets_label(scenario)] = [
            Scenario(
                model, preset.name, name=preset.label, place=scenario.place, year=scenario.year
            )
            for preset in model.presets
        ]
    return {label: scenarios[:MAX_SCENARIOS] for label, scenarios in sets.items()}


def _presets_label(scenario: Scenario) -> str:
    """Returns "Delta against Omicron" for two presets, and "The 5 pathogens" for more."""
    model = scenario.model
    if len(model.presets) == 2:
        return " against ".join(preset.name.capitalize() for preset in model.presets)
    return f"The {len(model.presets)} {model.preset_kind.lower()}s"
