"""Turns the rows of DHIS2's analytics JSON into a table that people would recognise.

Those rows hold one value each. `pe` is its period, `ou` its organisation unit, and `dx` says what
was counted. The last two are ids, which the file's `metaData` gives names to.
"""

import re
from datetime import date, timedelta
from typing import Any

#: Such as 2025W2, or 2025SunW2 for weeks that do not start on a Monday.
WEEK = re.compile(r"(?P<year>[12]\d{3})(?P<weekday>Wed|Thu|Fri|Sat|Sun)W(?P<number>\d\d?)")
MONTH = re.compile(r"(?P<year>\d{4})(?P<number>\d\d)")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
#: The fields that do not tell one row from another. All but `dx` are the value or its workings.
NOT_LABELS = ("dx", "value", "numerator", "denominator", "factor", "multiplier", "divisor")
HEADINGS = {"pe": "period", "ou": "organisation unit", "co": "category"}


def is_analytics(records: list[dict[str, Any]]) -> bool:
    return {"pe", "value"} <= records[0].keys()


def analytics_records(records: list[dict[str, Any]], metadata: object) -> list[dict[str, Any]]:
    """Returns a record for each period and place, with a column for each thing that is counted."""
    names = _names_by_id(metadata)
    by_labels: dict[tuple[str, ...], dict[str, Any]] = {}
    for record in records:
        ids = {key: str(cell) for key, cell in record.items() if key not in NOT_LABELS}
        labels = {
            HEADINGS.get(key) or names.get(key, key): (
                _period_text(code) if key == "pe" else names.get(code, code)
            )
            for key, code in ids.items()
        }
        counted = str(record.get("dx", "value"))
        row = by_labels.setdefault(tuple(ids.values()), labels)
        row[names.get(counted, counted)] = _number(record["value"])
    return list(by_labels.values())


def _names_by_id(metadata: object) -> dict[str, str]:
    """Returns the names in `items`, or in the `names` that older servers send."""
    if not isinstance(metadata, dict):
        return {}
    items = metadata.get("items", metadata.get("names"))
    if not isinstance(items, dict):
        return {}
    return {
        code: str(item.get("name", code) if isinstance(item, dict) else item)
        for code, item in items.items()
    }


def _period_text(code: str) -> str:
    """Returns a period as the rest of the reader knows it. Days and ISO weeks stay as they are."""
    if month := MONTH.fullmatch(code):
        return f"{month['year']}M{month['number']}"
    week = WEEK.fullmatch(code)
    if not week:
        return code
    # Whichever day weeks start on, the first is the one that holds 4 January.
    fourth_of_january = date(int(week["year"]), 1, 4)
    days_into_week = (fourth_of_january.weekday() - WEEKDAYS.index(week["weekday"])) % 7
    first_day = fourth_of_january + timedelta(7 * (int(week["number"]) - 1) - days_into_week)
    return f"{first_day}/{first_day + timedelta(6)}"


def _number(cell: object) -> object:
    """Returns a value as a number. DHIS2 sends it as text, always with a decimal point."""
    try:
        return float(str(cell))
    except ValueError:
        return cell
