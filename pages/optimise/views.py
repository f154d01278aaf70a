"""An optimisation's result as a reply: `charts.py` draws it, and `sentences.py` words it.

In all three, `baseline` is the scenario before the search, over the same days as the optimum's.
"""

from dash import html

from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import markup
from ...models.formats import files, links
from ...models.optimise.result import Optimum
from ...models.scenario import Scenario
from ..contract import Reply
from . import charts, sentences

#: `layout.py` has this many cards for series: `effect-0` and `effect-1`.
_EFFECT_CARDS = 2


def optimum_reply(baseline: Scenario, optimum: Optimum, caps: dict[str, float | None]) -> Reply:
    """Returns the charts, tables and sentences of a schedule, by id.

    `caps` gives the level of each capped series, or None for the series' own limit.
    """
    figures = {
        f"effect-{k}": charts.effect_chart(baseline, optimum, name, caps.get(name))
        for k, name in enumerate(_series_to_chart(baseline, optimum, caps))
    }
    schedule_chart = charts.schedule_chart(baseline, optimum)
    if schedule_chart["panels"]:
        figures["steps"] = schedule_chart
    if optimum.gains:
        figures["gains"] = charts.gains_chart(baseline, optimum)
    hidden = {card: card not in figures for card in ("steps", "effect-1", "gains")}
    optimised = optimum.scenario.replace(name="Optimised")
    return {
        "figures": figures,
        "texts": {
            "optimise-finding": sentences.finding(baseline, optimum),
            "optimise-advice": "\n".join(sentences.advice(baseline, optimum)),
        },
        "markup": {
            "schedule": markup(_schedule_table(baseline, optimum)),
            "spending": markup(_spending_table(baseline, optimum)),
        },
        "hidden": hidden | {"spending": not optimum.spending},
        "scenario": files.to_dict(optimised),
        "link": links.to_link(optimised, ""),
    }


def _series_to_chart(
    baseline: Scenario, optimum: Optimum, caps: dict[str, float | None]
) -> list[str]:
    """Returns any capped series, the goal's, and the model's main one, as far as there is room."""
    names = list(caps)
    if optimum.series:
        names.append(optimum.series)
    names.append(baseline.model.charts[0].series[0])
    return list(dict.fromkeys(names))[:_EFFECT_CARDS]


def _schedule_table(baseline: Scenario, optimum: Optimum) -> html.Table:
    """Returns each lever's levels, as they are and as the search would have them."""
    rows = [
        [
            html.Th(words.title(baseline, lever), scope="row"),
            html.Td(sentences.levels_text(baseline, lever), className="same"),
            html.Td(sentences.levels_text(optimum.scenario, lever)),
        ]
        for lever in optimum.schedule
    ]
    return cards.table(["Lever", "Now", "Best found"], rows, "inputs")


def _spending_table(baseline: Scenario, optimum: Optimum) -> html.Table:
    """Returns, for each budget, the effort that it allows and the effort that is spent."""
    rows = [
        [
            html.Th(sentences.budget_title(baseline, name), scope="row"),
            html.Td(words.number(spending.before, 4)),
            html.Td(words.number(spending.budget, 4)),
            html.Td(words.number(spending.spent, 4)),
            html.Td(f"{spending.spent / spending.budget:.0%}" if spending.budget else ""),
        ]
        for name, spending in optimum.spending.items()
    ]
    return cards.table(["Effort", "Now", "Budget", "Spent", "Of budget"], rows, "spending")
