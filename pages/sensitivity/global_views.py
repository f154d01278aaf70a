"""Global sensitivities, as figures and sentences by id.

Sobol's method and eFAST give each input's share of an outcome's variance: alone ("first order"),
and together with others ("total"). DGSM, the mean squared slope over the ranges, gives only an
upper bound on the total. The methods themselves are in models/sensitivity/.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...components.charts import bars, curves, theme
from ...components.controls import inputs
from ...components.text import words
from ...models.scenario import Scenario
from ...models.sensitivity.dgsm import Dgsm
from ...models.sensitivity.efast import Efast, EfastIndex
from ...models.sensitivity.sobol import WIDE_MARGIN, Sobol, SobolIndex, SobolOverTime
from ..contract import Reply
from .local_views import input_lines, note_on_omitted_lines

#: How many pairs of inputs get a bar. The chart's table has them all.
MOST_PAIRS = 8
#: An input whose bound is under this share of the variance is said not to matter. The sentence in
#: `_bound_finding` spells it out as 1%.
_NEGLIGIBLE_SHARE = 0.01
#: The smallest bound that is written as a number. `_bound_text` spells it out as 0.1%.
_SMALLEST_WRITTEN_SHARE = 0.001
#: Interactions get a sentence once they explain more than this share.
_NOTABLE_INTERACTION = 0.1


class _Ranking(NamedTuple):
    """The inputs in order of importance: as bars, in a few sentences, and how to read the bars."""

    figure: dict[str, Any]
    finding: str
    caption: str


def _percent(share: float) -> str:
    return f"{round(100 * share)}%".replace("-", words.MINUS)


def _table_cell(share: float, interval: tuple[float, float] | None = None) -> str:
    """Returns a share to three decimals, followed by its interval if it has one."""
    text = f"{share:.3f}"
    if interval:
        low, high = interval
        text += f" ({low:.3f} to {high:.3f})"
    return text.replace("-", words.MINUS)


def _margin_advice(margin: float) -> str:
    """Returns advice to use more samples if the widest margin of error calls for it, or else ""."""
    if margin > WIDE_MARGIN:
        return f"Some shares are uncertain by ±{round(100 * margin)} points. Use more samples."
    return ""


def _mean_and_deviation(analysis: Dgsm | Sobol | Efast) -> str:
    mean = words.number(analysis.mean)
    deviation = words.number(math.sqrt(analysis.variance), 2)
    return f"The outcome averages {mean}, with a standard deviation of {deviation}."


def indices_reply(scenario: Scenario, analysis: Dgsm | Sobol | Efast) -> Reply:
    """Returns the tab "Global": the inputs ranked, and any pairs of them."""
    label = words.outcome(scenario, scenario.outcome(analysis.outcome))
    if isinstance(analysis, Dgsm):
        ranking = _ranking_by_bound(scenario, analysis, label)
    else:
        ranking = _ranking_by_share(scenario, analysis, label)
    pair_bars = []
    advice = ""
    if isinstance(analysis, Sobol):
        pair_bars = _pair_bars(scenario, analysis)
        advice = _margin_advice(analysis.margin) or _pairs_advice(analysis)
    return {
        "figures": {
            "indices": ranking.figure,
            "pairs": {"bars": pair_bars, "most": MOST_PAIRS, "columns": ["Pair", "Second order"]},
        },
        "texts": {
            "global-finding": ranking.finding,
            "indices-caption": ranking.caption,
            "global-advice": advice,
        },
        "hidden": {"pairs": not pair_bars},
    }


# DGSM


def _ranking_by_bound(scenario: Scenario, dgsm: Dgsm, label: str) -> _Ranking:
    """Ranks the inputs by DGSM's bound on their total share. `label` is the outcome's."""
    ranked = sorted(dgsm.indices, key=lambda name: -dgsm.indices[name].total_bound)
    rows = []
    for name in ranked:
        index = dgsm.indices[name]
        span = words.span(scenario.parameter(name), index.low, index.high)
        mean_square = words.number(index.dgsm)
        rows.append(
            bars.bar(
                words.title(scenario, name),
                index.total_bound,
                inputs.colour(scenario, name),
                text=_bound_text(index.total_bound),
                cells=[span, mean_square, words.number(index.total_bound, 4)],
                detail=span,
                meaning=f"DGSM: {mean_square}",
            )
        )
    figure = {
        "title": label,
        "unit": "share of variance, bounded by DGSM",
        "bars": rows,
        "columns": ["Input", "Range", "DGSM", "Bound on total Sobol index"],
    }
    points = f"a grid of {dgsm.samples:,}" if dgsm.nodes else f"{dgsm.samples:,} quasi-random"
    caption = (
        f"From exact slopes at {points} points. Each bar is an upper bound on the share of the "
        "variance that the input has any part in, so it may exceed 100%. The table gives DGSM "
        f"itself, the mean squared slope. {_mean_and_deviation(dgsm)}"
    )
    return _Ranking(figure, _bound_finding(scenario, dgsm, ranked, label), caption)


def _bound_text(bound: float) -> str:
    """Returns the words beside a bar of a bound, which may be over 100%."""
    if bound >= 1:
        return "up to all"
    if bound >= _SMALLEST_WRITTEN_SHARE:
        return f"up to {words.number(100 * bound, 2)}%"
    return "under 0.1%"


def _bound_finding(scenario: Scenario, dgsm: Dgsm, ranked: list[str], label: str) -> str:
    """Returns which one or two inputs lead, and how many do not matter."""
    negligible = [name for name in ranked if dgsm.indices[name].total_bound < _NEGLIGIBLE_SHARE]
    titles = [words.title(scenario, name) for name in ranked if name not in negligible]
    if not titles:
        return f"“{label}” is flat at nearly all of these points. Sobol indices suit it better."
    leader, *followers = titles
    finding = f"“{leader}” moves “{label}” most across these ranges"
    finding += f", then “{followers[0]}”." if followers else "."
    if negligible:
        finding += (
            f" {len(negligible)} of the {len(ranked)} inputs can explain no more than 1% of its "
            "variance."
        )
    return finding


# Sobol's method and eFAST


def _ranking_by_share(scenario: Scenario, analysis: Sobol | Efast, label: str) -> _Ranking:
    """Ranks the inputs by their total share of the variance. `label` is the outcome's."""
    indices: Mapping[str, SobolIndex | EfastIndex] = analysis.indices
    ranked = {
        name: indices[name] for name in sorted(indices, key=lambda name: -indices[name].total)
    }
    is_sobol = isinstance(analysis, Sobol)
    figure = {
        "title": label,
        "unit": f"share of variance, {'Sobol' if is_sobol else 'eFAST'}",
        "bars": [_share_bar(scenario, name, index) for name, index in ranked.items()],
        "columns": ["Input", "Range", "First order", "Total", "Interaction"],
    }
    caption = (
        "The solid part is what an input explains alone (first order). The pale part adds what it "
        "explains together with others, to give its total."
    )
    if is_sobol:
        caption += " The line is the total's 95% interval."
    caption += f" From {analysis.runs:,} runs. {_mean_and_deviation(analysis)}"
    return _Ranking(figure, _share_finding(scenario, ranked, label), caption)


