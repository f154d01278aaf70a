"""The questions that a scenario offers in one click: its measures', then its model's."""

from dataclasses import replace

from ..analysis.run import simulate
from ..declaration import Measure, Question
from ..description import Description


def _highest_threshold(scenario: Description, k: int, measure: Measure) -> Question:
    """It is held against the watched series' limit or, failing one, half as much again as now."""
    series, now = scenario.model.series_by_name[str(measure.when)], scenario[f"above@m{k}"]
    if series.limit and series.limit.name not in scenario.past.unset_limits:
        level, under = None, f"“{series.limit.label}”"
        top = float(simulate(scenario, [series.limit.name]).series[series.limit.name].max())
    else:
        top = level = float(f"{now + abs(now) / 2:.2g}")
        under = f"{level:,.12g}"
    floor = min(now, 0) if measure.below is None else measure.below
    bounds = (
        float(f"{floor + (now - floor) / 100:.12g}"),
        max(top, now + (now - floor) / 100, floor + 1e-6),
    )
    label = f"The highest threshold for “{measure.name}” that keeps “{series.label}” under {under}"
    return Question(label, f"-above@m{k}", {f"above@m{k}": bounds}, cap=series.name, level=level)


def _best_start(scenario: Description, k: int, measure: Measure) -> Question:
    length = scenario[f"length@m{k}"]
    span = f"{length / 7:g} weeks" if length > 7 and not length % 7 else f"{length:g} days"
    latest = scenario.days - length if length < scenario.days - scenario.today else scenario.days
    return Question(
        f"The best {span} for “{measure.name}”",
        scenario.outcome().text,
        {f"day@m{k}": (scenario.today, latest)},
    )


def _for(scenario: Description, question: Question) -> Question:
    """It need suppose nothing that the scenario has. A start that it supposes counts from today."""
    has = any(scenario[name] for name in [*question.supposing][:1])
    starts = {window.start.name for window in scenario.model.windows}
    own = {name: x + scenario.today * (name in starts) for name, x in question.supposing.items()}
    return replace(question, supposing={} if has else own)


def _has_its_cap(scenario: Description, question: Question) -> bool:
    """In a calibrated scenario, beds that are only guessed limit nothing."""
    limit = question.cap and scenario.model.series_by_name[question.cap].limit
    return not (limit and limit.name in scenario.past.unset_limits)


def supposed(scenario: Description) -> dict[str, float]:
    """The values that any of its questions would bring in."""
    return {name: x for question in questions(scenario) for name, x in question.supposing.items()}


def questions(scenario: Description) -> list[Question]:
    own = [
        (_highest_threshold if measure.when else _best_start)(scenario, k, measure)
        for k, measure in enumerate(scenario.measures, 1)
        if not measure.off
    ]
    asked = (question for question in scenario.model.questions if _has_its_cap(scenario, question))
    return [*own, *(_for(scenario, question) for question in asked)]
