"""Keeps the rows of a table that a user asks for, as with `--where region=North`."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..common.errors import InputError, listed
from ..common.messages import Message
from .cells import Mask, distinct, fill_down
from .header import VALUE_COLUMN
from .names import folded, match_name
from .table import Table

#: For each named column, the label or labels that a row may have there.
RowFilter = Mapping[str, str | Sequence[str]]


def match_rows(table: Table, where: RowFilter) -> tuple[Mask, list[Message]]:
    """Returns which of `table.rows` have a wanted label in every named column, and notes.

    Raises InputError for an unknown column or label, and if no row is left.
    """
    is_wanted = np.ones(len(table.rows), bool)
    notes = []
    for name, wanted_labels in where.items():
        column = table.find_column(name)
        heading = table.names[column]
        labels, label_of_row = distinct(table.column(column, table.rows))
        # The first label is the first row's. If that is blank, there is nothing to fill down.
        if not table.wide and "" in labels[1:]:
            is_blank = label_of_row == labels.index("")
            written_labels = len(labels) - 1
            # Merged cells are saved as one label with blanks under it. So the blanks are filled
            # only if there are several labels, and each is written just once.
            if written_labels > 1 and (~is_blank).sum() == written_labels:
                label_of_row = fill_down(label_of_row, is_blank)
                notes.append(
                    Message(
                        "A blank in {column:quoted} is read as the label above it.",
                        code="label-filled-down",
                        column=heading,
                    )
                )
        kind = f"value of {heading},"
        wanted = {folded(match_name(label, labels, kind)) for label in listed(wanted_labels)}
        is_wanted &= np.array([folded(label) in wanted for label in labels])[label_of_row]
    if not is_wanted.any():
        raise InputError("No row meets all of these conditions.", *where, code="no-matching-row")
    return is_wanted, notes


def filter_for_row_label(table: Table, label: str) -> RowFilter:
    """Returns the filter for the row of a wide table that has this label in any column of text.

    In a wide table a series is a row, so a user may give its label in place of a column's name.
    """
    for column in table.columns_of_kind("text"):
        if folded(label) in map(folded, table.column(column, table.rows).tolist()):
            return {table.names[column]: label}
    raise InputError(
        "This table has one column a day. Say '{usual}' or a row's label, not {name:quoted}.",
        label,
        code="not-a-row-label",
        usual=VALUE_COLUMN,
        name=label,
    )
