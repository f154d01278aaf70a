"""The trade-off chart: harm against burden, with a point for each scenario."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...components.cache import Cache
from ...components.charts import theme
from ...components.charts.maps import escaped, free_layout
from ...components.text import words
from ...models.analysis.trade_off import TradeOff
from ...models.scenario.comparison import Comparison
from .request import Request, burdens


def sweeps(comparison: Comparison) -> dict[str, str]:
    """What can be swept, as `K:NAME` with its label. Each scenario's measures come first."""
    return {
        f"{k}:{lever.name}": f"{lever.title}, in “{name}”"
        for k, (name, s) in enumerate(zip(comparison.names, comparison.scenarios, strict=True), 1)
        for lever in sorted(s.levers, key=lambda lever: "@" not in lever.name)
        if not lever.is_switch
    }


def _verdicts(found: TradeOff, names: Sequence[str]) -> list[str]:
    pairs = zip(found.dominated, found.better, strict=True)
    return [
        f"Beaten by {names[better]}" if beaten else "On the frontier" for beaten, better in pairs
    ]


def chart(request: Request, comparison: Comparison, cache: Cache) -> tuple[dict[str, Any], str]:
    """With its caption. A sweep of a scenario that has left the comparison is dropped."""
    goal, burden, count = request.goal, request.view["burden"], len(comparison.scenarios)
    k, _, lever = request.view["sweep"].partition(":")
    sweep = (int(k) - 1, lever) if request.view["sweep"] in sweeps(comparison) else None
    key = (
        "trade-off",
        *((s.key, s.preset, s.place, s.year) for s in comparison.scenarios),
        goal.outcome,
        burden,
        sweep,
    )
    found = cache(key, lambda: comparison.trade_off(goal.outcome, burden, sweep))
    names, label = [f"“{name}”" for name in comparison.names], burdens(comparison.model)[burden]
    if sweep:
        swept = comparison.scenarios[sweep[0]].parameter(lever)
        names += [
            f"{names[sweep[0]]} with “{swept.title}” at {words.amount(swept, x)}"
            for x in found.swept
        ]
    verdicts = _verdicts(found, names)
    rows = [
        [name, words.figure(harm), words.figure(cost), verdict]
        for name, harm, cost, verdict in zip(names, found.harm, found.burden, verdicts, strict=True)
    ]

    def points(chosen: Sequence[int], colour: str, size: int, **more: Any) -> dict[str, Any]:
        symbols = ["circle-open" if found.dominated[i] else "circle" for i in chosen]
        texts = [
            (rows[i][0], f"{goal.label}: {rows[i][1]}", f"{label}: {rows[i][2]}", rows[i][3])
            for i in chosen
        ]
        return {
            "type": "scatter",
            "mode": "markers",
            "x": [float(found.burden[i]) for i in chosen],
            "y": [float(found.harm[i]) for i in chosen],
            "marker": {
                "color": colour,
                "size": size,
                "symbol": symbols,
                "line": {"color": colour, "width": size / 5},
            },
            "hovertext": ["<br>".join(map(escaped, lines)) for lines in texts],
            "hoverinfo": "text",
            "cliponaxis": False,
            **more,
        }

    frontier = [int(i) for i in np.argsort(found.burden) if not found.dominated[i]]
    line = {"color": theme.MUTED, "width": 1, "dash": "dot"}
    data = [
        points(
            frontier, theme.MUTED, 1, mode="lines", line=line, hoverinfo="skip", showlegend=False
        )
    ]
    if sweep:
        data.append(
            points(range(count, len(names)), theme.SCENARIOS[sweep[0]], 6, name="The sweep")
        )
    data += [
        points([i], theme.SCENARIOS[i], 13, name=escaped(n)) for i, n in enumerate(comparison.names)
    ]
    layout = free_layout(label, True, rangemode="tozero")
    layout["yaxis"] |= {"title": {"text": goal.label, "font": {"size": 12}}}
    beaten = [
        f"{names[i]} is beaten by {names[found.better[i]]}."
        for i in range(count)
        if found.dominated[i]
    ]
    caption = (
        "Lower and further left is better. A hollow point is beaten: another is no worse on either "
        "count, and better on one."
    )
    figure = {
        "title": f"{goal.label} against {label[0].lower()}{label[1:]}",
        "data": data,
        "layout": layout,
        "table": [["Scenario", goal.label, label, "Verdict"], *rows],
        "size": {"height": 300},
    }
    return figure, " ".join([caption, *(beaten or ["None of these scenarios is."])])
