"""Reads a file from standard input, and prints its sheets. The package's docstring says how."""

import contextlib
import importlib
import json
import sys

from .sheet_text import Sheets, TooLarge, sheet_text


def _limit_memory(megabytes: int) -> None:
    """Limits this process's memory, and forbids a core dump, on systems that have such limits."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        limit = megabytes * 2**20
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def main(kind: str, megabytes: str, first_sheet: str) -> None:
    reader = importlib.import_module(f".{kind}", __package__)
    content = sys.stdin.buffer.read()
    _limit_memory(int(megabytes))
    sheets: Sheets = reader.find_sheets(content)
    # Each line is flushed, because the next sheet may abort the process.
    print(json.dumps(list(sheets)), flush=True)
    for read_rows in list(sheets.values())[int(first_sheet) :]:
        try:
            print(json.dumps(sheet_text(read_rows())), flush=True)
        except TooLarge:
            print(json.dumps(False), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
