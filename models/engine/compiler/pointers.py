"""Handing NumPy arrays to compiled code, which gets only their addresses and can check nothing."""

import ctypes
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats

FLOAT = np.dtype(np.float64)
INTEGER = np.dtype(np.int64)
#: In bytes. Kernels load whole rows (see rows.py) with instructions that crash on an address that
#: is not a multiple of this.
ROW_ALIGNMENT = 32
#: In bytes. Rows are fastest if they do not straddle the processor's cache lines.
CACHE_LINE = 64

#: A ctypes type that can be laid over any array, also an empty one.
_NO_BYTES = ctypes.c_char * 0


class ArraySpec(NamedTuple):
    """What compiled code assumes of an array, besides its shape and that it is C-contiguous."""

    name: str
    dtype: np.dtype[Any]
    written: bool = False
    #: Its address must be a multiple of this many bytes.
    alignment: int = FLOAT.itemsize

    def address_of(self, array: Any, shape: tuple[int, ...]) -> int:
        """Returns the address of the array's first element, after checking all that is assumed.

        Raises TypeError or ValueError, naming the array, if compiled code would misread it. The
        caller must keep the array alive for as long as the address is in use.
        """
        name, dtype, written, alignment = self
        if not isinstance(array, np.ndarray):
            raise TypeError(f"`{name}` must be a NumPy array, not {type(array).__name__}.")
        if array.dtype != dtype:
            raise TypeError(f"`{name}` must have dtype {dtype}, not {array.dtype}.")
        if array.shape != shape:
            raise ValueError(f"`{name}` must have shape {shape}, not {array.shape}.")
        if not array.flags.c_contiguous:
            raise ValueError(f"`{name}` must be C-contiguous, not of strides {array.strides}.")
        if written and not array.flags.writeable:
            raise ValueError(f"`{name}` must be writeable.")
        address = unchecked_address(array)
        if address % alignment:
            raise ValueError(f"`{name}` must start at a multiple of {alignment} bytes.")
        return address


def unchecked_address(array: Any) -> int:
    """Returns the address of a C-contiguous array's first element."""
    if not array.flags.writeable:
        return int(array.ctypes.data)
    # This is four times as fast as `array.ctypes`, but only serves for memory that can be written.
    return ctypes.addressof(_NO_BYTES.from_buffer(array))


def aligned_rows(row_count: int, width: int) -> Floats:
    """Returns (row_count, width) zeros that start on a cache line, as compiled code expects."""
    size = row_count * width
    memory = np.zeros(size + CACHE_LINE // FLOAT.itemsize)
    skipped = (-unchecked_address(memory) % CACHE_LINE) // FLOAT.itemsize
    return memory[skipped : skipped + size].reshape(row_count, width)
