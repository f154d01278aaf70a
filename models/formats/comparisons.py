"""Comparisons as files and as links, built from those of their scenarios.

    {"format": 1, "scenarios": [{...}, {...}], "reference": 1, "ranges": {"latent_days": [3, 5]}}
    /compare/sir?scenarios=2&1.preset=city&2.preset=city&2.beta=0.3&reference=1&format=1

Both count the reference from 1. In a link, each scenario's keys start with its number. The keys
`scenarios`, `reference` and `ranges` are about the whole comparison. Other keys with no number are
read as in links.py, and describe the scenario that the user had open before coming to this page.

A decision's own fields need format 3. In a link their keys start with `decision.`, since a user's
model may have a parameter called `worth`. Its prices and its backstop are written as JSON.
"""

import json
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

from ..common.errors import InputError, read_number, require_name, require_number
from ..common.messages import quote
from ..decision.ranges import measure_named_in
from ..scenario.comparison import DECISION_FIELDS, MAX_SCENARIOS, Comparison, require_count
from . import files, links

FILE_KEYS = ("format", "scenarios", "reference", "ranges", *DECISION_FIELDS)
#: A calibration is long, so a link writes this in its place if the scenario before has the same
#: one.
SAME_CALIBRATION = "same"
#: The keys of a link that are about the whole comparison.
_COMPARISON_KEYS = ("scenarios", "reference", "ranges")
#: Those of a decision's fields that a link holds as they are, and not as JSON.
_TEXT_FIELDS = ("title", "harm", "currency")
_OTHER_FIELDS = tuple(name for name in DECISION_FIELDS if name != "until")
#: A key that is about one scenario, such as `2.beta`.
_NUMBERED_KEY = re.compile(r"(?P<number>[0-9]{1,3})\.(?P<key>.*)", re.DOTALL)

#: A query's keys and values in their order, with any repeats.
PairList = list[tuple[str, str]]


def _reference_index(reference: object, count: int) -> int:
    """Turns a reference that counts from 1 into an index among `count` scenarios, checked."""
    return int(require_number("reference", reference, 1, count, whole=True)) - 1


# Files


def to_dict(comparison: Comparison) -> dict[str, Any]:
    """Returns the content of a comparison's file."""
    scenarios = [files.to_dict(scenario) for scenario in comparison.scenarios]
    return {
        "format": 3 if comparison.is_decision else max(entry["format"] for entry in scenarios),
        **comparison.decision_fields,
        "scenarios": scenarios,
        "reference": comparison.reference + 1,
        "ranges": {name: list(ends) for name, ends in comparison.ranges.items()},
    }


def from_dict(content: object) -> Comparison:
    """Returns the comparison in a file's content. A lone scenario is a comparison of one."""
    if not isinstance(content, Mapping) or "scenarios" not in content:
        return Comparison([files.from_dict(content)])
    files.require_format(content.get("format"))
    for key in content:
        require_name(key, FILE_KEYS, "key")
    entries = content["scenarios"]
    if not isinstance(entries, list):
        raise InputError(
            "scenarios must be a list, not {listed:quoted}.",
            "scenarios",
            code="scenarios-not-a-list",
            listed=entries,
        )
    require_count(len(entries))
    scenarios = []
    for number, entry in enumerate(entries, 1):
        if isinstance(entry, Mapping):  # one that gives no format has the file's
            entry = {"format": content["format"], **entry}
        try:
            scenarios.append(files.from_dict(entry))
        except InputError as error:
            raise error.within(f"Scenario {number}") from None
    reference = _reference_index(content.get("reference", 1), len(scenarios))
    given = {name: content[name] for name in DECISION_FIELDS if content.get(name) is not None}
    comparison = Comparison(scenarios, reference, content.get("ranges"), **given)
    if comparison.is_decision:
        features = list(comparison.decision_fields) or ["a range that names its measure"]
        files.require_format_for(features, needed=3, stated=content["format"])
    return comparison


# Links


def to_pairs(comparison: Comparison) -> dict[str, str]:
    """Returns a link's keys for a comparison, without the view and the format."""
    pairs = {"scenarios": str(len(comparison.scenarios))}
    previous_calibration = None
    for number, scenario in enumerate(comparison.scenarios, 1):
        scenario_pairs = links.to_pairs(scenario)
        calibration = scenario_pairs.get("calibration")
        if calibration is not None and calibration == previous_calibration:
            scenario_pairs["calibration"] = SAME_CALIBRATION
        previous_calibration = calibration
        pairs |= {f"{number}.{key}": text for key, text in scenario_pairs.items()}
    pairs["reference"] = str(comparison.reference + 1)
    if comparison.ranges:
        named = any(map(measure_named_in, comparison.ranges))  # the prefix makes it format 3
        pairs[f"{links.DECISION}ranges" if named else "ranges"] = links.ranges_text(
            comparison.ranges
        )
    for name, value in comparison.decision_fields.items():
        as_json = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
        pairs[links.DECISION + name] = value if name in _TEXT_FIELDS else as_json
    return pairs


