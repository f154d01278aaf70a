"""Links: the model in the path, and what differs from the preset in a readable query.

    /explore/age-policy?preset=omicron&changes=1&day@1=14&contact_adult@1=0.5&format=1

`format` comes last, so that a link that lost its end can be told from a whole one. Keys that
start with `view.` belong to the page and not to the scenario.
"""

import base64
import contextlib
import re
import warnings
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from ..analysis.ranges import Ranges, read_range
from ..catalog import DEFAULT_MODEL, get_model
from ..common.errors import InputError, read_number, require_number
from ..common.messages import Message
from ..declaration import MEASURE_KEYS, Measure, Model
from ..description import MAX_CHANGES
from ..description.measures import in_measure, read_measure
from ..language.declaring import PREFIX, parse_model
from ..language.parsing import MOST_CHARACTERS
from ..scenario import Scenario
from .files import FORMAT, NEWER_KEYS, model_name, require_format

EXPLORE = "/explore/"
#: The pages whose addresses, `/PAGE/MODEL?QUERY`, hold a scenario.
PAGES = ("explore", "compare", "sensitivity", "fit", "calibrate", "optimise", "editor")
VIEW = "view."
MAX_LINK_LENGTH = 100_000
#: Proxies commonly refuse more. A longer address carries its query after "#", which is not sent.
LONGEST_SAFE_LINK = 4000
SERVER = "http://127.0.0.1:8050"
CUT_OFF = Message(
    "The link does not end with format=1 or format=2, so it may have been cut off.",
    code="link-cut-off",
)


@dataclass(frozen=True)
class LinkContents:
    """What a link holds. Each error is about a part that was left out."""

    scenario: Scenario
    view: dict[str, str]
    errors: list[InputError]
    cut_off: bool


Reading = LinkContents  # its released name


def number_text(number: float) -> str:
    return repr(number).removesuffix(".0")


def ranges_text(ranges: Mapping[str, tuple[float, float]]) -> str:
    """`NAME:LOW:HIGH,...`."""
    return ",".join(
        ":".join([name, *(number_text(float(end)) for end in ends)])
        for name, ends in ranges.items()
    )


def read_ranges(text: object) -> Ranges:
    """The reverse. Only a scenario can check the names and numbers."""
    if not isinstance(text, str):
        raise InputError(
            "Ranges are text such as beta:0.3:0.5, not {text:quoted}.",
            code="ranges-not-text",
            text=text,
        )
    parts = (part.partition(":") for part in text.split(",") if part)
    return {name: read_range(name, ends) for name, _, ends in parts}


def to_pairs(scenario: Scenario) -> dict[str, str]:
    preset = scenario.untouched
    pairs = {"preset": scenario.preset}
    if scenario.place:
        pairs["place"] = scenario.place
    if scenario.year != scenario.site.default_year:
        pairs["year"] = str(scenario.year)
    if scenario.name:
        pairs["name"] = scenario.name
    if scenario.days != preset.days or not scenario.model.origin.has_chosen_horizon:
        pairs["days"] = str(scenario.days)
    if scenario.start_date != preset.start_date:
        pairs["start_date"] = scenario.start_date.isoformat() if scenario.start_date else "none"
    pairs |= {n: number_text(v) for n, v in scenario.values.items() if v != preset.values[n]}
    if scenario.changes != preset.changes:
        pairs["changes"] = str(len(scenario.changes))
        for k, change in enumerate(scenario.changes, 1):
            pairs |= {
                f"{n}@{k}": number_text(v) for n, v in {"day": change.day, **change.set}.items()
            }
    if scenario.measures:
        pairs["measures"] = str(len(scenario.measures))
    for k, measure in enumerate(scenario.measures, 1):
        own = {key: v for key, v in measure.to_dict().items() if v != getattr(Measure, key, None)}
        own |= own.pop("set")
        pairs |= {
            f"{key}@m{k}": v if isinstance(v, str) else number_text(float(v))
            for key, v in own.items()
        }
    if calibration := scenario.past.link_text():  # which says when the run starts
        pairs.pop("start_date", None)
        pairs |= {"days": str(scenario.days), "calibration": calibration}
    return pairs


