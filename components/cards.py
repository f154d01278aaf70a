"""The boxes that results are shown in. The browser fills them by id (assets/explore.js)."""

from collections.abc import Sequence
from typing import Any

from dash import html

from ..models.declaration import Model
from ..models.scenario import Scenario
from . import words
from .markup import attributes
from .solution import Solution


def chart_card(
    id: str, title: str, kind: str, *, above: Sequence[Any] = (), below: Sequence[Any] = ()
) -> html.Section:
    """A card for curves or, if `kind` includes "bars", for ranked bars."""
    table = html.Button(
        "Table",
        className="quiet tabulate",
        **attributes(aria_label=f"Table of “{title}”", aria_haspopup="dialog"),
    )
    unzoom = html.Button("Reset zoom", className="quiet unzoom", hidden=True)
    heading = [html.H2(title, id=f"{id}-title"), html.Span(className="unit"), unzoom, table]
    role = "group" if "bars" in kind else "img"
    plot = html.Div(id=id, className="plot", role=role, **attributes(aria_labelledby=f"{id}-title"))
    parts = [html.Header(heading), *above, plot, html.Div(className="legend"), *below]
    return html.Section(parts, className=f"card {kind}")


def table_dialog() -> html.Dialog:
    return html.Dialog(
        [
            html.Header([html.H2(id="table-title"), html.Button("Close", id="table-close")]),
            html.Div(id="table-body", tabIndex=0),
        ],
        id="table-dialog",
        **attributes(aria_labelledby="table-title"),
    )


def tiles(model: Model) -> html.Section:
    return html.Section(
        [
            html.Div(
                [
                    html.H2(headline.label),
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
    scenario: Scenario, now: Solution, baseline: Solution
) -> tuple[dict[str, str], dict[str, str]]:
    """The tiles' texts by id, and for each change whether it is "better" or "worse"."""
    texts, tones = {}, {}
    for i, headline in enumerate(scenario.model.headlines):
        value, before = (found.outcomes[headline.outcome] for found in (now, baseline))
        peak_day = now.outcomes.get(f"{headline.outcome}_day")
        change, tone = "same as baseline", ""
        if abs(value - before) > 1e-9 * abs(before):
            share = (
                f" ({words.signed(words.number(100 * (value / before - 1), 2))}%)" if before else ""
            )
            change = f"{words.signed(words.figure(value - before))}{share} from baseline"
            tone = ("better" if value < before else "worse") if headline.lower_is_better else ""
        texts[f"tile-{i}"] = words.figure(value)
        texts[f"tile-{i}-when"] = "" if peak_day is None else f"on {words.day(scenario, peak_day)}"
        texts[f"tile-{i}-change"] = change
        tones[f"tile-{i}-change"] = tone
    return texts, tones
