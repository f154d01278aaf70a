"""Writes the Python and the command that reproduce what a page shows.

Each `of_...` function returns both for one kind of result. A page with another kind builds its own
from `analysis`, `keywords` and `range_flags`.
"""

import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..data.observations import TREATMENTS
from ..places.place import locate
from ..scenario import Scenario
from ..scenario.comparison import Comparison
from . import comparisons, links

#: A scenario's arguments go on one line if together they are no longer than this.
_LONGEST_ONE_LINE = 64
#: The keys of a link (see `links.to_pairs`) that have a flag of their own, such as `--days`.
_KEYS_WITH_FLAGS = ("days", "place", "year")
#: The keys that no flag can give. A scenario with any of them goes on the command line as a link.
_KEYS_WITHOUT_FLAGS = ("changes", "start_date", "measures", "calibration")
#: The keywords of `epilever.read` that become `--KEYWORD=VALUE`.
_READ_KEYWORDS_WITH_VALUES = (
    "decimal",
    "sheet",
    "date_column",
    "encoding",
    "calendar",
    "year",
    "blank",
    "totals",
)

#: What is done to a column once it is read. For example, `{"daily": True}` turns a running total
#: into daily counts. Its keys are among `TREATMENTS`, and `_method_calls` must apply them in the
#: same order as `Observations.treated`.
_Treatment = Mapping[str, Any]


class Code(NamedTuple):
    """The same work as a Python script and as a shell command."""

    python: str
    command: str


# Scenarios


def constructor(scenario: Scenario, indent: str = "") -> str:
    """Returns a Python expression that makes the scenario. Later lines start with `indent`."""
    if scenario.past.draw_count:  # its draws would fill a page
        return f"epilever.load({links.to_link(scenario, '')!r})"
    if scenario.model.text:
        parts = [f"epilever.parse_model({scenario.model.text!r})"]
    else:
        parts = [f"{scenario.model.name!r}, {scenario.preset!r}"]
    parts += [f"{key}={value!r}" for key, value in _changed_arguments(scenario).items()]
    one_line = ", ".join(parts)
    if len(one_line) <= _LONGEST_ONE_LINE:
        return f"epilever.Scenario({one_line})"
    lines = "".join(f"{indent}    {part},\n" for part in parts)
    return f"epilever.Scenario(\n{lines}{indent})"


def _changed_arguments(scenario: Scenario) -> dict[str, object]:
    """Returns the keywords of `Scenario` that turn the preset into this scenario."""
    preset = scenario.untouched
    changed: dict[str, object] = {}
    if scenario.name:
        changed["name"] = scenario.name
    if scenario.place:
        changed["place"] = scenario.place
        changed["year"] = scenario.year
    if scenario.days != preset.days or not scenario.model.origin.has_chosen_horizon:
        changed["days"] = scenario.days
    if scenario.start_date != preset.start_date:
        changed["start_date"] = scenario.start_date.isoformat() if scenario.start_date else None
    values = {
        name: value for name, value in scenario.values.items() if value != preset.values[name]
    }
    if values:
        changed["set"] = values
    if scenario.changes != preset.changes:
        changed["changes"] = [(change.day, dict(change.set)) for change in scenario.changes]
    if scenario.measures:
        changed["measures"] = [measure.to_dict() for measure in scenario.measures]
    return changed


def arguments(scenario: Scenario) -> str:
    """Returns the scenario for the command line: `MODEL/PRESET` and flags, or else a link."""
    pairs = links.to_pairs(scenario.replace(name=""))
    # No flag can give a model's text either.
    if scenario.model.text or any(key in pairs for key in _KEYS_WITHOUT_FLAGS):
        # A link holds nothing that a shell expands inside double quotes.
        return f'"{links.to_link(scenario, "")}"'
    words = [f"{scenario.model.name}/{pairs.pop('preset')}"]
    if scenario.place:  # unlike a country's name, its ISO code needs no quotes in any shell
        pairs["place"] = locate(scenario.place).iso3
    if scenario.site.people(scenario.values) != scenario.site.people(scenario.untouched.values):
        # Otherwise `--set` would make a guess, such as the beds, follow the people.
        pairs |= {name: links.number_text(scenario.values[name]) for name in scenario.site.guesses}
    for key, text in pairs.items():
        words.append(f"--{key} {text}" if key in _KEYS_WITH_FLAGS else f"--set {key}={text}")
    return " ".join(words)