def packed(text: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


def linked_model(name: str, text: str | None) -> Model:
    """A shipped model, or else the one in a link's `text`."""
    if text is None and not name.startswith(PREFIX):
        return get_model(name)
    stream, found = zlib.decompressobj(), ""
    with contextlib.suppress(ValueError, zlib.error):
        found = stream.decompress(
            base64.urlsafe_b64decode(f"{text or ''}=="), 4 * MOST_CHARACTERS
        ).decode()
    if not stream.eof or not found:
        raise InputError(
            "The model in this link is missing or damaged, so the link may have been cut off.",
            "text",
            code="link-model-damaged",
        )
    return parse_model(found)


def encode(model: Model, pairs: Mapping[str, str], view: Mapping[str, str] | None = None) -> str:
    """A model's text is given once, however many scenarios there are."""
    pairs = {**pairs, "text": packed(model.text)} if model.text else pairs
    shown = {VIEW + key: value for key, value in (view or {}).items()}
    # A comparison or a baseline puts its own name before a scenario's keys.
    newer = any(key.rpartition(".")[2] in NEWER_KEYS for key in (*pairs, *shown))
    return urlencode({**pairs, **shown, "format": FORMAT if newer else 1}, safe="@:,")


def to_query(scenario: Scenario, view: Mapping[str, str] | None = None) -> str:
    return encode(scenario.model, to_pairs(scenario), view)


def to_link(scenario: Scenario, server: str = SERVER) -> str:
    """The address that opens this scenario on a server."""
    return f"{server.rstrip('/')}{EXPLORE}{model_name(scenario.model)}?{to_query(scenario)}"


def split(link: str) -> tuple[str, str]:
    """A link's model and query."""
    try:
        parts = urlsplit(link)
    except ValueError:
        raise InputError(
            "{link:quoted} is not a valid link.", code="invalid-link", link=link
        ) from None
    page = re.search(f".*/(?:{'|'.join(PAGES)})/(.*)", unquote(parts.path))
    return (page and page[1].strip("/")) or DEFAULT_MODEL, query_of(parts.query, parts.fragment)


def query_of(search: str, fragment: str) -> str:
    return search or (fragment.removeprefix("#") if "=" in fragment else "")


def require_length(query: str) -> None:
    if len(query) > MAX_LINK_LENGTH:
        raise InputError(
            "A link may have at most {most:,} characters.",
            code="link-too-long",
            most=MAX_LINK_LENGTH,
        )


def from_link(link: str) -> Scenario:
    """The scenario in a link. Unlike the page, this refuses a link with any faulty part."""
    reading = read_query(*split(link))
    if reading.errors:
        raise reading.errors[0]
    if reading.cut_off:
        warnings.warn(CUT_OFF, stacklevel=2)
    return reading.scenario


def read_query(model: str | Model, query: str) -> LinkContents:
    """Read as much of a link as makes a possible scenario, and say what was left out."""
    require_length(query)
    errors: list[InputError] = []
    pairs: dict[str, str] = {}
    for key, text in parse_qsl(query.removeprefix("?"), keep_blank_values=True):
        if pairs.setdefault(key, text) != text:
            errors.append(
                InputError(
                    "{key:quoted} is given twice, with different values.",
                    key,
                    code="repeated-key",
                    key=key,
                )
            )
    version = pairs.pop("format", "")
    if version:
        require_format(read_number("format", version))
    cut_off = bool(pairs) and not version
    view = {key.removeprefix(VIEW): pairs.pop(key) for key in list(pairs) if key.startswith(VIEW)}

    if isinstance(model, str):  # an unknown model is no part that can be left out
        model = linked_model(model, pairs.get("text"))
    pairs.pop("text", None)
    while True:
        try:
            return LinkContents(_build(model, dict(pairs)), view, errors, cut_off)
        except InputError as error:
            errors.append(error)
            broken = {in_measure(name) for name in error.names} - {0}  # a measure goes whole
            faulty = [key for key in pairs if in_measure(key) in broken]
            faulty = (
                [*faulty, *{"measures"} & pairs.keys()]
                if faulty
                else [key for key in error.names if key in pairs]
            )
            if len(errors) > 20 or not faulty:
                faulty = [
                    key for key in pairs if key not in ("preset", "place", "calibration")
                ] or [*pairs]
                errors.append(
                    InputError(
                        "The link's other values were left out too.", code="link-rest-left-out"
                    )
                )
            for key in faulty:
                del pairs[key]


def _build(model: Model, pairs: dict[str, str]) -> Scenario:
    fields: dict[str, Any] = {
        key: pairs.pop(key) for key in ("preset", "name", "place", "calibration") if key in pairs
    }
    if "start_date" in pairs:
        fields["start_date"] = None if (day := pairs.pop("start_date")) == "none" else day
    fields |= {key: read_number(key, pairs.pop(key)) for key in ("days", "year") if key in pairs}
    numbers = sorted({in_measure(key) for key in pairs} - {0})
    if (said := pairs.pop("measures", str(len(numbers)))) != str(len(numbers)):
        raise InputError(
            "It should hold {said:quoted} measures, and has {count}.",
            "measures",
            code="link-measure-count",
            said=said,
            count=len(numbers),
        )
    fields["measures"] = [_measure(model, pairs, k) for k in numbers]
    if "changes" in pairs:
        count = read_number("changes", pairs.pop("changes"))
        count = int(require_number("changes", count, 0, MAX_CHANGES, whole=True))
        for k in range(1, count + 1):
            if f"day@{k}" not in pairs:
                dated = [key for key in pairs if "@" in key]
                raise InputError(
                    "The link's dated changes are incomplete: day@{k} is missing.",
                    "changes",
                    *dated,
                    code="link-changes-incomplete",
                    k=k,
                )
        fields["changes"] = [(0, {})] * count
    return Scenario(model, set={key: _number(key, text) for key, text in pairs.items()}, **fields)


def _measure(model: Model, pairs: dict[str, str], k: int) -> Measure:
    """Take a measure's keys out of a link's. It is checked under the link's own number for it."""
    own = {key.rpartition("@")[0]: pairs.pop(key) for key in list(pairs) if in_measure(key) == k}
    given = {
        key: text if key in ("name", "when") else _number(key, text) for key, text in own.items()
    }
    values = {key: given.pop(key) for key in own if key not in MEASURE_KEYS}
    return read_measure(model, {"set": values} | given, k)


def _number(key: str, text: str) -> Any:
    """Text that is no number stays text, so that an unknown name is reported first."""
    try:
        return read_number(key, text)
    except InputError:
        return text
