"""What the server took a visitor's table to be, and the choices that it leaves open."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any

from ...components.charts.observed import to_browser
from ...components.text import words
from ...components.text.wording import PageWording
from ...models.calibrate.setup import likely_columns
from ...models.common.errors import InputError
from ...models.common.messages import Message
from ...models.data.cells import Grid, distinct
from ...models.data.encodings import CODE_PAGES
from ...models.data.guessing import guesses, is_running_total
from ...models.data.observations import Observations
from ...models.data.periods import CALENDARS
from ...models.data.picking import pick
from ...models.data.sums import RepeatedDates
from ...models.data.table import Table, find_table
from ...models.data.times import Timing
from ...models.declaration import Model

MOST_CHOICES, SHOWN_ROWS, SHOWN_COLUMNS = 1000, 5, 40
#: Notes that a choice answers, by code. The page shows them beside it, and does not fold them away.
OPEN_NOTES = {
    "blank-may-be-zero": "blank",
    "may-be-a-total": "totals",
    "calendars-differ": "calendar",
    "reported-in-batches": "",
    "year-edge": "",
}
Picker = Callable[[str | None], Observations]


def _described(table: Table) -> dict[str, Any]:
    shown = table.grid.cells[table.rows[:SHOWN_ROWS], :SHOWN_COLUMNS].tolist()
    rows = [
        [cell.removesuffix("e0")[:40] if cell[-3:-2].isdigit() else cell[:40] for cell in row]
        for row in shown
    ]
    names = words.listing([f"“{table.names[k]}”" for k in table.time_columns[:3]], separator=", ")
    shape = f"one column a {table.period or 'day'}" if table.wide else f"times from {names}"
    return {
        "form": f"Read as {table.grid.form}: {len(table.rows):,} rows, {shape}.",
        "rows": [table.names[:SHOWN_COLUMNS], *rows],
        "dates": [table.names[k] for k in table.date_choices],
        "calendar": table.calendar,
    }


def sentence(table: Table, found: Observations, counted: bool) -> str:
    """Such as "“cases”: weekly values, MMWR weeks, 52 weeks from 5 January 2025."."""
    unit, count = found.rhythm, len(found.day)
    kind = {"day": "daily", "week": "weekly", "month": "monthly"}.get(unit, "unevenly spaced")
    what = (
        "counts of rows" if counted else "running totals" if is_running_total(found) else "values"
    )
    start = found.start
    first = f"{start.day} {start:%B %Y}" if start else f"day {found.day[0]}"
    calendar = f"{CALENDARS[table.calendar]} weeks, " if table.period == "week" else ""
    many = f"{count:,} {unit or 'value'}{'s' * (count != 1)}"
    return f"“{found.column}”: {kind} {what}, {calendar}{many} from {first}."


def _choices(table: Table, names: Sequence[str]) -> dict[str, list[str]]:
    found = {name: distinct(table.column(table.find(name), table.rows))[0] for name in names}
    return {name: sorted(texts)[:MOST_CHOICES] for name, texts in found.items()}


def _proposed(columns: list[str], model: Model, picker: Picker) -> list[dict[str, Any]]:
    """The likeliest column of each kind, with its series and what its values seem to be."""
    found: dict[str, dict[str, Any]] = {}
    ranked = guesses(columns, model.series_by_name)
    recent = list(likely_columns(ranked, model).values())
    for guess in ranked:
        if guess.kind not in found and (guess.series or not found):
            found[guess.kind] = guess._asdict() | {
                "calibrates": recent.index(guess.column) + 1 if guess.column in recent else 0
            }
            with contextlib.suppress(InputError):
                values = picker(guess.column)
                found[guess.kind] |= {"total": is_running_total(values), "rhythm": values.rhythm}
    return list(found.values())


def preview(
    open_grid: Callable[[], Grid], options: Mapping[str, Any], model: Model | None
) -> dict[str, Any]:
    """As much as can be read. `ask` names what would settle an `error` or a doubt."""
    found: dict[str, Any] = {}
    said = PageWording()
    try:
        grid = open_grid()
        if grid.code_page:
            found["encodings"] = {"names": list(CODE_PAGES.items()), "chosen": grid.code_page}
        found["sheets"] = {"names": grid.sheets, "chosen": grid.sheet}
        timing = Timing(**{f.name: options[f.name] for f in fields(Timing) if f.name in options})
        table, where = find_table(grid, timing), options.get("where", {})
        columns = ["rows"] if timing.count else table.value_names[:MOST_CHOICES]
        found |= _described(table) | {"columns": columns, "filters": _choices(table, list(where))}
        found["notes"] = list(map(said, table.notes))

        def picker(column: str | None) -> Observations:
            choices = {key: options.get(key) for key in ("blank", "totals")}
            total, decimal = options.get("total", False), options.get("decimal")
            return pick(table, column, where, total, decimal, count=timing.count, **choices)

        if model and not options.get("columns"):
            found["proposed"] = _proposed(columns, model, picker)
        picked, sentences, notes = [], [], dict[str, None]()
        for wanted in options.get("columns") or found.get("proposed", [])[:1] or [{}]:
            try:
                one = picker(str(wanted.get("column") or next(iter(columns), "")) or None)
            except RepeatedDates as error:
                names = [name for name in error.names if name in table.names]
                labels = [n for n in names if table.find(n) in table.columns("text")]
                found["filters"] |= _choices(table, (labels or names)[:4])
                raise InputError(error.message, "total") from None
            sentences.append(sentence(table, one, timing.count))
            found["summary"] = " ".join(dict.fromkeys(sentences))
            picked.append(to_browser(one := one.treated(wanted)))
            notes |= dict.fromkeys(one.notes)
        codes = {note: Message.of(note).code for note in notes}
        return found | {
            "observed": picked,
            "notes": [said(note) for note in notes if codes[note] not in OPEN_NOTES],
            "doubts": [said(note) for note in notes if codes[note] in OPEN_NOTES],
            "ask": [
                OPEN_NOTES.get(code) or ("blank" if code == "blank-values" else "")
                for code in codes.values()
            ],
        }
    except InputError as error:
        return found | {"error": said(error.message), "ask": error.names}
