"""What the options of a decision should share, and whether they do."""

from collections.abc import Sequence
from itertools import combinations

from ..description import Description
from ..description.stored_calibration import Calibration


def contested_levers(options: Sequence[Description]) -> list[str]:
    """Returns the levers on which the options differ. One that all have moved alike is a given."""
    first = options[0]
    return [
        name
        for name in first.policy_levers
        if any(other.values[name] != first.values[name] for other in options)
    ]


def doing_nothing_new(options: Sequence[Description]) -> list[int]:
    """Returns the options with no measure on, and no lever moved that another has not moved."""
    levers = options[0].policy_levers
    contested = contested_levers(options)

    def acts(option: Description) -> bool:
        own_changes = [
            one for one in option.changes if any(one not in other.changes for other in options)
        ]
        return (
            any(not measure.off for measure in option.measures)
            or any(name in levers for change in own_changes for name in change.set)
            or any(option.values[name] != option.past.values[name] for name in contested)
        )

    return [index for index, option in enumerate(options) if not acts(option)]


def without_action(option: Description, options: Sequence[Description]) -> Description:
    """Returns one of the options with all taken away that sets it apart from doing nothing new."""
    shared_changes = [
        one for one in option.changes if all(one in other.changes for other in options)
    ]
    unmoved = {name: option.past.values[name] for name in contested_levers(options)}
    return option.replace(set=unmoved, changes=shared_changes, measures=[])


def differing_assumptions(scenarios: Sequence[Description]) -> list[str]:
    """Returns the parameters that differ between scenarios, other than policy's levers.

    It leaves out any that follow from what is named in their stead: a place, a preset or the data.
    """
    first = scenarios[0]
    left_out = set(first.policy_levers)
    left_out.update(scenario.calibration.size for scenario in scenarios if scenario.calibration)
    origins = {(scenario.preset, scenario.place, scenario.year) for scenario in scenarios}

    def is_default_everywhere(name: str) -> bool:
        return all(one.values[name] == one.untouched.values[name] for one in scenarios)

    return [
        name
        for name, value in first.values.items()
        if any(other.values[name] != value for other in scenarios)
        and name not in left_out
        and not (len(origins) > 1 and is_default_everywhere(name))
    ]


def situation_differences(scenarios: Sequence[Description]) -> list[str]:
    """Returns the fields, and then the assumptions, in which the scenarios' situations differ."""
    first = scenarios[0]
    fields = [
        name
        for name in ("preset", "place", "year", "calibration", "start_date", "days")
        if any(getattr(other, name) != getattr(first, name) for other in scenarios)
    ]
    return fields + differing_assumptions(scenarios)


def rest_on_same_data(scenarios: Sequence[Description]) -> bool:
    """Returns whether all are calibrated to the same data, or else none is calibrated."""
    return all(_is_same_data(a.calibration, b.calibration) for a, b in combinations(scenarios, 2))


def _is_same_data(first: Calibration | None, second: Calibration | None) -> bool:
    """Returns whether two calibrations are one, or follow the same weeks under other assumptions.

    A link carries no data, so they cannot be compared directly. But if the assumptions are the same
    and the results are not, the data were different.
    """
    if first == second:
        return True
    if not first or not second:
        return False

    def weeks_followed(calibration: Calibration) -> object:
        place = calibration.basis["place"]
        return calibration.today, calibration.weeks, set(calibration.reporting), place

    def assumptions(calibration: Calibration) -> object:
        return calibration.basis["preset"], {**calibration.basis["set"], calibration.size: None}

    is_same_period = weeks_followed(first) == weeks_followed(second)
    return is_same_period and assumptions(first) != assumptions(second)
