"""Scenarios as Python and as command-line arguments, to reproduce what a page shows."""

import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..data.observations import TREATMENTS
from ..places.place import locate
from ..scenario import Scenario
from ..scenario.comparison import Comparison
from . import comparisons, links


class Code(NamedTuple):
    python: str
    command: str


def constructor(scenario: Scenario, indent: str = "") -> str:
    if scenario.past.draw_count:  # its draws would fill a page
        return f"epilever.load({links.to_link(scenario, '')!r})"
    preset = scenario.untouched
    given: dict[str, object] = {"name": scenario.name} if scenario.name else {}
    if scenario.place:
        given |= {"place": scenario.place, "year": scenario.year}
    if scenario.days != preset.days or not scenario.model.origin.has_chosen_horizon:
        given["days"] = scenario.days
    if scenario.start_date != preset.start_date:
        given["start_date"] = scenario.start_date and scenario.start_date.isoformat()
    if values := {n: v for n, v in scenario.values.items() if v != preset.values[n]}:
        given["set"] = values
    if scenario.changes != preset.changes:
        given["changes"] = [(change.day, dict(change.set)) for change in scenario.changes]
    if scenario.measures:
        given["measures"] = [measure.to_dict() for measure in scenario.measures]
    parts = [
        f"epilever.parse_model({text!r})"
        if (text := scenario.model.text)
        else f"{scenario.model.name!r}, {scenario.preset!r}",
        *(f"{k}={v!r}" for k, v in given.items()),
    ]
    if len(line := ", ".join(parts)) <= 64:
        return f"epilever.Scenario({line})"
    return "epilever.Scenario(\n" + "".join(f"{indent}    {p},\n" for p in parts) + f"{indent})"


def arguments(scenario: Scenario) -> str:
    """A link holds nothing that a shell expands inside double quotes."""
    pairs = links.to_pairs(scenario.replace(name=""))
    if scenario.model.text or pairs.keys() & {"changes", "start_date", "measures", "calibration"}:
        return f'"{links.to_link(scenario, "")}"'
    start = f"{scenario.model.name}/{pairs.pop('preset')}"
    if scenario.place:  # its code needs no quotes in any shell
        pairs["place"] = locate(scenario.place).iso3
    own = ("days", "place", "year")
    flags = (f"--{n} {v}" if n in own else f"--set {n}={v}" for n, v in pairs.items())
    return " ".join([start, *flags])


def range_flags(ranges: Mapping[str, tuple[float, float]], flag: str = "--vary") -> str:
    return " ".join(f"{flag} {name}={low!r}:{high!r}" for name, (low, high) in ranges.items())


def keywords(options: Mapping[str, object]) -> str:
    return ", ".join(f"{key}={value!r}" for key, value in options.items())


def analysis(scenario: Scenario, python: str, verb: str, flags: str) -> Code:
    """`python` is lines that use `scenario`."""
    return Code(
        f"import epilever\n\nscenario = {constructor(scenario)}\n{python}\n",
        f"epilever {verb} {arguments(scenario)} {flags}".strip(),
    )


def of_scenario(scenario: Scenario, ranges: Mapping[str, tuple[float, float]]) -> Code:
    outcomes = [headline.outcome for headline in scenario.model.headlines]
    python = f"run = scenario.run()\nprint(run.outcomes({outcomes!r}))"
    code = analysis(scenario, python, "run", " ".join(f"--outcome {text}" for text in outcomes))
    if not ranges:
        return code
    return Code(
        f"{code.python}bands = scenario.bands({dict(ranges)!r})\n",
        f"{code.command}\nepilever bands {arguments(scenario)} {range_flags(ranges)}",
    )


def of_comparison(comparison: Comparison) -> Code:
    listed = "".join(f"    {constructor(scenario, '    ')},\n" for scenario in comparison.scenarios)
    ranges = f", ranges={dict(comparison.ranges)!r}" if comparison.ranges else ""
    python = (
        f"import epilever\n\nscenarios = [\n{listed}]\n"
        f"comparison = epilever.Comparison(scenarios, reference={comparison.reference}{ranges})\n"
        "print(comparison.outcomes())\n" + ("print(comparison.odds())\n" if ranges else "")
    )
    return Code(python, f'epilever compare "{comparisons.to_link(comparison, "")}"')


def _observing(columns: Mapping[str, str], reading: Mapping[str, Any], by_column: bool) -> Code:
    """Lines that make `observed`, and the same as arguments, for a file called data.csv.

    `reading` holds the keywords of `read`, and under "columns" each column's treatment. The command
    line treats all columns as the first, but for running totals if it can take those `by_column`.
    """
    given = {key: value for key, value in reading.items() if key != "columns" and value != {}}
    treatments = [*reading.get("columns", ()), *[{}] * (len(columns) + 1)]
    lines = "".join(
        f"    {series!r}: epilever.read('data.csv', {column!r}, **{given!r})".replace(", **{}", "")
        + ".daily()" * bool(treatment.get("daily"))
        + ".since_last()" * bool(treatment.get("since_last"))
        + ".from_monthly()" * bool(treatment.get("monthly"))
        + f".from_weekly({treatment.get('weekly')!r})" * bool(treatment.get("weekly"))
        + ".weekly_mean()" * bool(treatment.get("mean7"))
        + ",\n"
        for (series, column), treatment in zip(columns.items(), treatments, strict=False)
    )
    totals = [
        c
        for c, own in zip(columns.values(), treatments, strict=False)
        if own.get("daily") and by_column
    ]
    first = (
        next((own for own in treatments if own and not own.get("daily")), {})
        if by_column
        else treatments[0]
    )
    named = {
        key.replace("_", "-"): given[key]
        for key in (
            "decimal",
            "sheet",
            "date_column",
            "encoding",
            "calendar",
            "year",
            "blank",
            "totals",
        )
        if key in given
    }
    named |= {"weekly": week} if (week := first.get("weekly")) else {}
    words = [
        "data.csv",
        *(f"--observe={series}={column}" for series, column in columns.items()),
        *(f"--where={name}={value}" for name, value in given.get("where", {}).items()),
        *(f"--{key}={value}" for key, value in named.items()),
        *(f"--total={column}" for column in totals),
        *(f"--{key.replace('_', '-')}" for key in TREATMENTS if first.get(key) is True),
        *["--count"] * given.get("count", False),
        *["--sum"] * given.get("total", False),
        *["--day-first" if given.get("day_first") else "--month-first"] * ("day_first" in given),
    ]
    return Code(f"observed = {{\n{lines}}}\n", shlex.join(words))


def _flags(options: Mapping[str, object]) -> str:
    return shlex.join(f"--{key}={value}" for key, value in options.items())


def of_fit(
    scenario: Scenario,
    columns: Mapping[str, str],
    reading: Mapping[str, Any],
    free: Mapping[str, tuple[float, float]],
    options: Mapping[str, object],
) -> Code:
    lines, words = _observing(columns, reading, False)
    call = f"scenario.fit(observed, {dict(free)!r}, {keywords(options)})"
    python = f"{lines}fit = {call}\nprint(fit.estimates)"
    return analysis(
        scenario, python, "fit", f"{words} {_flags(options)} {range_flags(free, '--free')}"
    )


def of_calibration(
    scenario: Scenario,
    columns: Mapping[str, str],
    reading: Mapping[str, Any],
    options: Mapping[str, object],
) -> Code:
    lines, words = _observing(columns, reading, True)
    python = f"{lines}result = scenario.calibrate(observed, {keywords(options)})\nprint(result.rt)"
    return analysis(scenario, python, "calibrate", f"{words} {_flags(options)}")
