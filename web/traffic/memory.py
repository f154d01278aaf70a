"""Keeping a server's memory small, and its pauses for garbage short."""

import contextlib
import ctypes
import gc
import sys
from typing import Any

#: glibc's number for the option that limits how many heaps a process has.
M_ARENA_MAX = -8
#: The thresholds of Python's three generations of garbage, which make collections rarer.
GARBAGE_THRESHOLDS = (20_000, 20, 20)

_libc: Any = ctypes.CDLL(None) if sys.platform == "linux" else None


def prepare() -> None:
    """Tunes the allocator and the garbage collector. Call it before any thread or fork.

    glibc would give each thread a heap, and each heap would stay as large as its largest request.
    What is loaded by now lives for good, so collections skip it, and forks go on sharing its pages.
    """
    with contextlib.suppress(AttributeError):  # another C library
        _libc.mallopt(M_ARENA_MAX, 1)
    gc.freeze()
    gc.set_threshold(*GARBAGE_THRESHOLDS)


def release_freed() -> None:
    """Gives back to the system the memory that a heavy request has freed."""
    with contextlib.suppress(AttributeError):  # another C library
        _libc.malloc_trim(0)
