"""A comparison as tables, lines, bars and sentences, for the Compare page and the report."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from dash import html

from ...models.analysis.horizon import beyond
from ...models.common.arrays import Floats
from ...models.declaration import Headline, Model, Series
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison, Difference, Odds
from ..cache import Cache, bands_of, cautions_of, outlook_of, smoothed, summary_of
from ..charts import bars, theme
from ..charts.curves import Line, Spread
from ..charts.observed import calibrated_points
from ..frame import cards
from ..text import calibration, horizon, words
from ..text.markup import attributes
from ..text.measures import described
from ..text.wording import contradictions

MOST_LEVERS = 6
FIELDS = {
    "place": "Place",
    "year": "Year",
    "days": "Horizon",
    "start_date": "Start date",
    "changes": "Dated changes",
    "measures": "Measures",
    "calibration": "Calibrated up to",
}


class SolvedComparison:
    """A solved comparison. `goal` is what it is judged by, and `series` are those to draw."""

    def __init__(
        self, comparison: Comparison, goal: Headline, series: Sequence[Series], cache: Cache
    ) -> None:
        self.comparison, self.goal, self.names = comparison, goal, comparison.names
        scenarios = comparison.scenarios
        wanted = [*dict.fromkeys(s.name for shown in series for s in (shown, shown.limit) if s)]
        self.summaries = [
            smoothed(scenario, summary_of(scenario, goal.outcome, wanted, cache), cache)
            for scenario in scenarios
        ]
        drawn = [shown.name for shown in series]
        self.outlooks = [outlook_of(scenario, drawn, goal.outcome, cache) for scenario in scenarios]
        self._cache = cache
        self.odds: Odds | None = None
        if comparison.uncertain and len(scenarios) > 1:
            ranges = tuple(comparison.ranges.items())
            key = ("odds", *(s.key for s in scenarios), comparison.reference, ranges, goal.outcome)
            self.odds = cache(key, lambda: comparison.odds([goal.outcome])[goal.outcome])

    def difference(self, outcome: str) -> Difference:
        values = [summary.outcomes[outcome] for summary in self.summaries]
        return Difference.of(values, self.comparison.reference)

    @property
    def clock(self) -> Scenario:
        """The scenario whose time axis the charts take. It has dates only if all share them."""
        longest = max(self.comparison.scenarios, key=lambda scenario: scenario.days)
        shared = "start_date" not in self.comparison.differing
        if "calibration" in self.comparison.differing:
            longest = longest.replace(calibration=None)
        return longest if shared else longest.replace(calibration=None, start_date=None)

    def lines(self, series: Series) -> list[Line]:
        """One a scenario, then the series' limit if they share it and it is near enough to see."""
        found = [{**one.series, **one.smooth}[series.name] for one in self.summaries]
        horizons = (scenario.days for scenario in self.comparison.scenarios)
        lines = list(map(Line.over, horizons, self.names, found, theme.SCENARIOS))
        if series.limit:
            limits = [summary.series[series.limit.name] for summary in self.summaries]
            limit = max(limits, key=len)
            shared = all(np.array_equal(other, limit[: len(other)]) for other in limits)
            if shared and limit.min() <= 4 * max(np.nan_to_num(curve).max() for curve in found):
                lines.append(Line(series.limit.label, limit, theme.MUTED, "dot"))
        return lines

    def bands(self, series: Series) -> dict[int, Mapping[int, Floats]]:
        """Percentiles over their draws, by the place of each scenario that is calibrated."""
        return {k: own.series[series.name] for k, own in enumerate(self.outlooks) if own}

    def bands_over_ranges(self, names: Sequence[str]) -> dict[int, Spread]:
        """For each scenario that has an input with a range, by its place."""
        spreads: dict[int, Spread] = {}
        for k, scenario in enumerate(self.comparison.scenarios):
            if ranges := {n: r for n, r in self.comparison.ranges.items() if n in scenario.inputs}:
                smooth = self.summaries[k].smooth
                spreads[k] = bands_of(scenario, ranges, names, smooth, self._cache)
        return spreads

    def points(self, series: Series) -> list[Line]:
        """The data that the scenarios were calibrated to, if those are the same."""
        seen = (calibrated_points(s).get(series.name) for s in self.comparison.scenarios)
        found = next(filter(None, seen), None) if self.clock.calibration else None
        return [found] if found else []

    def rebound(self) -> str:
        """What becomes of the best scenario's lead over a longer run, if the epidemic is not
        over."""
        comparison, goal = self.comparison, self.goal
        best = int(np.nan_to_num(self.difference(goal.outcome).value).argmin())
        pair = [comparison.scenarios[k] for k in (comparison.reference, best)]
        if best == comparison.reference or pair[0].days != pair[1].days:
            return ""
        found = self._cache(
            ("beyond", *(s.key for s in pair), goal.outcome),
            lambda: beyond(pair[0], pair[1], goal.outcome),
        )
        return horizon.rebound(pair[0], goal.label, found, f"“{self.names[best]}”")

    def finding(self) -> str:
        found, label = self.difference(self.goal.outcome), words.headline(self.clock, self.goal)
        reference, best = self.comparison.reference, int(np.nan_to_num(found.value).argmin())
        value = words.figure(found.value[best])
        if len(self.names) == 1:
            return f"“{label}” comes to {value}."
        if np.ptp(found.value) <= 1e-9 * abs(found.value[reference]):
            return f"“{label}” is {value} in all these scenarios."
        said = f"“{label}” is lowest in “{self.names[best]}”, at {value}"
        if best != reference and found.change[best]:
            share = words.relative(found.value[best], found.value[reference]).lstrip(words.MINUS)
            said += f": {words.difference(-found.change[best])}{f' ({share})' * bool(share)} below "
            said += f"“{self.names[reference]}”"
        often = self.odds and f" It is lowest in {self.odds.best[best]:.0%} of the draws."
        return f"{said}.{often or ''}"

    def cautions(self) -> str:
        comparison, said = self.comparison, []
        if "days" in comparison.differing:
            said.append("The horizons differ, so totals cover different periods.")
        if "start_date" in comparison.differing:
            said.append("The start dates differ, so the charts count days from each start.")
        if masked := [name for name in comparison.ranges if name in comparison.differing]:
            titles = words.listing([f"“{words.title(comparison.scenarios[0], n)}”" for n in masked])
            said.append(f"In the draws, one range replaces each scenario's own {titles}.")
        guessing = [scenario for scenario in comparison.scenarios if scenario.guessed]
        said += dict.fromkeys(map(words.guesses, guessing))
        said += dict.fromkeys(map(contradictions, comparison.scenarios))
        solved = zip(comparison.scenarios, self.summaries, strict=True)
        said += dict.fromkeys(cautions_of(*pair, self._cache) for pair in solved)
        said += dict.fromkeys(map(calibration.staleness, comparison.scenarios))
        return " ".join(filter(None, [self.rebound(), *said]))

    def _heading(self, k: int, scope: str) -> html.Th:
        swatch = html.Span(
            className="swatch", style={"background": theme.css_colour(theme.SCENARIOS[k])}
        )
        marked = scope == "row" and k == self.comparison.reference and len(self.names) > 1
        note = html.Small(" reference") if marked else None
        return html.Th([swatch, html.Bdi(self.names[k]), note], scope=scope)

    def _figure(self, headline: Headline, k: int) -> html.Td:
        found, summary = self.difference(headline.outcome), self.summaries[k]
        parts: list[Any] = [
            html.Strong(words.measured(self.comparison.scenarios[k], headline, found.value[k]))
        ]
        peak_day = summary.outcomes.get(f"{headline.outcome}_day", math.nan)
        if found.value[k] > 0 and not math.isnan(peak_day):
            parts.append(
                html.Small(
                    f"on {words.day(self.comparison.scenarios[k], peak_day)}", className="when"
                )
            )
        if ahead := self.outlooks[k]:
            scenario, own = self.comparison.scenarios[k], ahead.outcomes[headline.outcome]
            asked = scenario.outcome(headline.outcome)
            if asked.kind == "days_over" and asked.series.limit:
                if not (passing := ahead.passing.get(asked.series.name)):
                    return html.Td(html.Small("beds not set"))
                parts.append(
                    html.Small(f"short in {calibration.chance(passing)}", className="aside")
                )
            elif span := calibration.spread(own):
                parts.append(html.Small(f"90%: {span}", className="aside"))
        if share := words.of_limit(self.comparison.scenarios[k], headline, summary.outcomes):
            parts.append(html.Small(share, className="aside"))
        if k != self.comparison.reference:
            text, tone = words.change(found.value[k], found.value[self.comparison.reference])
            toned = attributes(data_tone=tone if headline.lower_is_better else "")
            parts.append(
                html.Small("" if math.isnan(found.change[k]) else text or "the same", **toned)
            )
        return html.Td(parts)

    def outcome_table(self) -> html.Table:
        headlines = {h.outcome: h for h in (self.goal, *self.comparison.model.headlines)}.values()
        rows = [
            [self._heading(k, "row"), *(self._figure(headline, k) for headline in headlines)]
            for k in range(len(self.names))
        ]
        first = "Scenario, counted from today" if self.clock.calibration else "Scenario"
        return cards.table(
            [first, *(headline.label for headline in headlines)],
            rows,
            "outcomes",
        )

    def odds_table(self) -> html.Table | None:
        if not self.odds:
            return None
        rows = []
        for k, (low, high, best) in enumerate(zip(*vars(self.odds).values(), strict=True)):
            ends = " to ".join(words.signed(words.number(end)) for end in (low, high))
            interval = "" if k == self.comparison.reference else ends
            rows.append([self._heading(k, "row"), html.Td(interval), html.Td(f"{best:.0%}")])
        heads = ["Scenario", f"{self.goal.label}: difference, in 90% of draws", "Lowest in"]
        return cards.table(heads, rows, "odds")

    def input_table(self) -> html.Table | html.P:
        """Only what differs. Values that are not the reference's stand out."""
        scenarios, rows = self.comparison.scenarios, []
        for name in self.comparison.differing:
            texts = [_input_text(scenario, name) for scenario in scenarios]
            if len(set(texts)) == 1 and name not in FIELDS:  # they differ in later digits
                texts = [f"{scenario[name]:.12g}" for scenario in scenarios]
            usual = texts[self.comparison.reference]
            cells = [
                html.Td(text, className="same" if text == usual else "other") for text in texts
            ]
            rows.append(
                [html.Th(FIELDS.get(name) or words.title(scenarios[0], name), scope="row"), *cells]
            )
        if not rows:
            return html.P("These scenarios have the same inputs.", className="caption")
        heads = [self._heading(k, "col") for k in range(len(scenarios))]
        return cards.table(["Input", *heads], rows, "inputs")

    def _is_shared(self, lever: str) -> bool:
        """Two scenarios' first measures may be different things."""
        scenarios = self.comparison.scenarios
        return (
            all(lever in s.inputs for s in scenarios)
            and len({s.parameter(lever).title for s in scenarios}) == 1
        )

    def measure_table(self) -> html.Table | None:
        """Each measure in words, with what it came to."""
        rows = [
            [
                self._heading(k, "row") if not n else html.Td(),
                html.Td([html.Strong(html.Bdi(name)), rule]),
                html.Td(summary),
            ]
            for k, (scenario, own) in enumerate(
                zip(self.comparison.scenarios, self.summaries, strict=True)
            )
            for n, (name, rule, summary) in enumerate(described(scenario, own.periods))
        ]
        return (
            cards.table(["Scenario", "Measure", "In this run"], rows, "measures") if rows else None
        )

    def lever_bars(self, most: int = MOST_LEVERS) -> dict[str, Any]:
        """For the strongest levers, a bar a scenario: its move in the reference's direction."""
        scenario = self.comparison.scenarios[self.comparison.reference]
        usual = {
            name: move
            for name, move, *_ in self.summaries[self.comparison.reference].moves
            if self._is_shared(name)
        }
        taken = {
            name: [s.towards(name, move) for s in self.summaries] for name, move in usual.items()
        }
        ranked = sorted(taken, key=lambda name: -max(abs(own[2]) for own in taken[name] if own))
        rows, table = [], [["Lever", "Move", *self.names]]
        for rank, name in enumerate(ranked):
            lever = scenario.parameter(name)
            move = words.signed_move(lever, usual[name])
            table.append([lever.title, move])
            for k, own in enumerate(taken[name]):
                size = own and words.signed_move(lever, own[1])
                other = f" for {size}" * (size != move)
                rough, exact = (
                    words.signed(words.number(own[2], n)) + other if own else "cannot move"
                    for n in (2, 4)
                )
                table[-1].append(exact)
                if rank < most:
                    title = "" if k else f"{lever.title}: {move}"
                    rows.append(
                        bars.bar(
                            title,
                            own[2] if own else 0,
                            theme.SCENARIOS[k],
                            rough,
                            (),
                            self.names[k],
                        )
                    )
        return {"unit": f"change in {self.goal.label.lower()}", "bars": rows, "table": table}


def _input_text(scenario: Scenario, name: str) -> str:
    if name == "calibration":
        return words.day(scenario, scenario.today) if scenario.calibration else "not calibrated"
    if name in scenario.guessed and scenario.calibration:
        return "not set"
    if name in ("place", "year"):
        return str(getattr(scenario, name))
    if name == "days":
        return f"{scenario.days:,} days"
    if name == "start_date":
        return words.day(scenario, 0) if scenario.start_date else "none"
    if name == "measures":
        return (
            "\n".join(f"{one.name} (off)" if one.off else one.name for one in scenario.measures)
            or "none"
        )
    if name == "changes":
        return "\n".join(words.changes(scenario)) or "none"
    return words.amount(scenario.parameter(name), scenario[name])


def usual_series(model: Model) -> list[Series]:
    """The first series of each of the model's charts."""
    return [model.series_by_name[name] for name in dict.fromkeys(c.series[0] for c in model.charts)]
