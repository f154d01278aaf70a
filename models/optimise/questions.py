"""The ready-made optimisations, or "questions", that the Optimise page offers in one click.

There is one for each of the scenario's measures, and the model may declare more. A question may
"suppose" some values without which it would be pointless, such as a supply of vaccine doses.
"""

from dataclasses import replace

from ..analysis.no_effect import awaited_limit
from ..analysis.run import simulate
from ..declaration import Measure, Question
from ..description import Description


def questions(scenario: Description) -> list[Question]:
    """Returns a question for each measure that can act, and then the model's that apply."""
    offered = []
    for number, measure in enumerate(scenario.measures, 1):
        if measure.off or awaited_limit(scenario, measure):
            continue
        if measure.when:
            offered.append(_highest_threshold(scenario, number, measure))
        else:
            offered.append(_best_start(scenario, number, measure))
    for question in scenario.model.questions:
        if not _needs_unset_limit(scenario, question):
            offered.append(_adapt_suppositions(scenario, question))
    return offered


def supposed_values(scenario: Description) -> dict[str, float]:
    """Returns the values that any of the scenario's questions would bring in."""
    values: dict[str, float] = {}
    for question in questions(scenario):
        values.update(question.supposing)
    return values


def _highest_threshold(scenario: Description, number: int, measure: Measure) -> Question:
    """Returns the question of how high a triggered measure's threshold can be.

    The series that triggers the measure must stay under a cap. That is its own limit or, if it has
    none in force, 1.5 times the present threshold.
    """
    series = scenario.model.series_by_name[str(measure.when)]
    lever = f"above@m{number}"
    threshold = scenario[lever]
    limit = series.limit
    if limit and measure.of_limit:
        cap_level = None
        cap_text = f"“{limit.label}”"
        highest_cap = 1.0  # the limit, as a share of itself
    elif limit and limit.name not in scenario.past.unset_limits:
        cap_level = None
        cap_text = f"“{limit.label}”"
        highest_cap = float(simulate(scenario, [limit.name]).series[limit.name].max())
    else:
        highest_cap = cap_level = float(f"{threshold + abs(threshold) / 2:.2g}")
        cap_text = f"{cap_level:,.12g}"

    # The threshold must stay above the level at which the measure ends. The bounds also include
    # its present value, with a margin.
    floor = min(threshold, 0) if measure.below is None else measure.below
    margin = (threshold - floor) / 100
    low = float(f"{floor + margin:.12g}")
    high = max(highest_cap, threshold + margin, floor + 1e-6)
    return Question(
        f"The highest threshold for “{measure.name}” that keeps “{series.label}” under {cap_text}",
        minimise=f"-{lever}",
        levers={lever: (low, high)},
        cap=series.name,
        level=cap_level,
    )


def _best_start(scenario: Description, number: int, measure: Measure) -> Question:
    """Returns the question of when a timed measure should start."""
    length = scenario[f"length@m{number}"]
    is_whole_weeks = length > 7 and length % 7 == 0
    duration = f"{length / 7:g} weeks" if is_whole_weeks else f"{length:g} days"
    fits_in_run = length < scenario.days - scenario.today
    latest = scenario.days - length if fits_in_run else scenario.days
    return Question(
        f"The best {duration} for “{measure.name}”",
        minimise=scenario.outcome().text,
        levers={f"day@m{number}": (scenario.today, latest)},
    )


def _needs_unset_limit(scenario: Description, question: Question) -> bool:
    """Returns whether the question's cap is a limit that is only guessed, and so limits nothing."""
    if not question.cap:
        return False
    limit = scenario.model.series_by_name[question.cap].limit
    return limit is not None and limit.name in scenario.past.unset_limits


def _adapt_suppositions(scenario: Description, question: Question) -> Question:
    """Returns a model's question, with what it supposes made to suit the scenario.

    It supposes nothing if the first of those inputs is not 0 in the scenario or in a measure. If it
    supposes the day on which one of the model's windows starts, that day is counted from today.
    """
    if not question.supposing:
        return question
    first_name = next(iter(question.supposing))
    by_measures = [measure.set.get(first_name) for measure in scenario.measures if not measure.off]
    if scenario[first_name] or any(by_measures):
        return replace(question, supposing={})
    supposing = dict(question.supposing)
    for name in supposing:
        if any(window.start.name == name for window in scenario.model.windows):
            supposing[name] += scenario.today
    return replace(question, supposing=supposing)
