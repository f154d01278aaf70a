"""Compiles the stepper, caches it on disk, and calls it with checked arguments.

numba turns the stepper into LLVM IR. The IR is cached, so that a later start does not even import
numba. A cache file that is missing, damaged or unwritable costs that time again, and nothing else.
"""

import contextlib
import ctypes
import gc
import hashlib
import importlib
import inspect
import re
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from itertools import zip_longest
from pathlib import Path
from types import FunctionType
from typing import Any, cast

import llvmlite

from ...common.settings import cache_folder
from . import pointers, rows, stepper, stepper_arguments
from .native import MachineCode, compile_lock, processor
from .stepper_arguments import ARRAYS, INTEGERS, NAMES, checked_arguments

#: The files whose content decides the stepper's IR: the stepper, all that it imports from this
#: package, and this file. numba builds their constants into the code.
SOURCE_FILES = (
    stepper.__file__,
    stepper_arguments.__file__,
    rows.__file__,
    pointers.__file__,
    __file__,
)


def _require_parameters_match_table() -> None:
    """Raises TypeError unless the stepper's parameters are those of the table, in its order."""
    parameters = inspect.signature(stepper.stepper).parameters
    for position, (parameter, listed) in enumerate(zip_longest(parameters, NAMES), 1):
        if parameter != listed:
            raise TypeError(
                f"Parameter {position} of the stepper is `{parameter}`, but the table of its "
                f"arguments has `{listed}` there."
            )


def _compile_with_numba() -> str:
    """Returns the stepper's LLVM IR, in which its function is named `stepper`."""
    from llvmlite import ir
    from numba import from_dtype, njit, types
    from numba.extending import intrinsic

    def call_kernel(typing_context: Any, address: Any, sheets: Any, groups: Any) -> Any:
        """Types and builds a call of a function that `VectorAssembly.function` has defined."""

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            target, *passed = arguments
            function_type = ir.FunctionType(ir.IntType(64), [argument.type for argument in passed])
            return builder.call(builder.inttoptr(target, function_type.as_pointer()), passed)

        return types.int64(types.int64, sheets, types.int64), build

    signature = (
        *(types.int64 for _ in INTEGERS),
        *(types.CPointer(from_dtype(array.spec.dtype)) for array in ARRAYS),
    )
    namespace = vars(stepper) | {"call_kernel": intrinsic(call_kernel)}
    function = FunctionType(stepper.stepper.__code__, namespace)
    # The code must run without numba, so it may use none of numba's wrappers or runtime.
    options: dict[str, Any] = {
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
        "_nrt": False,
        "boundscheck": False,
        "no_rewrites": True,  # they are for arrays, and take a tenth of the time
    }
    compiled = njit([signature], error_model="numpy", **options)(function)
    mangled_name = cast(Any, compiled).overloads[signature].fndesc.mangled_name
    llvm_ir = str(compiled.inspect_llvm(signature))
    return re.sub(f'@"?{re.escape(mangled_name)}"?', "@stepper", llvm_ir)


@contextlib.contextmanager
def _numba_settings() -> Iterator[None]:
    """Sets numba and the garbage collector up for compiling the stepper, and restores them after.

    Collecting garbage and vectorising the stepper's short loops would double the wait.
    `NUMBA_DISABLE_JIT` is overruled, since it is for debugging other code: the stepper works
    through pointers, and cannot run as plain Python.
    """
    was_collecting = gc.isenabled()
    gc.disable()
    settings = vars(importlib.import_module("numba.core.config"))
    overrides = {"LOOP_VECTORIZE": 0, "DISABLE_JIT": 0}
    originals = {name: settings[name] for name in overrides}
    settings.update(overrides)
    try:
        yield
    finally:
        settings.update(originals)
        if was_collecting:
            gc.enable()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def cache_key() -> str:
    """Returns a digest of all that the stepper's IR depends on."""
    sources = [Path(file).read_bytes() for file in SOURCE_FILES]
    return _digest(repr((sources, llvmlite.__version__, sys.platform, processor())))[:20]


def _stepper_ir() -> str:
    """Returns the stepper's IR from the cache, or else compiles it and tries to cache it.

    A cache file's first line is the digest of the rest, which shows any damage.
    """
    path = cache_folder("kernels") / f"stepper-{cache_key()}.ll"
    with contextlib.suppress(OSError, UnicodeError):
        digest, _, llvm_ir = path.read_bytes().decode().partition("\n")
        if digest == _digest(llvm_ir):
            return llvm_ir
    with _numba_settings():
        llvm_ir = _compile_with_numba()
    with contextlib.suppress(OSError), tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, "draft")
        draft.write_bytes(f"{_digest(llvm_ir)}\n{llvm_ir}".encode())
        draft.replace(path)
    return llvm_ir


class Stepper:
    """The stepper as machine code. A call releases the GIL."""

    def __init__(self) -> None:
        _require_parameters_match_table()
        self._code = MachineCode(_stepper_ir())
        # A numba function first takes the addresses for its result and for an exception.
        prototype = ctypes.CFUNCTYPE(
            ctypes.c_int32,
            ctypes.c_void_p,
            ctypes.c_void_p,
            *(ctypes.c_int64 for _ in INTEGERS),
            *(ctypes.c_void_p for _ in ARRAYS),
        )
        self._function = prototype(self._code.address("stepper"))

    def __call__(self, **arguments: Any) -> int:
        """Checks the arguments against their table, runs the stepper, and returns its status."""
        status = ctypes.c_int64()
        no_exception = None  # the stepper raises none
        self._function(ctypes.addressof(status), no_exception, *checked_arguments(arguments))
        return status.value


_cached_stepper = cache(Stepper)


def compiled_stepper() -> Stepper:
    """Returns the process's one stepper, which the first call loads or compiles."""
    if _cached_stepper.cache_info().currsize:  # a run must not wait while another model compiles
        return _cached_stepper()
    with compile_lock:
        return _cached_stepper()
