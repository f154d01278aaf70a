"""Global sensitivities, as figures and sentences by id."""

import math
from collections.abc import Mapping
from typing import Any

from ...components.charts import bars, curves, theme
from ...components.controls import inputs
from ...components.text import words
from ...models.scenario import Scenario
from ...models.sensitivity.dgsm import Dgsm
from ...models.sensitivity.efast import Efast, EfastIndex
from ...models.sensitivity.sobol import WIDE, Sobol, SobolIndex, SobolOverTime
from ..contract import Reply
from .local_views import MOST_LINES, input_lines

MOST_PAIRS = 8


def _percent(share: float) -> str:
    return f"{round(100 * share)}%".replace("-", words.MINUS)


def _exact(share: float, interval: tuple[float, float] | None = None) -> str:
    low, high = interval or (0, 0)
    text = f"{share:.3f}" + (f" ({low:.3f} to {high:.3f})" if interval else "")
    return text.replace("-", words.MINUS)


def _advice(margin: float) -> str:
    wide = f"Some shares are uncertain by ±{round(100 * margin)} points. Use more samples."
    return wide if margin > WIDE else ""


def _spread(result: Dgsm | Sobol | Efast) -> str:
    mean, deviation = words.number(result.mean), words.number(math.sqrt(result.variance), 2)
    return f"The outcome averages {mean}, with a standard deviation of {deviation}."


def _dgsm(scenario: Scenario, result: Dgsm, label: str) -> dict[str, Any]:
    ranked = sorted(result.indices.items(), key=lambda item: -item[1].total_bound)
    rows = []
    for name, index in ranked:
        span = words.span(scenario.parameter(name), index.low, index.high)
        bound, omega = index.total_bound, words.number(index.dgsm)
        text = f"up to {words.number(100 * bound, 2)}%" if bound >= 0.001 else "under 0.1%"
        text = "up to all" if bound >= 1 else text
        cells = [span, omega, words.number(bound, 4)]
        title, colour = words.title(scenario, name), inputs.colour(scenario, name)
        rows.append(bars.bar(title, bound, colour, text, cells, span, f"DGSM: {omega}"))
    idle = sum(index.total_bound < 0.01 for _, index in ranked)
    finding = f"“{rows[0]['name']}” moves “{label}” most across these ranges"
    finding += f", then “{rows[1]['name']}”." if len(rows) - idle > 1 else "."
    if idle == len(rows):
        finding = f"“{label}” is flat at nearly all of these points. Sobol indices suit it better."
    elif idle:
        finding += f" {idle} of the {len(rows)} inputs can explain no more than 1% of its variance."
    points = f"a grid of {result.samples:,}" if result.nodes else f"{result.samples:,} quasi-random"
    caption = (
        f"From exact slopes at {points} points. Each bar is an upper bound on the share of the "
        "variance that the input has any part in, so it may exceed 100%. The table gives DGSM "
        "itself, "
        f"the mean squared slope. {_spread(result)}"
    )
    columns = ["Input", "Range", "DGSM", "Bound on total Sobol index"]
    figure = {
        "title": label,
        "unit": "share of variance, bounded by DGSM",
        "bars": rows,
        "columns": columns,
    }
    return {"figure": figure, "finding": finding, "caption": caption}


