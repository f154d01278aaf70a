"""Comparisons as files and as links. Both count the reference from 1.

{"format": 1, "scenarios": [{...}, {...}], "reference": 1, "ranges": {"latent_days": [3, 5]}}
/compare/sir?scenarios=2&1.preset=city&2.preset=city&2.beta=0.3&reference=1&format=1
"""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

from ..common.errors import InputError, read_number, require_name, require_number
from ..common.messages import quote
from ..scenario import Scenario
from ..scenario.comparison import MAX_SCENARIOS, Comparison, require_count
from . import files, links

KEYS = ("format", "scenarios", "reference", "ranges")
#: In a link, stands for the calibration of the scenario before.
SAME = "same"
OWN_KEY = re.compile(r"scenarios|reference|ranges|[0-9]{1,3}\..*", re.S)


def to_dict(comparison: Comparison) -> dict[str, Any]:
    scenarios = [files.to_dict(scenario) for scenario in comparison.scenarios]
    return {
        "format": max(scenario["format"] for scenario in scenarios),
        "scenarios": scenarios,
        "reference": comparison.reference + 1,
        "ranges": {name: list(ends) for name, ends in comparison.ranges.items()},
    }


def _index(reference: object, count: int) -> int:
    return int(require_number("reference", reference, 1, count, whole=True)) - 1


def from_dict(content: object) -> Comparison:
    """The comparison in a file's content. A lone scenario is a comparison of one."""
    if not isinstance(content, Mapping) or "scenarios" not in content:
        return Comparison([files.from_dict(content)])
    files.require_format(content.get("format"))
    for key in content:
        require_name(key, KEYS, "key")
    if not isinstance(listed := content["scenarios"], list):
        raise InputError(
            "scenarios must be a list, not {listed:quoted}.",
            "scenarios",
            code="scenarios-not-a-list",
            listed=listed,
        )
    require_count(len(listed))
    scenarios = []
    for k, entry in enumerate(listed, 1):
        try:
            whole = {"format": content["format"], **entry} if isinstance(entry, Mapping) else entry
            scenarios.append(files.from_dict(whole))
        except InputError as error:
            raise error.within(f"Scenario {k}") from None
    reference = _index(content.get("reference", 1), len(scenarios))
    return Comparison(scenarios, reference, content.get("ranges"))


def to_pairs(comparison: Comparison) -> dict[str, str]:
    """A link's keys for a comparison, without the view and the format."""
    pairs = {"scenarios": str(len(comparison.scenarios))}
    previous_calibration = None
    for k, scenario in enumerate(comparison.scenarios, 1):
        pairs |= {f"{k}.{key}": value for key, value in links.to_pairs(scenario).items()}
        calibration = pairs.get(f"{k}.calibration")
        is_repeated = calibration is not None and calibration == previous_calibration
        previous_calibration = calibration
        if is_repeated:
            pairs[f"{k}.calibration"] = SAME
    pairs["reference"] = str(comparison.reference + 1)
    return pairs | ({"ranges": links.ranges_text(comparison.ranges)} if comparison.ranges else {})


def to_link(comparison: Comparison, server: str) -> str:
    query = links.encode(comparison.model, to_pairs(comparison))
    return f"{server.rstrip('/')}/compare/{files.model_name(comparison.model)}?{query}"


@dataclass(frozen=True)
class ComparisonLinkContents:
    """`rest` holds the view, the errors, and the scenario that the user came from."""

    comparison: Comparison | None
    rest: links.LinkContents


def read_query(model: str, query: str) -> ComparisonLinkContents:
    """Read as much of a link as is sound, and say what was left out."""
    links.require_length(query)
    pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True)
    own = [(key, text) for key, text in pairs if OWN_KEY.fullmatch(key)]
    rest = links.read_query(model, urlencode([p for p in pairs if not OWN_KEY.fullmatch(p[0])]))
    errors, settings = list(rest.errors), dict(own)
    parts: dict[int, list[tuple[str, str]]] = {}
    calibration = ""
    for key, text in own:
        number, dot, name = key.partition(".")
        if name == "calibration":
            text = calibration = calibration if text == SAME else text
        if dot:
            parts.setdefault(int(number), []).append((name, text))
    if settings.get("scenarios", "0") != str(len(parts)) or len(parts) > MAX_SCENARIOS:
        said = quote(settings.get("scenarios", "0"))
        errors.append(
            InputError(
                "It should hold {said} scenarios, at most 8, and has {count}.",
                code="link-scenario-count",
                said=said,
                count=len(parts),
            )
        )
    scenarios: list[Scenario] = []
    for k in sorted(parts)[:MAX_SCENARIOS]:
        reading = links.read_query(rest.scenario.model, urlencode(parts[k]))
        scenarios.append(reading.scenario)
        errors += [error.within(f"Scenario {k}") for error in reading.errors]

    comparison = Comparison(scenarios) if scenarios else None
    for key in ("reference", "ranges"):
        try:
            if comparison and key == "reference" and key in settings:
                reference = _index(read_number(key, settings[key]), len(scenarios))
                comparison = Comparison(scenarios, reference)
            elif comparison and key in settings:
                ranges = links.read_ranges(settings[key])
                comparison = Comparison(scenarios, comparison.reference, ranges)
        except InputError as error:
            errors.append(error)
    cut_off = bool(pairs) and not dict(pairs).get("format")
    return ComparisonLinkContents(
        comparison, links.LinkContents(rest.scenario, rest.view, errors, cut_off)
    )


def from_link(link: str) -> Comparison:
    """Unlike the page, this refuses a link with any faulty part."""
    reading = read_query(*links.split(link))
    if reading.rest.errors:
        raise reading.rest.errors[0]
    if reading.rest.cut_off:
        warnings.warn(links.CUT_OFF, stacklevel=2)
    return reading.comparison or Comparison([reading.rest.scenario])
