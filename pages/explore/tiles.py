"""The headline figures, each with its change from the baseline."""

import math

from dash import html

from ...components.cache import Cache
from ...components.text import calibration, horizon, words
from ...components.text.markup import attributes
from ...models.analysis.horizon import later
from ...models.analysis.outlook import Outlook
from ...models.declaration import Headline, Model
from ...models.scenario import Scenario
from ...models.scenario.summary import FIRST_RT, Summary
from .request import Request

EXTREME_RT = 10


def tiles(model: Model) -> html.Section:
    return html.Section(
        [
            html.Div(
                [
                    html.H2(headline.label, id=f"tile-{i}-label"),
                    html.P([html.Strong(id=f"tile-{i}"), html.Span(id=f"tile-{i}-when")]),
                    html.P(id=f"tile-{i}-change", className="change"),
                ],
                className="tile",
            )
            for i, headline in enumerate(model.headlines)
        ],
        className="tiles",
        **attributes(aria_label="Headline figures"),
    )


def _unit(scenario: Scenario, headline: Headline) -> str:
    """For a figure whose label does not say what it counts."""
    outcome = scenario.outcome(headline.outcome)
    return "per case" if outcome.series.name == "rt" else outcome.unit * (outcome.text == "cost")


def tile_notes(request: Request, now: Summary, cache: Cache) -> str:
    """Where a figure would mislead by itself: the run ends early, it seems at odds with the chart,
    or the outbreak is unlike any that a reader will meet."""
    scenario, baseline, goal, said = request.scenario, request.baseline, request.goal, []
    if now.later:
        other = cache(
            ("later", baseline.key, goal.outcome), lambda: [later(baseline, goal.outcome)]
        )[0]
        before = other.before if other and other.days == now.later.days else math.nan
        value = before if baseline.key == scenario.key and other else now.later.before
        said.append(
            horizon.of_total(
                scenario, words.headline(scenario, goal), now.later.days, value, before
            )
        )
    for headline in scenario.model.headlines:
        if headline.unlike:
            outcome, sentence = headline.unlike
            if now.outcomes[outcome] > now.outcomes[headline.outcome]:
                said.append(sentence.format(words.figure(now.outcomes[outcome])))
    if (rt := now.outcomes.get(FIRST_RT, 0)) >= EXTREME_RT:
        said.append(
            f"Rt starts at {words.number(rt, 2)}, which is extreme: COVID-19 began near 3, and "
            "measles reaches 12 to 18."
        )
    return " ".join(reversed(said))  # the longer run comes last, beside its button


def tile_texts(
    scenario: Scenario, now: Summary, baseline: Summary, ahead: Outlook | None = None
) -> tuple[dict[str, str], dict[str, str]]:
    """The tiles' texts by id, and for each change whether it is "better" or "worse"."""
    texts, tones = {}, {}
    for i, headline in enumerate(scenario.model.headlines):
        value, before = (found.outcomes[headline.outcome] for found in (now, baseline))
        peak_day = now.outcomes.get(f"{headline.outcome}_day", math.nan)
        dated = value > 0 and not math.isnan(peak_day)
        change, tone = words.change(value, before)
        if words.is_under_one_person(scenario, headline.outcome, value - before):
            change, tone = "under 1", ""
        change = f"{change} vs baseline" if change else "same as baseline"
        texts[f"tile-{i}"] = words.measured(scenario, headline, value)
        when = f"on {words.day(scenario, peak_day)}" if dated else _unit(scenario, headline)
        texts[f"tile-{i}-when"] = words.of_limit(scenario, headline, now.outcomes) or when
        if ahead and headline.outcome.endswith("days_over") and scenario.guessed:
            texts[f"tile-{i}"], change = "–", "Set the beds to see this"
        elif ahead and (span := calibration.spread(ahead.outcomes[headline.outcome])):
            texts[f"tile-{i}-when"] = f"90%: {span}"
        texts[f"tile-{i}-label"] = words.headline(scenario, headline)
        texts[f"tile-{i}-change"] = "" if math.isnan(value - before) else change
        tones[f"tile-{i}-change"] = tone if headline.lower_is_better else ""
    return texts, tones