def _shares(scenario: Scenario, result: Sobol | Efast, label: str) -> dict[str, Any]:
    found: Mapping[str, SobolIndex | EfastIndex] = result.indices
    ranked = sorted(found.items(), key=lambda item: -item[1].total)
    rows = []
    for name, index in ranked:
        span = words.span(scenario.parameter(name), index.low, index.high)
        shares = (index.first, index.total, index.total - index.first)
        intervals: tuple[Any, ...] = (None,) * 3
        if isinstance(index, SobolIndex):
            intervals = (index.first_interval, index.total_interval, index.interaction_interval)
        text = f"{_percent(index.first)} alone, {_percent(index.total)} in all"
        title, cells = words.title(scenario, name), [span, *map(_exact, shares, intervals)]
        row = bars.bar(title, index.total, inputs.colour(scenario, name), text, cells, span)
        rows.append(row | {"part": index.first, "interval": intervals[1]})
    top = ranked[0][1]
    together = 1 - sum(index.first for _, index in ranked)
    finding = (
        f"“{rows[0]['name']}” matters most: alone it explains {_percent(top.first)} of the "
        f"variance of “{label}”, and it has a part in {_percent(top.total)}."
    )
    if isinstance(top, SobolIndex) and rows[1:] and rows[1]["interval"][1] > top.total_interval[0]:
        finding += f" “{rows[1]['name']}” is too close to tell apart with this many samples."
    if together > 0.1:
        finding += f" About {_percent(together)} comes from inputs acting together."
    sobol = isinstance(result, Sobol)
    caption = (
        "The solid part is what an input explains alone (first order). The pale part adds what it "
        "explains together with others, to give its total."
        + (" The line is the total's 95% interval." if sobol else "")
        + f" From {result.runs:,} runs. {_spread(result)}"
    )
    columns = ["Input", "Range", "First order", "Total", "Interaction"]
    unit = f"share of variance, {'Sobol' if sobol else 'eFAST'}"
    figure = {"title": label, "unit": unit, "bars": rows, "columns": columns}
    return {"figure": figure, "finding": finding, "caption": caption}


def indices(scenario: Scenario, result: Dgsm | Sobol | Efast) -> Reply:
    label = words.outcome(scenario, scenario.outcome(result.outcome))
    view = (_dgsm if isinstance(result, Dgsm) else _shares)(scenario, result, label)  # type: ignore[arg-type]
    pairs, margin = (result.pairs, result.margin) if isinstance(result, Sobol) else ({}, 0)
    rows = [
        bars.bar(
            " with ".join(f"“{words.title(scenario, name)}”" for name in pair),
            index.second,
            theme.SKY,
            _percent(index.second),
            [_exact(index.second, index.interval)],
        )
        | {"interval": index.interval}
        for pair, index in sorted(pairs.items(), key=lambda item: -item[1].second)
    ]
    unclear = "No pair is clearly above 0 with this many samples."
    advice = _advice(margin) or (
        unclear if rows and all(r["interval"][0] <= 0 for r in rows) else ""
    )
    paired = {"bars": rows, "most": MOST_PAIRS, "columns": ["Pair", "Second order"]}
    return {
        "figures": {"indices": view["figure"], "pairs": paired},
        "texts": {
            "global-finding": view["finding"],
            "indices-caption": view["caption"],
            "global-advice": advice,
        },
        "hidden": {"pairs": not rows},
    }


def over_time(scenario: Scenario, result: SobolOverTime) -> Reply:
    series = words.series(scenario.model.series_by_name[result.series])
    days, leaders = zip(*result.leaders.items(), strict=True)
    first, last = (f"“{words.title(scenario, leaders[i])}”" for i in (0, -1))
    if len(set(leaders)) == 1:
        finding = f"{first} matters most for “{series}” on every one of these days."
    elif first == last:
        finding = f"{first} matters most for “{series}” at first and at the end, but not between."
    else:
        turn = next(i for i in range(len(leaders)) if len(set(leaders[i:])) == 1)
        day = words.day(scenario, days[turn])
        finding = f"For “{series}”, {first} matters most at first, and {last} from {day} on."
    lines = input_lines(scenario, result.total)
    alone = {words.title(scenario, name): values for name, values in result.first.items()}
    every, unit = int(result.day[0]), "share of variance"
    firsts = [line._replace(values=alone[line.name]) for line in lines]
    fewer = f" These are the {MOST_LINES} largest." if len(result.total) > MOST_LINES else ""
    return {
        "figures": {
            "totals": curves.lines(scenario, f"{series}: total", unit, lines, every, (1,)),
            "firsts": curves.lines(scenario, f"{series}: first order", unit, firsts, every, (1,)),
        },
        "texts": {
            "time-finding": finding,
            "totals-caption": "The share of each day's variance that an input has any part in."
            f"{fewer} From {result.runs:,} runs. A gap is a day on which nothing varies.",
            "time-advice": _advice(result.margin),
        },
    }
