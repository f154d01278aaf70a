"""The headline figures, each with its change from the baseline."""

import math

from dash import html

from ...components.text import calibration, words
from ...components.text.markup import attributes
from ...models.analysis.outlook import Outlook
from ...models.analysis.summary import Summary
from ...models.declaration import Model
from ...models.scenario import Scenario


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
        change = f"{change} vs baseline" if change else "same as baseline"
        texts[f"tile-{i}"] = words.figure(value)
        when = f"on {words.day(scenario, peak_day)}" if dated else ""
        texts[f"tile-{i}-when"] = words.of_limit(scenario, headline, now.outcomes) or when
        if ahead and headline.outcome.endswith("days_over") and scenario.guessed:
            texts[f"tile-{i}"], change = "–", "Set the beds to see this"
        elif ahead and (span := calibration.spread(ahead.outcomes[headline.outcome])):
            texts[f"tile-{i}-when"] = f"90%: {span}"
        texts[f"tile-{i}-label"] = words.headline(scenario, headline)
        texts[f"tile-{i}-change"] = "" if math.isnan(value - before) else change
        tones[f"tile-{i}-change"] = tone if headline.lower_is_better else ""
    return texts, tones