def _share_bar(scenario: Scenario, name: str, index: SobolIndex | EfastIndex) -> dict[str, Any]:
    """Returns a bar of an input's total share, solid as far as its first-order share."""
    first_interval = total_interval = interaction_interval = None
    if isinstance(index, SobolIndex):  # eFAST gives no intervals
        first_interval = index.first_interval
        total_interval = index.total_interval
        interaction_interval = index.interaction_interval
    span = words.span(scenario.parameter(name), index.low, index.high)
    bar = bars.bar(
        words.title(scenario, name),
        index.total,
        inputs.colour(scenario, name),
        text=f"{_percent(index.first)} alone, {_percent(index.total)} in all",
        cells=[
            span,
            _table_cell(index.first, first_interval),
            _table_cell(index.total, total_interval),
            _table_cell(index.total - index.first, interaction_interval),
        ],
        detail=span,
    )
    return bar | {"part": index.first, "interval": total_interval}


def _share_finding(
    scenario: Scenario, ranked: Mapping[str, SobolIndex | EfastIndex], label: str
) -> str:
    """Returns which input leads, whether the next is too close, and how much inputs interact."""
    leader, *followers = ranked
    top = ranked[leader]
    finding = (
        f"“{words.title(scenario, leader)}” matters most: alone it explains {_percent(top.first)} "
        f"of the variance of “{label}”, and it has a part in {_percent(top.total)}."
    )
    if followers and _totals_overlap(top, ranked[followers[0]]):
        runner_up = words.title(scenario, followers[0])
        finding += f" “{runner_up}” is too close to tell apart with this many samples."
    interaction = 1 - sum(index.first for index in ranked.values())
    if interaction > _NOTABLE_INTERACTION:
        finding += f" About {_percent(interaction)} comes from inputs acting together."
    return finding


