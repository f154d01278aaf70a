"""Links: the model in the path, and what differs from the preset in a readable query.

    /explore/age-policy?preset=omicron&changes=1&day@1=14&contact_adult@1=0.5&format=1

`format` comes last, so that a link that lost its end can be told from a whole one. Keys that
start with `view.` belong to the page and not to the scenario. "Pairs" are a query's keys and their
values, as text.

Writing goes through `to_pairs`, `encode` and `to_link`. Reading goes through `split` and
`read_query`, which keeps what it can of a faulty link.
"""

import base64
import re
import warnings
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from ..analysis.ranges import Ranges, read_range
from ..catalog import DEFAULT_MODEL, get_model
from ..common.errors import InputError, read_number, require_number
from ..common.messages import Message
from ..declaration import MEASURE_KEYS, Measure, Model
from ..description import MAX_CHANGES
from ..description.changes import Change
from ..description.measures import in_measure, read_measure
from ..language.declaring import OWN_MODEL_PREFIX, parse_model
from ..language.parsing import MAX_CHARACTERS
from ..scenario import Scenario
from .files import FORMAT_2_KEYS, model_name, repeated_key_error, require_format

EXPLORE = "/explore/"
#: The pages whose addresses, `/PAGE/MODEL?QUERY`, hold a scenario. `models/` cannot import
#: pages/registry.py, so a new page of that kind must be added here too.
PAGES = (
    "explore",
    "compare",
    "sensitivity",
    "fit",
    "calibrate",
    "optimise",
    "editor",
    "forecast",
    "decide",
)
#: What starts each key that belongs to the page, and not to the scenario.
VIEW = "view."
#: What starts each key that holds one of a decision's own fields (see comparisons.py).
DECISION = "decision."
#: The most characters in a query that is read.
MAX_LINK_LENGTH = 100_000
#: Proxies commonly refuse an address with more characters than this. So the browser puts a longer
#: one's query after "#", which is not sent to the server. web/callbacks.py tells it this number.
LONGEST_SAFE_LINK = 4000
#: Where `epilever serve` listens by default. Links point there unless they are given a server.
SERVER = "http://127.0.0.1:8050"
CUT_OFF = Message(
    "The link does not end with its format, such as format=2, so it may have been cut off.",
    code="link-cut-off",
)

#: A page's path. It may follow any prefix under which the server is mounted.
_PAGE_PATH = re.compile(f".*/(?:{'|'.join(PAGES)})/(?P<model>.*)")
#: The most that a model's text may unpack to. UTF-8 takes up to four bytes for a character.
_MOST_TEXT_BYTES = 4 * MAX_CHARACTERS
#: Each fault costs another try at building the scenario. After this many, the rest is left out.
_MOST_FAULTS = 20
#: When a faulty link's keys are dropped wholesale, these are kept until nothing else is left, since
#: the other values depend on them.
_BASIC_KEYS = ("preset", "place", "calibration")


@dataclass(frozen=True)
class LinkContents:
    """What a link holds, as far as it could be read."""

    scenario: Scenario
    #: The page's own keys, without their `view.`.
    view: dict[str, str]
    #: Each is about a part that was left out.
    errors: list[InputError]
    #: Whether the link lacks its last key, `format`.
    cut_off: bool


Reading = LinkContents  # the name under which this class was released


# Numbers and ranges


def number_text(number: float) -> str:
    """Returns the shortest text that reads back as exactly this number."""
    return repr(number).removesuffix(".0")


def range_key(name: str) -> str:
    """Returns an input's name as `ranges_text` writes it. A measure's name may hold its marks."""
    return name.replace("%", "%25").replace(",", "%2C").replace(":", "%3A")


def ranges_text(ranges: Mapping[str, tuple[float, float]]) -> str:
    """Returns ranges as `NAME:LOW:HIGH,NAME:LOW:HIGH`."""
    return ",".join(
        f"{range_key(name)}:{number_text(float(low))}:{number_text(float(high))}"
        for name, (low, high) in ranges.items()
    )


