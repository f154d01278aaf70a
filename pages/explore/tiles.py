"""The tiles above the charts: each headline figure, with its change from the baseline."""

import math

from dash import html

from ...components.cache import Cache
from ...components.text import calibration, horizon, words
from ...components.text.markup import attributes
from ...models.analysis.horizon import Beyond, over_longer_run
from ...models.analysis.outlook import Outlook
from ...models.declaration import Headline, Model
from ...models.scenario import Scenario
from ...models.scenario.summary import FIRST_RT, Summary
from .request import Request

#: An Rt on day 0 of this or more gets a note.
EXTREME_RT = 10


def tiles(model: Model) -> html.Section:
    """Returns an empty tile for each headline, for `tile_texts` to fill."""
    empty_tiles = [
        html.Div(
            [
                html.H2(headline.label, id=f"tile-{i}-label"),
                html.P([html.Strong(id=f"tile-{i}"), html.Span(id=f"tile-{i}-when")]),
                html.P(id=f"tile-{i}-change", className="change"),
            ],
            className="tile",
        )
        for i, headline in enumerate(model.headlines)
    ]
    return html.Section(empty_tiles, className="tiles", **attributes(aria_label="Headline figures"))


def tile_texts(
    scenario: Scenario, current: Summary, baseline: Summary, outlook: Outlook | None
) -> tuple[dict[str, str], dict[str, str]]:
    """Returns the tiles' texts by id, and the tone of each change: "better", "worse" or "".

    `outlook` is a calibrated scenario's. Its 90% intervals then stand beside the figures.
    """
    texts = {}
    tones = {}
    for i, headline in enumerate(scenario.model.headlines):
        value = current.outcomes[headline.outcome]
        baseline_value = baseline.outcomes[headline.outcome]
        figure = words.measured(scenario, headline, value)
        detail = _detail(scenario, headline, current)
        change, tone = _change(scenario, headline, value, baseline_value)
        if headline.outcome.endswith("days_over") and scenario.past.unset_limits:
            figure = "–"
            change = "Set the beds to see this"
        elif outlook:
            interval = calibration.interval_if_wide(outlook.outcomes[headline.outcome])
            if interval:
                detail = f"90%: {interval}"
        texts[f"tile-{i}"] = figure
        texts[f"tile-{i}-when"] = detail
        texts[f"tile-{i}-label"] = words.headline(scenario, headline)
        texts[f"tile-{i}-change"] = "" if math.isnan(value - baseline_value) else change
        tones[f"tile-{i}-change"] = tone if headline.lower_is_better else ""
    return texts, tones


def _change(
    scenario: Scenario, headline: Headline, value: float, baseline_value: float
) -> tuple[str, str]:
    """Returns a figure's change from the baseline in words, and its tone."""
    if words.is_under_one_person(scenario, headline.outcome, value - baseline_value):
        return "under 1 vs baseline", ""
    change, tone = words.change(value, baseline_value)
    if not change:
        return "same as baseline", tone
    return f"{change} vs baseline", tone


def _detail(scenario: Scenario, headline: Headline, summary: Summary) -> str:
    """Returns the small text beside a figure: its share of a limit, its day, or its unit."""
    share_of_limit = words.of_limit(scenario, headline, summary.outcomes)
    if share_of_limit:
        return share_of_limit
    peak_day = summary.outcomes.get(f"{headline.outcome}_day", math.nan)
    if summary.outcomes[headline.outcome] > 0 and not math.isnan(peak_day):
        return f"on {words.day(scenario, peak_day)}"
    # Only these two labels do not say what they count.
    outcome = scenario.outcome(headline.outcome)
    if outcome.series.name == "rt":
        return "per case"
    return outcome.unit if outcome.text == "cost" else ""


def tile_notes(request: Request, current: Summary, baseline: Summary, cache: Cache) -> str:
    """Returns notes on any figures that would mislead by themselves.

    The outbreak may be unlike any that a reader will meet, a figure may seem at odds with the
    chart, or the run may end before the epidemic does.
    """
    notes = []
    first_rt = current.outcomes.get(FIRST_RT, 0)
    if first_rt >= EXTREME_RT:
        notes.append(
            f"Rt starts at {words.number(first_rt, 2)}, which is extreme: COVID-19 began near 3, "
            "and measles reaches 12 to 18."
        )
    for headline in reversed(request.scenario.model.headlines):
        if headline.unlike:
            other_outcome, template = headline.unlike
            other_value = current.outcomes[other_outcome]
            if other_value > current.outcomes[headline.outcome]:
                notes.append(template.format(words.figure(other_value)))
    if current.later:  # this comes last, beside the button "Run longer"
        notes.append(_longer_run_note(request, current.later, baseline, cache))
    return " ".join(notes)


def _longer_run_note(request: Request, longer: Beyond, summary: Summary, cache: Cache) -> str:
    """Returns what the goal comes to over the `longer` run, beside the baseline's figure.

    `summary` is the baseline's. It has a longer run only if its own epidemic is unfinished too.
    """
    scenario = request.scenario
    baseline = request.baseline
    goal = request.goal
    baseline_longer = summary.later
    if not baseline_longer:
        key = ("later", baseline.key, goal.outcome)
        baseline_longer = cache(key, lambda: over_longer_run(baseline, goal.outcome))

    # `Beyond.before` is a scenario's figure as it stands, without the best move.
    value = longer.before
    baseline_value = math.nan
    if baseline_longer and baseline_longer.days == longer.days:
        baseline_value = baseline_longer.before
    if baseline_longer and baseline.key == scenario.key:
        value = baseline_value  # known even if a busy server left out the scenario's longer run
    label = words.headline(scenario, goal)
    return horizon.total_over_longer_run(scenario, label, longer.days, value, baseline_value)
