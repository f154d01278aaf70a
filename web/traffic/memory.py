"""Keeping a server's memory small, and its pauses for garbage short."""

import contextlib
import ctypes
import gc
import sys
from typing import Any

M_ARENA_MAX = -8
_libc: Any = ctypes.CDLL(None) if sys.platform == "linux" else None


def prepare() -> None:
    """Call it before any thread starts, and before a fork.

    glibc would give each thread a heap, and each heap would stay as large as its largest request.
    What is loaded by now lives for good, so collections skip it, and forks go on sharing its pages.
    """
    with contextlib.suppress(AttributeError):  # another C library
        _libc.mallopt(M_ARENA_MAX, 1)
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)


def give_back() -> None:
    """Return to the system what a heavy request has freed."""
    with contextlib.suppress(AttributeError):
        _libc.malloc_trim(0)
