"""The stepper as machine code.

numba turns it into IR, which is kept on disk, so that a later start does not even import numba.
A file that is missing, damaged or unwritable costs that time again, and nothing else.
"""

import contextlib
import ctypes
import gc
import hashlib
import importlib
import re
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, cast

import llvmlite

from ...common.settings import cache_folder
from . import stepper
from .native import Code, compiling, processor


def _through_numba() -> str:
    from llvmlite import ir
    from numba import njit, types
    from numba.extending import intrinsic

    def call(_: Any, function: Any, sheets: Any, groups: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            kind = ir.FunctionType(args[0].type, [arg.type for arg in args[1:]])
            return builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])

        return types.int64(types.int64, sheets, types.int64), build

    kinds = {"I": types.int64, "D": types.CPointer(types.float64), "L": types.CPointer(types.int64)}
    signature = tuple(kinds[letter] for letter in stepper.ARGUMENTS)
    function = FunctionType(stepper.stepper.__code__, vars(stepper) | {"call": intrinsic(call)})
    options: dict[str, Any] = {
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
        "_nrt": False,
        "boundscheck": False,
    }
    compiled = njit([signature], error_model="numpy", **options)(function)
    name = cast(Any, compiled).overloads[signature].fndesc.mangled_name
    return re.sub(f'@"?{re.escape(name)}"?', "@stepper", str(compiled.inspect_llvm(signature)))


@contextlib.contextmanager
def _numba_settings() -> Iterator[None]:
    """Collecting garbage and vectorising the stepper's short loops would double the wait.

    `NUMBA_DISABLE_JIT` is for debugging other code. The stepper cannot run as plain Python, since
    it works through pointers.
    """
    collecting = gc.isenabled()
    gc.disable()
    settings = vars(importlib.import_module("numba.core.config"))
    ours = {"LOOP_VECTORIZE": 0, "DISABLE_JIT": 0}
    usual = {name: settings[name] for name in ours}
    settings.update(ours)
    try:
        yield
    finally:
        settings.update(usual)
        if collecting:
            gc.enable()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _source() -> str:
    """A file's first line is the digest of the rest."""
    code = [Path(module).read_bytes() for module in (stepper.__file__, __file__)]
    key = _digest(repr((code, llvmlite.__version__, sys.platform, processor())))
    path = cache_folder("kernels") / f"stepper-{key[:20]}.ll"
    with contextlib.suppress(OSError, UnicodeError):
        digest, _, source = path.read_bytes().decode().partition("\n")
        if digest == _digest(source):
            return source
    with _numba_settings():
        source = _through_numba()
    with contextlib.suppress(OSError), tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, "draft")
        draft.write_bytes(f"{_digest(source)}\n{source}".encode())
        draft.replace(path)
    return source


class Stepper:
    """It releases the GIL. numba's functions take places for their result and for an exception
    first, and the stepper raises none."""

    def __init__(self) -> None:
        self._code = Code(_source())
        kinds = (
            ctypes.c_int64 if letter == "I" else ctypes.c_void_p for letter in stepper.ARGUMENTS
        )
        kind = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *kinds)
        self._function = kind(self._code.address("stepper"))

    def __call__(self, *arguments: int) -> int:
        result = ctypes.c_int64()
        self._function(ctypes.addressof(result), None, *arguments)
        return result.value


_stepper = cache(Stepper)


def compiled_stepper() -> Stepper:
    if _stepper.cache_info().currsize:  # a run must not wait while another model compiles
        return _stepper()
    with compiling:
        return _stepper()