def read_ranges(text: object) -> Ranges:
    """Returns the ranges that `ranges_text` wrote. Only a scenario can check names and numbers."""
    if not isinstance(text, str):
        raise InputError(
            "Ranges are text such as beta:0.3:0.5, not {text:quoted}.",
            code="ranges-not-text",
            text=text,
        )
    ranges = {}
    for part in text.split(","):
        if part:
            key, _, ends = part.partition(":")
            name = unquote(key)
            ranges[name] = read_range(name, ends)
    return ranges


# Writing


def to_link(scenario: Scenario, server: str = SERVER) -> str:
    """Returns the address that opens this scenario on a server."""
    return f"{server.rstrip('/')}{EXPLORE}{model_name(scenario.model)}?{to_query(scenario)}"


def to_query(scenario: Scenario, view: Mapping[str, str] | None = None) -> str:
    """Returns the part of a link after "?", for a scenario and a page's view of it."""
    return encode(scenario.model, to_pairs(scenario), view)


def to_pairs(scenario: Scenario) -> dict[str, str]:
    """Returns a link's pairs: the scenario's preset, and whatever differs from that preset."""
    preset = scenario.untouched
    pairs = {"preset": scenario.preset}
    if scenario.place:
        pairs["place"] = scenario.place
    if scenario.year != scenario.site.default_year:
        pairs["year"] = str(scenario.year)
    if scenario.name:
        pairs["name"] = scenario.name
    # A model from text may have had its horizon estimated, and another release might estimate
    # another. So such a horizon is always written.
    if scenario.days != preset.days or not scenario.model.origin.has_chosen_horizon:
        pairs["days"] = str(scenario.days)
    if scenario.start_date != preset.start_date:
        pairs["start_date"] = scenario.start_date.isoformat() if scenario.start_date else "none"
    for name, value in scenario.values.items():
        if value != preset.values[name]:
            pairs[name] = number_text(value)
    if scenario.changes != preset.changes:
        pairs |= _pairs_of_changes(scenario.changes)
    if scenario.measures:
        pairs |= _pairs_of_measures(scenario.measures)
    calibration = scenario.past.link_text()
    if calibration:
        pairs.pop("start_date", None)  # the calibration says when the run starts
        pairs["days"] = str(scenario.days)
        pairs["calibration"] = calibration
    return pairs


def _pairs_of_changes(changes: Sequence[Change]) -> dict[str, str]:
    """Returns the number of changes, and then `day@k` and `NAME@k` for each."""
    pairs = {"changes": str(len(changes))}
    for number, change in enumerate(changes, 1):
        pairs[f"day@{number}"] = number_text(change.day)
        for name, value in change.set.items():
            pairs[f"{name}@{number}"] = number_text(value)
    return pairs


def _pairs_of_measures(measures: Sequence[Measure]) -> dict[str, str]:
    """Returns the number of measures, and then `KEY@mk` for their fields and what they set."""
    pairs = {"measures": str(len(measures))}
    for number, measure in enumerate(measures, 1):
        fields = measure.to_dict()
        values = fields.pop("set")
        # The class's attributes are the fields' defaults.
        not_default = {
            key: value for key, value in fields.items() if value != getattr(Measure, key, None)
        }
        for key, value in (not_default | values).items():
            text = value if isinstance(value, str) else number_text(float(value))
            pairs[f"{key}@m{number}"] = text
    return pairs


def encode(model: Model, pairs: Mapping[str, str], view: Mapping[str, str] | None = None) -> str:
    """Returns a whole query: the pairs, any text of the model, the view, and the format.

    The text is added here so that it is given once, however many scenarios the pairs hold.
    """
    query = dict(pairs)
    if model.text:
        query["text"] = packed(model.text)
    for key, value in (view or {}).items():
        query[VIEW + key] = value
    query["format"] = str(max(_format_of_pair(key, text) for key, text in query.items()))
    return urlencode(query, safe="@:,")


