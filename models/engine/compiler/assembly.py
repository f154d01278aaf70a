"""Writes LLVM IR as text, in which a model's numbers are vectors with one value a lane.

Each method appends instructions, and returns the name of the value that they compute, such as
"%v12". So a `str` here is a vector, a mask (a vector of truth values), an integer or a pointer in
the code that is being written.

Text is several times quicker to build than llvmlite's objects. It holds only numbers and names made
here, and never a name from a model. No arithmetic on a model's numbers has a fast-math flag, so a
lane's result depends neither on the vector's width nor on how LLVM arranges the code. Its last bits
can still differ between processors, because `fma` is fused only where the processor can do that.

The code works on *sheets*, which are blocks of rows with one number a lane (see rows.py). Sheet 0
holds values, and each later sheet one *group* of `width` tangents.
"""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count

from .pointers import ROW_ALIGNMENT

#: An integer: a constant, or the name of a value.
Index = int | str
#: The first argument of every function: a pointer to sheet 0 (see rows.py).
SHEETS = "%b"
#: The second argument: the number of sheets of tangents that follow sheet 0.
GROUPS = "%groups"
#: The lines after which `split_long_block` ends a basic block. The time that LLVM takes to compile
#: a block grows much faster than its length.
LONGEST_BLOCK = 500
#: The bits of a double that hold its fraction.
FRACTION_BITS = 52


@dataclass
class AssemblyLoop:
    """A loop whose body is being written."""

    #: The number of the current turn, from 0.
    index: str
    #: Vectors that pass from each turn to the next. The body replaces them with their new values,
    #: which are also their values after the loop.
    carried: list[str]


@dataclass
class AssemblyFunction:
    """A function whose body is being written. The body may set the integer that it returns."""

    returns: Index = 0