def to_link(comparison: Comparison, server: str) -> str:
    """Returns the address that opens this comparison on a server."""
    query = links.encode(comparison.model, to_pairs(comparison))
    return f"{server.rstrip('/')}/compare/{files.model_name(comparison.model)}?{query}"


@dataclass(frozen=True)
class ComparisonLinkContents:
    """What a comparison's link holds, as far as it could be read."""

    #: None if the link has no numbered scenarios.
    comparison: Comparison | None
    #: The scenario that the user came from, the view, and the errors of the whole link.
    rest: links.LinkContents


def from_link(link: str) -> Comparison:
    """Returns the comparison in a link. Unlike the page, this refuses one with any faulty part."""
    contents = read_query(*links.split(link))
    if contents.rest.errors:
        raise contents.rest.errors[0]
    if contents.rest.cut_off:
        warnings.warn(links.CUT_OFF, stacklevel=2)
    return contents.comparison or Comparison([contents.rest.scenario])


def read_query(model: str, query: str) -> ComparisonLinkContents:
    """Returns as much of a link as is sound, and errors for what was left out."""
    links.require_length(query)
    pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True)
    settings, pairs_by_scenario, other_pairs = _sort_pairs(pairs)
    rest = links.read_query(model, urlencode(other_pairs))
    errors = list(rest.errors)

    count = len(pairs_by_scenario)
    stated_count = settings.get("scenarios", "0")
    if stated_count != str(count) or count > MAX_SCENARIOS:
        errors.append(
            InputError(
                "It should hold {said} scenarios, at most 8, and has {count}.",
                code="link-scenario-count",
                said=quote(stated_count),
                count=count,
            )
        )
    scenarios = []
    for number in sorted(pairs_by_scenario)[:MAX_SCENARIOS]:
        contents = links.read_query(rest.scenario.model, urlencode(pairs_by_scenario[number]))
        scenarios.append(contents.scenario)
        errors += [error.within(f"Scenario {number}") for error in contents.errors]

    comparison = _apply_settings(Comparison(scenarios), settings, errors) if scenarios else None
    cut_off = bool(pairs) and not dict(pairs).get("format")
    rest = links.LinkContents(rest.scenario, rest.view, errors, cut_off)
    return ComparisonLinkContents(comparison, rest)


def _sort_pairs(pairs: PairList) -> tuple[dict[str, str], dict[int, PairList], PairList]:
    """Returns the comparison's own settings, each scenario's pairs by number, and the others."""
    settings = {}
    by_scenario: dict[int, PairList] = {}
    others = []
    last_calibration = ""
    for key, text in pairs:
        numbered = _NUMBERED_KEY.fullmatch(key)
        if numbered:
            if numbered["key"] == "calibration":
                if text == SAME_CALIBRATION:
                    text = last_calibration
                last_calibration = text
            by_scenario.setdefault(int(numbered["number"]), []).append((numbered["key"], text))
        elif key in _COMPARISON_KEYS:
            settings[key] = text
        elif key.removeprefix(links.DECISION) in (*DECISION_FIELDS, "ranges") and "." in key:
            settings[key.removeprefix(links.DECISION)] = text
        else:
            others.append((key, text))
    return settings, by_scenario, others


def _apply_settings(
    comparison: Comparison, settings: Mapping[str, str], errors: list[InputError]
) -> Comparison:
    """Returns the comparison with the link's settings. Each fault is added to `errors`."""
    # An outcome is checked against the date, and a range may be of the backstop.
    for name in ("reference", "until", *_OTHER_FIELDS, "ranges"):
        if name in settings:
            try:
                value = _read_setting(name, settings[name], len(comparison.scenarios))
                comparison = comparison.replace(**{name: value})
            except InputError as error:
                errors.append(error)
    return comparison


def _read_setting(name: str, text: str, scenario_count: int) -> object:
    """Returns the argument of `Comparison` that a link's text stands for."""
    if name == "reference":
        return _reference_index(read_number(name, text), scenario_count)
    if name == "ranges":
        return links.read_ranges(text)
    if name in _TEXT_FIELDS:
        return text
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text  # `Comparison` takes it if it is a date, and otherwise refuses it by name