# Analyses


def range_flags(ranges: Mapping[str, tuple[float, float]], flag: str = "--vary") -> str:
    """Returns `FLAG NAME=LOW:HIGH` for each range."""
    return " ".join(f"{flag} {name}={low!r}:{high!r}" for name, (low, high) in ranges.items())


def keywords(options: Mapping[str, object]) -> str:
    """Returns options as the keyword arguments of a Python call."""
    return ", ".join(f"{key}={value!r}" for key, value in options.items())


def _option_flags(options: Mapping[str, object]) -> str:
    return shlex.join(f"--{key}={value}" for key, value in options.items())


def analysis(scenario: Scenario, python: str, verb: str, flags: str) -> Code:
    """Returns the whole code of an analysis of one scenario.

    `python` is lines that use a variable `scenario`. The command is `epilever VERB SCENARIO FLAGS`.
    """
    return Code(
        python=f"import epilever\n\nscenario = {constructor(scenario)}\n{python}\n",
        command=f"epilever {verb} {arguments(scenario)} {flags}".strip(),
    )


def of_scenario(scenario: Scenario, ranges: Mapping[str, tuple[float, float]]) -> Code:
    """Returns the code that prints a scenario's headlines and, with ranges, finds its bands."""
    outcomes = [headline.outcome for headline in scenario.model.headlines]
    python = f"run = scenario.run()\nprint(run.outcomes({outcomes!r}))"
    flags = " ".join(f"--outcome {outcome}" for outcome in outcomes)
    run = analysis(scenario, python, "run", flags)
    if not ranges:
        return run
    return Code(
        python=f"{run.python}bands = scenario.bands({dict(ranges)!r})\n",
        command=f"{run.command}\nepilever bands {arguments(scenario)} {range_flags(ranges)}",
    )


def of_comparison(comparison: Comparison) -> Code:
    """Returns the code that prints a comparison's outcomes, its odds and its verdict."""
    options: dict[str, object] = {"reference": comparison.reference}
    if comparison.ranges:
        options["ranges"] = dict(comparison.ranges)
    options |= comparison.decision_fields
    lines = [
        "import epilever",
        "",
        "scenarios = [",
        *(f"    {constructor(scenario, indent='    ')}," for scenario in comparison.scenarios),
        "]",
        f"comparison = epilever.Comparison(scenarios, {keywords(options)})",
        "print(comparison.outcomes())",
    ]
    if comparison.ranges:
        lines.append("print(comparison.odds())")
    if len(comparison.scenarios) > 1 and comparison.shares_data:
        lines += ["print(comparison.verdict())", "print(comparison.value())"]
        if comparison.uncertain:
            lines.append("print(comparison.information())")
    link = comparisons.to_link(comparison, "")
    as_json = " --json" if len(comparison.scenarios) > 1 else ""  # only the JSON holds the verdict
    return Code(python="\n".join(lines) + "\n", command=f'epilever compare "{link}"{as_json}')


# Analyses of data, which the code reads from a file called data.csv


def of_fit(
    scenario: Scenario,
    columns: Mapping[str, str],
    reading: Mapping[str, Any],
    free: Mapping[str, tuple[float, float]],
    options: Mapping[str, object],
) -> Code:
    """Returns the code that fits the `free` parameters, within their bounds.

    `columns` gives each series' column. `reading` holds the keywords of `epilever.read` and, under
    "columns", a list with each column's treatment.
    """
    python = (
        f"{_python_to_observe(columns, reading)}"
        f"fit = scenario.fit(observed, {dict(free)!r}, {keywords(options)})\n"
        "print(fit.estimates)"
    )
    # The command's flags apply to all columns alike, so it is given the first column's treatment.
    first_treatment, *_ = reading.get("columns") or [{}]
    data_flags = _flags_to_observe(columns, reading, first_treatment, running_totals=[])
    flags = f"{data_flags} {_option_flags(options)} {range_flags(free, '--free')}"
    return analysis(scenario, python, "fit", flags)