class VectorAssembly:
    """A module of IR, which `str` gives. Memory is addressed in rows of `width` doubles."""

    def __init__(self, width: int) -> None:
        self.width = width
        self._vector = f"<{width} x double>"
        self._mask = f"<{width} x i1>"
        self._lines: list[str] = []
        self._declarations: dict[str, str] = {}
        self._name_numbers = count()
        self._block = "entry"
        self._first_line_of_block = 0

    def __str__(self) -> str:
        return "\n".join([*self._declarations.values(), *self._lines, ""])

    def _emit(self, instruction: str) -> str:
        name = f"%v{next(self._name_numbers)}"
        self._lines.append(f"{name} = {instruction}")
        return name

    # Rows of memory

    def at(self, pointer: str, row: Index) -> str:
        """Returns the pointer that lies this many rows on."""
        if row == 0:
            return pointer
        return self._emit(f"getelementptr {self._vector}, ptr {pointer}, i64 {row}")

    def load(self, pointer: str, row: Index = 0) -> str:
        address = self.at(pointer, row)
        return self._emit(f"load {self._vector}, ptr {address}, align {ROW_ALIGNMENT}")

    def store(self, vector: str, pointer: str, row: Index = 0) -> None:
        address = self.at(pointer, row)
        self._lines.append(f"store {self._vector} {vector}, ptr {address}, align {ROW_ALIGNMENT}")

    # Single numbers, integers and pointers

    def integer(self, op: str, a: Index, b: Index) -> str:
        """Returns the result of an LLVM instruction, such as "add", on two integers."""
        return self._emit(f"{op} i64 {a}, {b}")

    def is_below(self, a: Index, b: Index) -> str:
        """Returns the integer 1 if one integer is under another, and else 0."""
        return self._emit(f"zext i1 {self.integer('icmp slt', a, b)} to i64")

    def truncate(self, number: str) -> str:
        """Returns a single number as an integer, rounded towards 0."""
        return self._emit(f"fptosi double {number} to i64")

    def cell(self, pointer: str, index: Index) -> str:
        """Returns the address of a single number, integer or pointer. Each takes eight bytes."""
        return self._emit(f"getelementptr i64, ptr {pointer}, i64 {index}")

    def load_number(self, pointer: str, index: Index) -> str:
        return self._emit(f"load double, ptr {self.cell(pointer, index)}")

    def load_integer(self, pointer: str, index: Index) -> str:
        return self._emit(f"load i64, ptr {self.cell(pointer, index)}")

    def load_pointer(self, pointer: str, index: Index) -> str:
        return self._emit(f"inttoptr i64 {self.load_integer(pointer, index)} to ptr")

    def store_number(self, number: str, pointer: str, index: Index) -> None:
        self._lines.append(f"store double {number}, ptr {self.cell(pointer, index)}")

    def store_integer(self, integer: Index, pointer: str, index: Index) -> None:
        self._lines.append(f"store i64 {integer}, ptr {self.cell(pointer, index)}")

    def select_pointer(self, integer: str, if_nonzero: str, if_zero: str) -> str:
        is_nonzero = self.integer("icmp ne", integer, 0)
        return self._emit(f"select i1 {is_nonzero}, ptr {if_nonzero}, ptr {if_zero}")

    # Arithmetic on vectors

    def constant(self, number: float) -> str:
        return f"splat (double 0x{struct.pack('>d', number).hex()})"

    def spread(self, integer: str) -> str:
        """Returns an integer as a number in every lane."""
        vector = self._vector
        number = self._emit(f"sitofp i64 {integer} to double")
        in_lane_0 = self._emit(f"insertelement {vector} poison, double {number}, i32 0")
        from_lane_0 = f"<{self.width} x i32> zeroinitializer"
        return self._emit(f"shufflevector {vector} {in_lane_0}, {vector} poison, {from_lane_0}")

    def add(self, a: str, b: str) -> str:
        return self._emit(f"fadd {self._vector} {a}, {b}")

    def sub(self, a: str, b: str) -> str:
        return self._emit(f"fsub {self._vector} {a}, {b}")

    def mul(self, a: str, b: str) -> str:
        return self._emit(f"fmul {self._vector} {a}, {b}")

    def div(self, a: str, b: str) -> str:
        return self._emit(f"fdiv {self._vector} {a}, {b}")

    def neg(self, a: str) -> str:
        return self._emit(f"fneg {self._vector} {a}")

    def intrinsic(self, name: str, *args: str) -> str:
        """Returns the result of one of LLVM's own functions on vectors, such as "exp"."""
        function = f"{self._vector} @llvm.{name}.v{self.width}f64"
        types = ", ".join(self._vector for _ in args)
        self._declarations[function] = f"declare {function}({types})"
        typed_args = ", ".join(f"{self._vector} {arg}" for arg in args)
        return self._emit(f"call {function}({typed_args})")

    def fma(self, a: str, b: str, c: str) -> str:
        """Returns a b + c, rounded only once where the processor can."""
        return self.intrinsic("fmuladd", a, b, c)

    def abs(self, a: str) -> str:
        return self.intrinsic("fabs", a)

    def min(self, a: str, b: str) -> str:
        """Returns the smaller in each lane, or `b` if either is NaN."""
        return self.select(self.less(a, b), a, b)

    def max(self, a: str, b: str) -> str:
        """Returns the larger in each lane, or `b` if either is NaN."""
        return self.select(self.less(b, a), a, b)

    def largest_lane(self, a: str) -> str:
        """Returns the largest of all lanes as an integer, rounded towards 0. None may be NaN."""
        function = f"double @llvm.vector.reduce.fmax.v{self.width}f64"
        self._declarations[function] = f"declare {function}({self._vector})"
        return self.truncate(self._emit(f"call nnan {function}({self._vector} {a})"))

    def power_of_two(self, a: str) -> str:
        """Returns the least power of two that is no smaller than `a`.

        Adding a fraction of all ones carries into the exponent, unless the fraction was 0.
        """
        words = f"<{self.width} x i64>"
        bits = self._emit(f"bitcast {self._vector} {a} to {words}")
        raised = self._emit(f"add {words} {bits}, splat (i64 {2**FRACTION_BITS - 1})")
        exponent = self._emit(f"and {words} {raised}, splat (i64 {-(2**FRACTION_BITS)})")
        return self._emit(f"bitcast {words} {exponent} to {self._vector}")

    # Masks

    def less(self, a: str, b: str) -> str:
        """Returns the mask of a < b, which is false for NaN."""
        return self._emit(f"fcmp olt {self._vector} {a}, {b}")

    def at_most(self, a: str, b: str) -> str:
        """Returns the mask of a <= b, which is false for NaN."""
        return self._emit(f"fcmp ole {self._vector} {a}, {b}")

    def is_positive(self, a: str) -> str:
        return self.less(self.constant(0), a)

    def both(self, a: str, b: str) -> str:
        return self._emit(f"and {self._mask} {a}, {b}")

    def either(self, a: str, b: str) -> str:
        return self._emit(f"or {self._mask} {a}, {b}")

    def opposite(self, mask: str) -> str:
        return self._emit(f"xor {self._mask} {mask}, splat (i1 true)")

    def bits(self, mask: str) -> str:
        """Returns a mask as an integer, whose lowest bit is the first lane."""
        packed = self._emit(f"bitcast {self._mask} {mask} to i{self.width}")
        return self._emit(f"zext i{self.width} {packed} to i64")

    def bit_of(self, bits: str, lane: str) -> str:
        """Returns one lane of a mask's `bits`, as the integer 0 or 1."""
        return self.integer("and", self.integer("lshr", bits, lane), 1)

    def select(self, mask: str, if_true: str, if_false: str) -> str:
        vector = self._vector
        return self._emit(f"select {self._mask} {mask}, {vector} {if_true}, {vector} {if_false}")

    # Functions and control flow

    def _new_label(self) -> str:
        return f"b{next(self._name_numbers)}"

    def _begin_block(self, label: str, branch: str = "") -> None:
        """Ends the current block with `branch`, or else a jump to the new one, and begins that."""
        self._lines += [f"br {branch or f'label %{label}'}", f"{label}:"]
        self._block = label
        self._first_line_of_block = len(self._lines)

    def split_long_block(self) -> None:
        """Ends a block that has grown too long, with a branch that is never taken."""
        if len(self._lines) > self._first_line_of_block + LONGEST_BLOCK:
            # LLVM cannot know that there are never 2^40 groups, nor drop a volatile store.
            with self.when(self.integer("lshr", GROUPS, 40)):
                self._lines.append(f"store volatile double 0.0, ptr {SHEETS}")

    @contextmanager
    def function(self, name: str) -> Iterator[AssemblyFunction]:
        """Defines a function. Every function takes `SHEETS` and `GROUPS`, and returns an integer.

        `call_function` relies on that, and so does the stepper's `call_kernel` (see loader.py).
        """
        # Vectors that are spilt to an unaligned stack would straddle cache lines.
        attributes = f'nounwind alignstack({ROW_ALIGNMENT}) "stackrealign"'
        self._lines += [f"define i64 @{name}(ptr {SHEETS}, i64 {GROUPS}) {attributes} {{", "entry:"]
        self._block = "entry"
        self._first_line_of_block = len(self._lines)
        function = AssemblyFunction()
        yield function
        self._lines += [f"ret i64 {function.returns}", "}"]

    def call_function(self, address: str, groups: Index) -> str:
        """Returns the integer from a call of a `function`, which may be in another module."""
        return self._emit(f"call i64 {address}(ptr {SHEETS}, i64 {groups})")

    @contextmanager
    def loop(self, turns: Index, *carried: str) -> Iterator[AssemblyLoop]:
        """Repeats the body this many times, and at least once. `carried` are initial values."""
        entry_block = self._block
        head, after = self._new_label(), self._new_label()
        self._begin_block(head)
        # The index and the carried vectors are phi instructions. Their lines are left open until
        # the body has been written, since they name the values that it ends with.
        first_phi = len(self._lines)
        index = self._emit("")
        loop = AssemblyLoop(index, [self._emit("") for _ in carried])
        yield loop
        next_index = self.integer("add", index, 1)
        phis: list[tuple[str, Index, str]] = [("i64", 0, next_index)]
        for initial, updated in zip(carried, loop.carried, strict=True):
            phis.append((self._vector, initial, updated))
        for line, (type_name, start, end) in enumerate(phis, first_phi):
            self._lines[line] += (
                f"phi {type_name} [{start}, %{entry_block}], [{end}, %{self._block}]"
            )
        again = self.integer("icmp slt", next_index, turns)
        self._begin_block(after, f"i1 {again}, label %{head}, label %{after}")

    @contextmanager
    def when(self, integer: str, is_zero: bool = False) -> Iterator[None]:
        """Runs the body only if an integer is not 0; or with `is_zero`, only if it is."""
        holds = self.integer("icmp eq" if is_zero else "icmp ne", integer, 0)
        body, after = self._new_label(), self._new_label()
        self._begin_block(body, f"i1 {holds}, label %{body}, label %{after}")
        yield
        self._begin_block(after)

    def integer_when(self, condition: str, write_body: Callable[[], str]) -> str:
        """Returns the integer of a body that runs only if `condition` is not 0; and else 0."""
        entry_block = self._block
        with self.when(condition):
            integer = write_body()
            last_block = self._block
        return self._emit(f"phi i64 [0, %{entry_block}], [{integer}, %{last_block}]")
