"""The preview of a visitor's table: what the server took it to be, and the choices left open.

`uploads.py` sends it as JSON to assets/js/data/, which shows it and sends back `options`.
"""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import partial
from typing import Any, NamedTuple

from ...components.charts.observed import to_browser
from ...components.text import words
from ...components.text.wording import PageWording
from ...models.calibrate.columns import likely_columns
from ...models.calibrate.labels import labels_of
from ...models.common.errors import InputError
from ...models.common.messages import Message
from ...models.data.cells import Grid, distinct
from ...models.data.encodings import CODE_PAGES
from ...models.data.guessing import guess_columns, total_or_counts
from ...models.data.observations import Observations
from ...models.data.periods import CALENDARS
from ...models.data.picking import pick
from ...models.data.rates import measure_of
from ...models.data.sums import RepeatedDates
from ...models.data.table import Table, find_table
from ...models.data.times import TimeOptions
from ...models.declaration import Model

#: The most entries in a list of columns, or of a filter's values.
MAX_CHOICES = 1000
#: How many filters are offered when rows repeat a date.
MAX_FILTERS = 4
#: How much of the table is shown.
SHOWN_ROWS = 5
SHOWN_COLUMNS = 40
SHOWN_CHARACTERS = 40
SHOWN_TIME_COLUMNS = 3

#: The codes of notes that are doubts, which the page does not fold away. Each has the option that
#: settles it, if there is one, and the page shows it beside that.
DOUBTS = {
    "blank-may-be-zero": "blank",
    "may-be-a-total": "totals",
    "calendars-differ": "calendar",
    "reported-in-batches": "",
    "year-edge": "",
    "year-mended": "",
    "stray-date": "",
    "odd-dates": "",
    "short-last-sum": "",
    "cases-without-date": "",
    "fractions-added": "",
    "week-side-differs": "",
}
#: The option that each note bears on, by its code.
OPTION_FOR_NOTE = DOUBTS | {"blank-values": "blank"}
RHYTHM_WORDS = {"day": "daily", "week": "weekly", "month": "monthly"}

#: Returns the observations in the named column, or in the only one.
ColumnPicker = Callable[..., Observations]


class ColumnHints(NamedTuple):
    """What the user has chosen that bears on the likeliest columns. See `likely_columns`."""

    place: str | None = None
    lead: str | None = None


NO_HINTS = ColumnHints()


def _shown_cell(cell: str) -> str:
    """Returns a cell's text, cut short, and without the "e0" that marks a workbook's number."""
    if cell[-3:-2].isdigit():
        cell = cell.removesuffix("e0")
    return cell[:SHOWN_CHARACTERS]


def _describe_table(table: Table) -> dict[str, Any]:
    """Returns how the table was read, its first rows, and the choices for its dates."""
    rows = [table.names[:SHOWN_COLUMNS]]
    for row in table.grid.cells[table.rows[:SHOWN_ROWS], :SHOWN_COLUMNS].tolist():
        rows.append([_shown_cell(cell) for cell in row])
    if table.wide:
        shape = f"one column a {table.period or 'day'}"
    else:
        time_names = [f"“{table.names[k]}”" for k in table.time_columns[:SHOWN_TIME_COLUMNS]]
        shape = f"times from {words.listing(time_names, separator=', ')}"
    return {
        "form": f"Read as {table.grid.form}: {len(table.rows):,} rows, {shape}.",
        "rows": rows,
        "dates": [table.names[k] for k in table.date_choices],
        "calendar": table.calendar,
    }


def _summarise(table: Table, observations: Observations, counts_rows: bool) -> str:
    """Returns such as "“cases”: weekly values, MMWR weeks, 52 weeks from 5 January 2025."."""
    rhythm = RHYTHM_WORDS.get(observations.rhythm, "unevenly spaced")
    if counts_rows:
        kind = "counts of rows"
    elif total_or_counts(observations) == "total":
        kind = "running totals"
    elif observations.is_rate:
        kind = "rates or shares"
    else:
        kind = "values"
    calendar = f"{CALENDARS[table.calendar]} weeks, " if table.period and table.calendar else ""
    count = len(observations.day)
    unit = observations.rhythm or "value"
    if count != 1:
        unit += "s"
    start = observations.start
    first = f"{start.day} {start:%B %Y}" if start else f"day {observations.day[0]}"
    summary = f"“{observations.column}”: {rhythm} {kind}, {calendar}{count:,} {unit} from {first}"
    has_revisions = any(Message.of(note).code == "latest-version" for note in observations.notes)
    return f"{summary}, in their latest version." if has_revisions else f"{summary}."


def _filter_choices(table: Table, names: Sequence[str]) -> dict[str, list[str]]:
    """Returns the texts in each of the named columns, by which rows can be filtered."""
    choices = {}
    for name in names:
        texts, _ = distinct(table.column(table.find_column(name), table.rows))
        choices[name] = sorted(texts)[:MAX_CHOICES]
    return choices


def _filters_for_repeats(table: Table, error: RepeatedDates) -> dict[str, list[str]]:
    """Returns the filters that would tell apart rows with the same date. Text columns are best."""
    names = [name for name in error.names if name in table.names]
    text_names = [
        name for name in names if table.find_column(name) in table.columns_of_kind("text")
    ]
    return _filter_choices(table, (text_names or names)[:MAX_FILTERS])