def _format_of_pair(key: str, text: str) -> int:
    """Returns the oldest format that has this pair. assets/js/frame/address.js does the same."""
    # A key may have a prefix that ends in a dot, as in `2.place` in a comparison, or one for the
    # baseline in a page's view. What follows the last dot is the scenario's own key.
    plain_key = key.split(".")[-1]
    if key.startswith(DECISION) or (plain_key.startswith("above@m") and text.endswith("%")):
        return 3
    return 2 if plain_key in FORMAT_2_KEYS else 1


def packed(text: str) -> str:
    """Returns text compressed, in characters that a link can hold."""
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


# Reading


def from_link(link: str) -> Scenario:
    """Returns the scenario in a link. Unlike the page, this refuses a link with any faulty part."""
    contents = read_query(*split(link))
    if contents.errors:
        raise contents.errors[0]
    if contents.cut_off:
        warnings.warn(CUT_OFF, stacklevel=2)
    return contents.scenario


def split(link: str) -> tuple[str, str]:
    """Returns the name of a link's model, and its query."""
    try:
        parts = urlsplit(link)
    except ValueError:
        raise InputError(
            "{link:quoted} is not a valid link.", code="invalid-link", link=link
        ) from None
    page = _PAGE_PATH.search(unquote(parts.path))
    model = page["model"].strip("/") if page else ""
    return model or DEFAULT_MODEL, query_of(parts.query, parts.fragment)


def query_of(search: str, fragment: str) -> str:
    """Returns an address's query: what follows "?" or else, in a long link, what follows "#"."""
    if search:
        return search
    is_query = "=" in fragment  # otherwise it names a place on the page
    return fragment.removeprefix("#") if is_query else ""


def require_length(query: str) -> None:
    """Raises InputError if a query is longer than any link may be."""
    if len(query) > MAX_LINK_LENGTH:
        raise InputError(
            "A link may have at most {most:,} characters.",
            code="link-too-long",
            most=MAX_LINK_LENGTH,
        )


def linked_model(name: str, text: str | None) -> Model:
    """Returns a shipped model, or else the one that a link's `text` holds, packed."""
    if text is None and not name.startswith(OWN_MODEL_PREFIX):
        return get_model(name)
    model_text = _unpack(text or "")
    if not model_text:
        raise InputError(
            "The model in this link is missing or damaged, so the link may have been cut off.",
            "text",
            code="link-model-damaged",
        )
    return parse_model(model_text)


def _unpack(packed_text: str) -> str:
    """Returns the text that `packed` was given, or "" if it is damaged, cut off or too long."""
    stream = zlib.decompressobj()
    try:
        compressed = base64.urlsafe_b64decode(f"{packed_text}==")
        text = stream.decompress(compressed, _MOST_TEXT_BYTES).decode()
    except (ValueError, zlib.error):
        return ""
    return text if stream.eof else ""


def read_query(model: str | Model, query: str) -> LinkContents:
    """Returns as much of a link as makes a possible scenario, and errors for what was left out.

    An unknown model or format is no part that can be left out, so those raise InputError.
    """
    require_length(query)
    errors: list[InputError] = []
    pairs: dict[str, str] = {}
    for key, text in parse_qsl(query.removeprefix("?"), keep_blank_values=True):
        first_text = pairs.setdefault(key, text)
        if text != first_text:
            errors.append(repeated_key_error(key))

    version = pairs.pop("format", "")
    if version:
        require_format(read_number("format", version))
    cut_off = bool(pairs) and not version
    view_keys = [key for key in pairs if key.startswith(VIEW)]
    view = {key.removeprefix(VIEW): pairs.pop(key) for key in view_keys}
    model_text = pairs.pop("text", None)
    if isinstance(model, str):
        model = linked_model(model, model_text)
    scenario = _build_without_faults(model, pairs, errors)
    return LinkContents(scenario, view, errors, cut_off)