def _totals_overlap(larger: SobolIndex | EfastIndex, smaller: SobolIndex | EfastIndex) -> bool:
    """Returns whether two total shares have 95% intervals, and those overlap."""
    if not (isinstance(larger, SobolIndex) and isinstance(smaller, SobolIndex)):
        return False
    larger_low, _ = larger.total_interval
    _, smaller_high = smaller.total_interval
    return smaller_high > larger_low


def _pair_bars(scenario: Scenario, sobol: Sobol) -> list[dict[str, Any]]:
    """Returns a bar of each pair's second-order share, the largest first."""
    rows = []
    for pair in sorted(sobol.pairs, key=lambda pair: -sobol.pairs[pair].second):
        index = sobol.pairs[pair]
        bar = bars.bar(
            " with ".join(f"“{words.title(scenario, name)}”" for name in pair),
            index.second,
            theme.SKY,
            text=_percent(index.second),
            cells=[_table_cell(index.second, index.interval)],
        )
        rows.append(bar | {"interval": index.interval})
    return rows


def _pairs_advice(sobol: Sobol) -> str:
    """Returns a warning if there are pairs and the interval of every one reaches 0, or else ""."""
    intervals = [index.interval for index in sobol.pairs.values()]
    if intervals and all(low <= 0 for low, _ in intervals):
        return "No pair is clearly above 0 with this many samples."
    return ""


# Sobol indices over time


def over_time_reply(scenario: Scenario, analysis: SobolOverTime) -> Reply:
    """Returns the tab "Over time": each input's total and first-order share, day by day."""
    label = words.series(scenario.model.series_by_name[analysis.series])
    total_lines = input_lines(scenario, analysis.total)
    first_by_title = {words.title(scenario, name): curve for name, curve in analysis.first.items()}
    first_lines = [line._replace(values=first_by_title[line.name]) for line in total_lines]
    days_apart = int(analysis.day[0])  # the first point is one gap after day 0

    def chart(kind: str, lines: list[curves.ChartLine]) -> dict[str, Any]:
        title = f"{label}: {kind}"
        return curves.lines(
            scenario, title, "share of variance", lines, every=days_apart, include=(1,)
        )

    caption = (
        "The share of each day's variance that an input has any part in."
        f"{note_on_omitted_lines(len(analysis.total))} From {analysis.runs:,} runs. "
        "A gap is a day on which nothing varies."
    )
    return {
        "figures": {
            "totals": chart("total", total_lines),
            "firsts": chart("first order", first_lines),
        },
        "texts": {
            "time-finding": _over_time_finding(scenario, analysis, label),
            "totals-caption": caption,
            "time-advice": _margin_advice(analysis.margin),
        },
    }


def _over_time_finding(scenario: Scenario, analysis: SobolOverTime, label: str) -> str:
    """Returns which input leads at first, and which at the end. `label` is the series'."""
    days = list(analysis.leaders)
    leaders = list(analysis.leaders.values())
    first = f"“{words.title(scenario, leaders[0])}”"
    last = f"“{words.title(scenario, leaders[-1])}”"
    if len(set(leaders)) == 1:
        return f"{first} matters most for “{label}” on every one of these days."
    if first == last:
        return f"{first} matters most for “{label}” at first and at the end, but not between."
    last_led_by_another = max(i for i, leader in enumerate(leaders) if leader != leaders[-1])
    takeover = words.day(scenario, days[last_led_by_another + 1])
    return f"For “{label}”, {first} matters most at first, and {last} from {takeover} on."
