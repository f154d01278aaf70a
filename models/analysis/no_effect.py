"""Notes on what a user has set that cannot do what they mean by it.

Such as a vaccination's start while there are no doses, doses outside the vaccination's days, or a
threshold that is a share of beds that are not set.
"""

from collections.abc import Mapping, Sequence

from ..common.messages import Message
from ..declaration import Measure, Model, Window
from ..description import Description
from ..description.ready_measures import needs_window
from .influence import cancelled_parameters

#: A guess, such as the beds, is pointed out if it is this many times too large or too small.
MISFIT_FACTOR = 2


def notes(scenario: Description) -> list[Message]:
    """Returns a note for each thing that is set in vain."""
    return [
        *_cancelled_levers(scenario),
        *_settings_outside_windows(scenario),
        *_thresholds_without_limit(scenario),
        *_guesses_for_other_people(scenario),
    ]


# Levers that another lever cancels


def _cancelled_levers(scenario: Description) -> list[Message]:
    """Returns a note for each group of moved levers that have no effect for the same reasons."""
    moved = _moved_levers(scenario)
    if not moved:
        return []
    constants = _constants(scenario)
    cancelled = cancelled_parameters(scenario.model, tuple(constants.items()))
    levers_by_causes: dict[frozenset[str], list[str]] = {}
    for name in moved:
        if cancelled.get(name) and not _is_own_cause(scenario, name, cancelled[name]):
            causes = _fewest_causes(scenario.model, name, cancelled[name], constants)
            levers_by_causes.setdefault(causes, []).append(name)
    return [
        _no_effect_note(
            levers, [_reason(scenario, name, constants) for name in constants if name in causes]
        )
        for causes, levers in levers_by_causes.items()
    ]


def _fewest_causes(
    model: Model, lever: str, causes: frozenset[str], constants: Mapping[str, float]
) -> frozenset[str]:
    """Returns the causes without those that the others make needless for cancelling a lever."""
    kept = [(name, value) for name, value in constants.items() if name in causes]
    for cause in kept[::-1]:
        others = [other for other in kept if other != cause]
        if others and lever in cancelled_parameters(model, tuple(others)):
            kept = others
    return frozenset(name for name, _ in kept)


def _settings(scenario: Description) -> list[Mapping[str, float]]:
    """Returns the values set by each dated change, and by each measure that is on."""
    of_measures = [measure.set for measure in scenario.measures if not measure.off]
    return [*(change.set for change in scenario.changes), *of_measures]


def _moved_levers(scenario: Description) -> list[str]:
    """Returns the levers that the user has given another value, at any time."""
    usual = scenario.past.values
    settings = [scenario.values, *_settings(scenario)]
    # A window that was opened for a measure stays open while that measure is switched off.
    held_open = {
        window.start.name
        for window in scenario.model.windows
        if scenario.values[window.start.name] == scenario.today
        and any(measure.off and needs_window(measure, window) for measure in scenario.measures)
    }
    return [
        lever.name
        for lever in scenario.model.levers
        if lever.name not in held_open
        and any(
            values.get(lever.name, usual[lever.name]) != usual[lever.name] for values in settings
        )
    ]


def _constants(scenario: Description) -> dict[str, float]:
    """Returns the levers that stay at 0 or at their idle level, and 0 for a shut window."""
    settings = _settings(scenario)
    if scenario.past.is_calibrated:
        settings.append(scenario.past.values)
    constants = {}
    for lever in scenario.model.levers:
        value = scenario.values[lever.name]
        is_constant = all(values.get(lever.name, value) == value for values in settings)
        if is_constant and value in (0, lever.idle):
            constants[lever.name] = value
    for window in scenario.model.windows:
        if _stays_shut(scenario, window):
            constants[window.name] = 0
    return constants


def _stays_shut(scenario: Description, window: Window) -> bool:
    values = scenario.values
    return values[window.length.name] == 0 or values[window.start.name] >= scenario.days


def _is_own_cause(scenario: Description, name: str, causes: frozenset[str]) -> bool:
    """Returns whether a lever is the timing that keeps its window shut, as a length of 0 is."""
    for window in scenario.model.windows:
        has_length = scenario.values[window.length.name] > 0
        timings = (window.start.name, window.length.name) if has_length else (window.length.name,)
        if window.name in causes and name in timings:
            return True
    return False


def _reason(scenario: Description, name: str, constants: Mapping[str, float]) -> Message:
    """Returns a clause on one of the `constants`, such as "doses is 0"."""
    for window in scenario.model.windows:
        if window.name != name:
            continue
        if scenario.values[window.length.name] == 0:
            return Message("{name:input} is 0", code="is-zero", name=window.length.name)
        return Message(
            "{name:input} is {day:plain}, which is after this run",
            code="starts-too-late",
            name=window.start.name,
            day=scenario.values[window.start.name],
        )
    value = constants[name]
    is_percentage = value and scenario.parameter(name).unit == "share"
    level = f"{100 * value:g}%" if is_percentage else f"{value:g}"
    return Message("{name:input} is {level}", code="is-idle", name=name, level=level)