def _build_without_faults(
    model: Model, pairs: dict[str, str], errors: list[InputError]
) -> Scenario:
    """Returns the scenario, after taking keys out of `pairs` until one can be built.

    Each fault is added to `errors`.
    """
    while True:
        try:
            return _build_scenario(model, pairs)
        except InputError as error:
            errors.append(error)
            faulty_keys = _keys_at_fault(error, pairs)
        if len(errors) > _MOST_FAULTS or not faulty_keys:
            other_keys = [key for key in pairs if key not in _BASIC_KEYS]
            faulty_keys = other_keys or list(pairs)
            errors.append(
                InputError("The link's other values were left out too.", code="link-rest-left-out")
            )
        for key in faulty_keys:
            del pairs[key]


def _keys_at_fault(error: InputError, pairs: Mapping[str, str]) -> list[str]:
    """Returns the keys to leave out of a link because of an error, which are those that it names.

    If it names part of a measure, they are all that measure's keys instead. The key `measures` then
    goes too, since the count that it states would be wrong.
    """
    faulty_measures = {in_measure(name) for name in error.names if in_measure(name)}
    keys = [key for key in pairs if in_measure(key) in faulty_measures]
    if not keys:
        return [key for key in error.names if key in pairs]
    if "measures" in pairs:
        keys.append("measures")
    return keys


def _build_scenario(model: Model, pairs: Mapping[str, str]) -> Scenario:
    """Returns the scenario of exactly these pairs, or raises InputError."""
    unread = dict(pairs)
    fields: dict[str, Any] = {}
    for key in ("preset", "name", "place", "calibration"):
        if key in unread:
            fields[key] = unread.pop(key)
    if "start_date" in unread:
        start_date = unread.pop("start_date")
        fields["start_date"] = None if start_date == "none" else start_date
    for key in ("days", "year"):
        if key in unread:
            fields[key] = read_number(key, unread.pop(key))
    fields["measures"] = _take_measures(model, unread)
    if "changes" in unread:
        # These start empty. `day@k` and `NAME@k` fill them in, along with the other values.
        fields["changes"] = [Change(0, {}) for _ in range(_take_change_count(unread))]
    values = {key: _number_or_text(key, text) for key, text in unread.items()}
    return Scenario(model, set=values, **fields)


def _take_measures(model: Model, pairs: dict[str, str]) -> list[Measure]:
    """Takes the keys of all measures out of `pairs`, and returns those measures."""
    numbers = sorted(set(map(in_measure, pairs)) - {0})  # 0 stands for any other key
    count = str(len(numbers))
    stated_count = pairs.pop("measures", count)
    if stated_count != count:
        raise InputError(
            "It should hold {said:quoted} measures, and has {count}.",
            "measures",
            code="link-measure-count",
            said=stated_count,
            count=len(numbers),
        )
    return [_take_measure(model, pairs, number) for number in numbers]


def _take_measure(model: Model, pairs: dict[str, str], number: int) -> Measure:
    """Takes one measure's keys out of `pairs`, and checks it under the link's own number for it."""
    fields: dict[str, Any] = {}
    values = {}
    for key in [key for key in pairs if in_measure(key) == number]:
        name, _, _ = key.rpartition("@")
        text = pairs.pop(key)
        if name in ("name", "when"):
            fields[name] = text
        elif name in MEASURE_KEYS:
            fields[name] = _number_or_text(name, text)
        else:
            values[name] = _number_or_text(name, text)
    return read_measure(model, {"set": values} | fields, number)


def _take_change_count(pairs: dict[str, str]) -> int:
    """Takes the number of dated changes out of `pairs`. Raises InputError unless each has a day."""
    stated_count = read_number("changes", pairs.pop("changes"))
    count = int(require_number("changes", stated_count, 0, MAX_CHANGES, whole=True))
    for number in range(1, count + 1):
        if f"day@{number}" not in pairs:
            keys_of_changes = [key for key in pairs if "@" in key]
            raise InputError(
                "The link's dated changes are incomplete: day@{k} is missing.",
                "changes",
                *keys_of_changes,
                code="link-changes-incomplete",
                k=number,
            )
    return count


def _number_or_text(key: str, text: str) -> Any:
    """Returns the number in `text`, or else the text itself, which is refused later.

    By then the key has been checked, so a wrong name is reported before a wrong value.
    """
    try:
        return read_number(key, text)
    except InputError:
        return text
