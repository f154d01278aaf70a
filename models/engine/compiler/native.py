"""Machine code: IR compiled by llvmlite for this processor."""

import os
import threading
import weakref
from functools import cache

import llvmlite.binding as llvm

compiling = threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit a compilation that is half done
    os.register_at_fork(
        before=compiling.acquire,
        after_in_parent=compiling.release,
        after_in_child=compiling.release,
    )


@cache
def processor() -> tuple[str, str]:
    """Its name and features. As in numba, the settings `NUMBA_CPU_NAME` and `NUMBA_CPU_FEATURES`
    replace them, and `NUMBA_ENABLE_AVX=0` turns AVX off."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        features = "" if os.environ.get("NUMBA_CPU_NAME") else _host_features()
    if os.environ.get("NUMBA_ENABLE_AVX", "").strip() == "0" and _is_x86():
        # LLVM then drops all that builds on AVX too, also what the processor's name implies.
        kept = (one for one in features.split(",") if one and not one.startswith("+avx"))
        features = ",".join([*kept, "-avx"])
    return name, features


def _host_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # on some systems LLVM cannot ask
        return ""


def _is_x86() -> bool:
    return bool(llvm.Target.from_triple(llvm.get_process_triple()).name.startswith("x86"))


def vector_width() -> int:
    """Doubles in a register. Where there are just two, a pair of registers does as well."""
    return 8 if "+avx512f" in processor()[1].split(",") else 4


def _close(engine: llvm.ExecutionEngine, context: llvm.ContextRef) -> None:
    """In this order, which the garbage collector would not promise."""
    engine.close()
    context.close()


class Code:
    """A compiled module. Its addresses are valid for as long as it lives."""

    def __init__(self, source: str) -> None:
        with compiling:
            (name, features), target = (
                processor(),
                llvm.Target.from_triple(llvm.get_process_triple()),
            )
            # As numba chooses them for code that is compiled into memory.
            reloc = (
                "static"
                if target.name.startswith("x86")
                else "pic"
                if target.name.startswith("ppc")
                else "default"
            )
            machine = target.create_target_machine(name, features, 1, reloc, "jitdefault", jit=True)
            context = llvm.create_context()
            module = llvm.parse_assembly(source, context)
            module.triple, module.data_layout = machine.triple, str(machine.target_data)
            self._engine = llvm.create_mcjit_compiler(module, machine)
            self._engine.finalize_object()
        weakref.finalize(self, _close, self._engine, context).atexit = False

    def address(self, function: str) -> int:
        return int(self._engine.get_function_address(function))
