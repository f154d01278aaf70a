"""Compiling generated source, once, and keeping it on disk between starts."""

import atexit
import hashlib
import importlib.util
import logging
import os
import shutil
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import platformdirs

from .source import batch_source, tangent_source
from .system import System

_lock = threading.Lock()


def kernel_folder() -> Path:
    """Where generated source and its machine code are kept."""
    return cache_folder("kernels")


@cache
def cache_folder(name: str) -> Path:
    """A private folder for what may be deleted at any time between starts.

    numba cannot cache without a writable folder, so a private temporary one stands in if need be.
    """
    base = os.environ.get("EPILEVER_CACHE_DIR") or platformdirs.user_cache_dir("epilever", False)
    folder = Path(base) / name
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        logging.getLogger(__name__).warning(
            "Cannot write to %s (%s), so models compile again at every start. "
            "Set EPILEVER_CACHE_DIR to a writable folder.",
            folder,
            error.strerror,
        )
        folder = Path(tempfile.mkdtemp(prefix="epilever-"))
        atexit.register(_remove, folder, os.getpid())
    return folder


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked worker that exits must leave the folder to the others
        shutil.rmtree(folder, ignore_errors=True)


class Kernel:
    """A generated kernel. It compiles on its first call, and may be called from many threads."""

    def __init__(self, source: str) -> None:
        self.module = _load(source)

    def __call__(self, *arrays: Any) -> None:
        self.module.kernel(np.zeros(self.module.SIZE), *arrays)


def _load(source: str) -> ModuleType:
    """Import source from a file named by its hash. numba cannot cache an `exec` string."""
    name = f"epilever_kernel_{hashlib.sha256(source.encode()).hexdigest()[:20]}"
    with _lock:
        if name not in sys.modules:
            path = kernel_folder() / f"{name}.py"
            if not path.exists() or path.read_bytes() != source.encode():
                with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
                    draft.write(source.encode())
                os.replace(draft.name, path)
            spec = importlib.util.spec_from_file_location(name, path)
            assert spec and spec.loader
            module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            sys.modules[name] = module
        return sys.modules[name]


@cache
def batch_kernel(system: System) -> Kernel:
    return Kernel(batch_source(system))


@cache
def tangent_kernel(system: System, assumptions: bool, timing: bool) -> Kernel:
    """The kernel for tangents of the levers, and of `assumptions` and switch days if asked."""
    parameters = system.model.parameters
    active = [i for i, parameter in enumerate(parameters) if assumptions or parameter.lever]
    return Kernel(tangent_source(system, active, timing))
