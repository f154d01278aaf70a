"""Opens a user's own age pyramid or contact matrix, in any kind of file that `data` can open."""

from collections.abc import Sequence

from ..common.errors import InputError
from ..data.cells import FileSource, read_bytes
from ..data.opening import read_grid
from .by_age import ByAge, TextRows
from .contact_matrices import find_matrix
from .pyramids import find_pyramid

MAX_CELLS = 100_000


def read_pyramid(source: FileSource) -> ByAge:
    """Returns the number of people in each age band of a file, or raises InputError."""
    return find_pyramid(_read_rows(source))


def read_matrix(source: FileSource, groups: Sequence[int]) -> ByAge:
    """Returns a file's square of daily contacts, or raises InputError.

    Its rows and columns are never swapped. `groups` are the first ages of the model's groups. A
    square without labels that has a row for each of them is taken to be by those groups.
    """
    return find_matrix(_read_rows(source), groups)


def _read_rows(source: FileSource) -> TextRows:
    """Returns a file's cells, without the columns that are empty."""
    cells = read_grid(read_bytes(source)).cells
    if cells.size > MAX_CELLS:
        raise InputError(
            "The table has over {most:,} cells. Keep one place and one year in it.",
            code="age-table-too-large",
            most=MAX_CELLS,
        )
    rows: TextRows = cells[:, (cells != "").any(axis=0)].tolist()
    return rows
