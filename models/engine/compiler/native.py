"""Compiles LLVM IR to machine code in memory, with llvmlite, for the processor at hand."""

import os
import threading
import weakref
from functools import cache
from typing import NamedTuple

import llvmlite.binding as llvm

#: Held during any compilation.
compile_lock = threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit a compilation that is half done
    os.register_at_fork(
        before=compile_lock.acquire,
        after_in_parent=compile_lock.release,
        after_in_child=compile_lock.release,
    )


class Processor(NamedTuple):
    """A processor as LLVM names it."""

    name: str
    #: Separated by commas, such as "+sse2,-avx".
    features: str


@cache
def processor() -> Processor:
    """Returns the processor to compile for, and readies LLVM for it.

    As in numba, the settings `NUMBA_CPU_NAME` and `NUMBA_CPU_FEATURES` replace the host's name and
    features, and `NUMBA_ENABLE_AVX=0` turns AVX off.
    """
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    chosen_name = os.environ.get("NUMBA_CPU_NAME")
    features = os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        features = "" if chosen_name else _host_features()
    avx_is_off = os.environ.get("NUMBA_ENABLE_AVX", "").strip() == "0"
    if avx_is_off and _host_target().name.startswith("x86"):
        # LLVM then drops all that builds on AVX too, also what the processor's name implies.
        others = [flag for flag in features.split(",") if flag and not flag.startswith("+avx")]
        features = ",".join([*others, "-avx"])
    return Processor(chosen_name or llvm.get_host_cpu_name(), features)


def _host_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # on some systems LLVM cannot ask
        return ""


def _host_target() -> llvm.Target:
    return llvm.Target.from_triple(llvm.get_process_triple())


@cache
def vector_width() -> int:
    """Returns the lanes of a vector: 8 doubles with AVX-512, and otherwise 4.

    On a processor whose registers hold only 2, a vector takes two registers.
    """
    return 8 if "+avx512f" in processor().features.split(",") else 4


def _target_machine() -> llvm.TargetMachine:
    """Returns a machine with the settings that numba chooses for code compiled into memory."""
    name, features = processor()
    target = _host_target()
    if target.name.startswith("x86"):
        relocation = "static"
    elif target.name.startswith("ppc"):
        relocation = "pic"
    else:
        relocation = "default"
    return target.create_target_machine(
        cpu=name, features=features, opt=1, reloc=relocation, codemodel="jitdefault", jit=True
    )


def _close(engine: llvm.ExecutionEngine, context: llvm.ContextRef) -> None:
    """Closes an engine before its context, an order that the garbage collector does not promise."""
    engine.close()
    context.close()


class MachineCode:
    """A compiled module. The addresses of its functions are valid for as long as it lives."""

    def __init__(self, llvm_ir: str) -> None:
        with compile_lock:
            machine = _target_machine()
            context = llvm.create_context()
            module = llvm.parse_assembly(llvm_ir, context)
            module.triple = machine.triple
            module.data_layout = str(machine.target_data)
            self._engine = llvm.create_mcjit_compiler(module, machine)
            self._engine.finalize_object()
        weakref.finalize(self, _close, self._engine, context).atexit = False

    def address(self, function: str) -> int:
        """Returns the address of a function. Raises KeyError if the module does not define it."""
        address = int(self._engine.get_function_address(function))
        if not address:
            raise KeyError(f"The compiled module has no function `{function}`.")
        return address