def _no_effect_note(levers: Sequence[str], reasons: Sequence[Message]) -> Message:
    because, *others = reasons
    for reason in others:
        because = Message("{first} and {second}", code="both-reasons", first=because, second=reason)
    return Message(
        "{levers:inputs} {verb} no effect while {because}.",
        code="no-effect",
        levers=levers,
        verb="has" if len(levers) == 1 else "have",
        because=because,
    )


# Measures and changes that miss a window


def _settings_outside_windows(scenario: Description) -> list[Message]:
    """Returns a note for each measure or change that sets a window's levers outside its days."""
    if not (scenario.measures or scenario.changes):
        return []
    messages = []
    for window in scenario.model.windows:
        if _stays_shut(scenario, window):  # `_cancelled_levers` says so
            continue
        opens = scenario.values[window.start.name]
        closes = opens + scenario.values[window.length.name]
        only_inside = cancelled_parameters(scenario.model, ((window.name, 0),))
        for subject, values, first, last in _stretches(scenario):
            names = [
                name
                for name, value in values.items()
                if name in only_inside and value != scenario.parameter(name).idle
            ]
            is_early = first < opens
            is_late = (first if last is None else min(last, scenario.days)) > closes
            if names and (is_early or is_late):
                is_missed = first >= closes or (last is not None and last <= opens)
                messages.append(
                    _outside_note(scenario, window, subject, names, is_early, is_missed)
                )
    return messages


def _stretches(
    scenario: Description,
) -> list[tuple[str, Mapping[str, float], float, float | None]]:
    """Returns (name, values, first day, last day) for each change and each measure that is on.

    Only a timed measure has a last day. A triggered one may start as soon as today.
    """
    stretches: list[tuple[str, Mapping[str, float], float, float | None]] = [
        (f"Change {number}", change.set, change.day, None)
        for number, change in enumerate(scenario.changes, 1)
    ]
    for measure in scenario.measures:
        if not measure.off:
            first = measure.terms.get("day", scenario.today)
            last = None if measure.when else first + measure.terms["length"]
            stretches.append((f"“{measure.name}”", measure.set, first, last))
    return stretches


def _outside_note(
    scenario: Description,
    window: Window,
    subject: str,
    names: Sequence[str],
    is_early: bool,
    is_missed: bool,
) -> Message:
    """Returns the note that `subject` sets `names` before a window opens, or after it closes."""
    opens = scenario.values[window.start.name]
    closes = opens + scenario.values[window.length.name]
    if is_missed:
        effect = "in vain, since"
    else:
        effect = "with no effect until" if is_early else "with no effect after"
    return Message(
        "{subject} sets {names:inputs} {effect} {window} {verb} on {unit} {day:plain}. Change "
        "{timing:input}.",
        code="outside-window",
        subject=subject,
        names=names,
        effect=effect,
        window=window.label.lower(),
        verb="starts" if is_early else "ends",
        unit=scenario.model.time_unit,
        day=opens if is_early else closes,
        timing=window.start.name if is_early else window.length.name,
    )


# Limits that are only guessed


def _thresholds_without_limit(scenario: Description) -> list[Message]:
    """Returns a note for each measure that waits for a share of a limit that is not set."""
    return [
        Message(
            "“{measure}” can never start, since its threshold is a share of {limit:input}, which "
            "is not set.",
            code="limit-not-set",
            measure=measure.name,
            limit=limit,
        )
        for measure in scenario.measures
        if (limit := awaited_limit(scenario, measure))
    ]


def awaited_limit(scenario: Description, measure: Measure) -> str | None:
    """Returns the name of the unset limit that keeps a measure from ever starting, if one does."""
    if measure.off or not measure.of_limit or not measure.above:
        return None
    limit = scenario.model.series_by_name[str(measure.when)].limit
    if not limit or limit.name not in scenario.past.unset_limits:
        return None
    is_set_later = any(limit.name in values for values in _settings(scenario))
    return None if is_set_later else limit.name


def _guesses_for_other_people(scenario: Description) -> list[Message]:
    """Returns a note for each guess that is still the country's, though the people are not.

    Files, links and Python keep every number as it is given, so they can hold such a guess.
    """
    guesses = scenario.site.guesses_for(scenario.preset, scenario.values)
    return [
        Message(
            "{name:input} is still the guess for all of {place}. For these people the guess "
            "would be {guess:plain}.",
            code="guess-for-other-people",
            name=name,
            place=scenario.place,
            guess=float(f"{guesses[name]:.3g}"),
        )
        for name in scenario.guessed
        if name not in scenario.past.unset_limits
        and not 1 / MISFIT_FACTOR < scenario.values[name] / guesses[name] < MISFIT_FACTOR
    ]