def of_calibration(
    scenario: Scenario,
    columns: Mapping[str, str],
    reading: Mapping[str, Any],
    options: Mapping[str, object],
) -> Code:
    """Returns the code that calibrates the scenario. `of_fit` describes `columns` and `reading`."""
    python = (
        f"{_python_to_observe(columns, reading)}"
        f"result = scenario.calibrate(observed, {keywords(options)})\n"
        "print(result.rt)"
    )
    # The command names each running total with `--total`. Its other flags apply to all the
    # remaining columns alike, so it is given the first treatment that any of those has.
    treatments = reading.get("columns", ())
    running_totals = [
        column
        for column, treatment in zip(columns.values(), treatments, strict=False)
        if treatment.get("daily")
    ]
    others = [treatment for treatment in treatments if _spreads(treatment)]
    data_flags = _flags_to_observe(columns, reading, others[0] if others else {}, running_totals)
    as_flags = {
        key: ",".join(map(str, value)) if isinstance(value, list) else value
        for key, value in options.items()
    }
    return analysis(scenario, python, "calibrate", f"{data_flags} {_option_flags(as_flags)}")


def _spreads(treatment: _Treatment) -> bool:
    """Returns whether a treatment averages a column that is no running total."""
    averages = (treatment.get(key) for key in TREATMENTS if key not in ("daily", "times"))
    return not treatment.get("daily") and any(averages)


def _read_keywords(reading: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the keywords of `epilever.read`, without an empty `where`."""
    return {key: value for key, value in reading.items() if key != "columns" and value != {}}


def _python_to_observe(columns: Mapping[str, str], reading: Mapping[str, Any]) -> str:
    """Returns the lines that read the columns into a variable `observed`."""
    treatments = iter(reading.get("columns", ()))
    lines = ["observed = {"]
    for series, column in columns.items():
        treatment: _Treatment = next(treatments, {})
        read_keywords = _read_keywords(reading)
        if _fills_absent(treatment):
            read_keywords["absent"] = "zero"
        more_arguments = f", **{read_keywords!r}" if read_keywords else ""
        calls = _method_calls(treatment)
        lines.append(
            f"    {series!r}: epilever.read('data.csv', {column!r}{more_arguments}){calls},"
        )
    lines.append("}")
    return "\n".join(lines) + "\n"


def _fills_absent(treatment: _Treatment) -> bool:
    return treatment.get("absent") == "zero" and not treatment.get("daily")


def _method_calls(treatment: _Treatment) -> str:
    """Returns the calls on `Observations` that give a column this treatment."""
    calls = ""
    if treatment.get("daily"):
        calls += ".daily()"
    if treatment.get("since_last"):
        calls += ".since_last()"
    if treatment.get("monthly"):
        calls += ".from_monthly()"
    if treatment.get("weekly"):
        calls += f".from_weekly({treatment['weekly']!r})"
    if treatment.get("mean7"):
        calls += ".weekly_mean()"
    if treatment.get("times") is not None:
        calls += f".times({treatment['times']!r})"
    return calls


def _flags_to_observe(
    columns: Mapping[str, str],
    reading: Mapping[str, Any],
    treatment: _Treatment,
    running_totals: list[str],
) -> str:
    """Returns the file's name, and the flags that read its columns with one treatment."""
    read_keywords = _read_keywords(reading)
    words = ["data.csv"]
    words += [f"--observe={series}={column}" for series, column in columns.items()]
    words += [f"--where={name}={value}" for name, value in read_keywords.get("where", {}).items()]
    for key in _READ_KEYWORDS_WITH_VALUES:
        if key in read_keywords:
            words.append(f"{_flag(key)}={read_keywords[key]}")
    if treatment.get("weekly"):
        words.append(f"--weekly={treatment['weekly']}")
    for column, its_treatment in zip(columns.values(), reading.get("columns", ()), strict=False):
        if its_treatment.get("times") is not None:
            words.append(f"--times={column}={its_treatment['times']}")
    if any(map(_fills_absent, reading.get("columns", ()))):
        words.append("--absent=zero")
    words += [f"--total={column}" for column in running_totals]
    words += [_flag(key) for key in TREATMENTS if treatment.get(key) is True]
    if read_keywords.get("count"):
        words.append("--count")
    if read_keywords.get("total"):
        words.append("--sum")
    if "day_first" in read_keywords:
        words.append("--day-first" if read_keywords["day_first"] else "--month-first")
    return shlex.join(words)


def _flag(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"
