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
    """Its name and features. numba's settings for them hold here too."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    if name := os.environ.get("NUMBA_CPU_NAME"):
        return name, os.environ.get("NUMBA_CPU_FEATURES", "")
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # on some systems LLVM cannot ask
        return llvm.get_host_cpu_name(), ""


def vector_width() -> int:
    """Doubles in a register. Where there are just two, a pair of registers does as well."""
    return 8 if "+avx512f" in processor()[1] else 4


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