def _propose_columns(
    columns: list[str], model: Model, pick_column: ColumnPicker, hints: ColumnHints, measure: str
) -> list[dict[str, Any]]:
    """Returns the likeliest column of each kind, with its series and what its values seem to be.

    `calibrates` is a column's rank, from 1, among those that a calibration would use, or else 0.
    The first of those has any `rivals`, among which the user must choose.
    """
    likely = likely_columns(columns, model, hints.place, hints.lead, measure)
    calibrating = list(likely.columns.values())
    ranked = guess_columns(columns, model.series_by_name, model.running_totals, measure)
    kinds = list(dict.fromkeys(guess.kind for guess in ranked))
    ranked.sort(key=lambda guess: (kinds.index(guess.kind), guess.column not in calibrating))
    proposals: dict[str, dict[str, Any]] = {}
    for guess in ranked:
        # Only the first proposal may lack a series.
        if guess.kind in proposals or (proposals and not guess.series):
            continue
        rank = calibrating.index(guess.column) + 1 if guess.column in calibrating else 0
        proposal = guess._asdict() | {"calibrates": rank}
        if rank == 1 and likely.rivals:
            proposal["rivals"] = list(likely.rivals)[:MAX_CHOICES]
        with contextlib.suppress(InputError):
            observations = pick_column(guess.column)
            verdict = total_or_counts(observations)
            proposal |= {
                "total": verdict == "total",
                "mayBeTotal": verdict == "unsure",
                "rhythm": observations.rhythm,
                "week": observations.likely_week_side,
            }
        proposals[guess.kind] = proposal
    return list(proposals.values())


def _pick_column(
    table: Table,
    options: Mapping[str, Any],
    counts_rows: bool,
    column: str | None,
    absent: str | None = None,
) -> Observations:
    """Returns one column's observations, read as the visitor's options say."""
    return pick(
        table,
        column,
        options.get("where", {}),
        options.get("total", False),
        options.get("decimal"),
        count=counts_rows,
        blank=options.get("blank"),
        totals=options.get("totals"),
        absent=absent,
    )


def _sort_notes(notes: Sequence[str]) -> dict[str, list[str]]:
    """Returns the plain `notes` and the `doubts` in a page's words, and the options to `ask`."""
    wording = PageWording()
    sorted_notes: dict[str, list[str]] = {"notes": [], "doubts": [], "ask": []}
    for note in dict.fromkeys(notes):
        code = Message.of(note).code
        sorted_notes["doubts" if code in DOUBTS else "notes"].append(wording(note))
        sorted_notes["ask"].append(OPTION_FOR_NOTE.get(code, ""))
    return sorted_notes


def _add_table(reply: dict[str, Any], grid: Grid, options: Mapping[str, Any]) -> Table:
    """Finds the table among a file's cells, adds its description to the reply, and returns it."""
    if grid.code_page:
        reply["encodings"] = {"names": list(CODE_PAGES.items()), "chosen": grid.code_page}
    reply["sheets"] = {"names": grid.sheets, "chosen": grid.sheet}
    timing_names = [field.name for field in fields(TimeOptions)]
    timing = TimeOptions(**{name: options[name] for name in timing_names if name in options})
    table = find_table(grid, timing)
    reply |= _describe_table(table) | {
        "columns": ["rows"] if timing.count else table.value_names[:MAX_CHOICES],
        "filters": _filter_choices(table, list(options.get("where", {}))),
    }
    reply["notes"] = list(map(PageWording(), table.notes))
    return table


def _add_observations(
    reply: dict[str, Any],
    table: Table,
    options: Mapping[str, Any],
    model: Model | None,
    hints: ColumnHints,
) -> None:
    """Adds to the reply the observations in the chosen columns, or else in the likeliest one."""
    counts_rows = options.get("count", False)
    pick_column = partial(_pick_column, table, options, counts_rows)
    columns = reply["columns"]
    choices = options.get("columns")
    if model and not choices:
        measure = measure_of(table, options.get("where", {}))
        reply["proposed"] = _propose_columns(columns, model, pick_column, hints, measure)
        choices = reply["proposed"][:1]

    first_column = columns[0] if columns else ""
    observed = []
    summaries = []
    notes: list[str] = []
    for choice in choices or [{}]:
        column = str(choice.get("column") or first_column)
        try:
            observations = pick_column(
                column or None, None if choice.get("daily") else choice.get("absent")
            )
        except RepeatedDates as error:
            reply["filters"] |= _filters_for_repeats(table, error)
            raise InputError(error.message, "total") from None
        summaries.append(_summarise(table, observations, counts_rows))
        reply["summary"] = " ".join(dict.fromkeys(summaries))
        treated = observations.treated(choice)
        observed.append(to_browser(treated))
        notes.extend(treated.notes)
    labels = labels_of(table, options.get("where", {}))
    reply |= {"observed": observed, "labels": labels._asdict(), **_sort_notes(notes)}


def preview(
    open_grid: Callable[[], Grid],
    options: Mapping[str, Any],
    model: Model | None,
    hints: ColumnHints = NO_HINTS,
) -> dict[str, Any]:
    """Returns as much of a table's preview as can be read.

    Each step adds to the reply, so that after an `error` the page can still offer its choices.
    `ask` names the options that would settle an error or a doubt.
    """
    reply: dict[str, Any] = {}
    try:
        table = _add_table(reply, open_grid(), options)
        _add_observations(reply, table, options, model, hints)
    except InputError as error:
        if error.code == "which-dates":
            reply["dates"] = error.message.arguments["columns"]
        reply |= {"error": PageWording()(error.message), "ask": error.names}
    return reply
