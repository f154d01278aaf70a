"""Writing LLVM IR as text, in which every number is a vector with one value a lane.

Text is several times quicker to build than llvmlite's objects. It holds only numbers and names made
here, and never a name from a model. No arithmetic has a fast-math flag, so a lane's result depends
neither on the vector's width nor on how LLVM arranges the code.
"""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count

#: An integer: a constant, or the name of a value.
Index = int | str
LONGEST_BLOCK = 500


@dataclass
class Loop:
    index: str
    #: Vectors that pass from each turn to the next. The body replaces them, and so they end.
    carried: list[str]


class Assembly:
    """A module. Memory is addressed in rows of `width` doubles."""

    def __init__(self, width: int) -> None:
        self.width, self.vector, self.mask = width, f"<{width} x double>", f"<{width} x i1>"
        self._lines: list[str] = []
        self._declared: dict[str, str] = {}
        self._names, self._block, self._begun = count(), "entry", 0

    def __str__(self) -> str:
        return "\n".join([*self._declared.values(), *self._lines, ""])

    def value(self, instruction: str) -> str:
        name = f"%v{next(self._names)}"
        self._lines.append(f"{name} = {instruction}")
        return name

    def constant(self, number: float) -> str:
        return f"splat (double 0x{struct.pack('>d', number).hex()})"

    def spread(self, index: str) -> str:
        """An integer, as a number in every lane."""
        number = self.value(f"sitofp i64 {index} to double")
        first = self.value(f"insertelement {self.vector} poison, double {number}, i32 0")
        places = f"<{self.width} x i32> zeroinitializer"
        return self.value(f"shufflevector {self.vector} {first}, {self.vector} poison, {places}")

    def at(self, pointer: str, row: Index) -> str:
        return (
            self.value(f"getelementptr {self.vector}, ptr {pointer}, i64 {row}") if row else pointer
        )

    def load(self, pointer: str, row: Index = 0) -> str:
        return self.value(f"load {self.vector}, ptr {self.at(pointer, row)}, align 32")

    def store(self, value: str, pointer: str, row: Index = 0) -> None:
        self._lines.append(f"store {self.vector} {value}, ptr {self.at(pointer, row)}, align 32")

    def integer(self, op: str, a: Index, b: Index) -> str:
        return self.value(f"{op} i64 {a}, {b}")

    def is_below(self, a: Index, b: Index) -> str:
        """The integer 1 if one integer is under another, and else 0."""
        return self.value(f"zext i1 {self.integer('icmp slt', a, b)} to i64")

    def whole(self, number: str) -> str:
        """A single number as an integer, rounded towards 0."""
        return self.value(f"fptosi double {number} to i64")

    def cell(self, pointer: str, index: Index) -> str:
        """The address of a single number, integer or pointer. Each takes eight bytes."""
        return self.value(f"getelementptr i64, ptr {pointer}, i64 {index}")

    def load_number(self, pointer: str, index: Index) -> str:
        return self.value(f"load double, ptr {self.cell(pointer, index)}")

    def load_integer(self, pointer: str, index: Index) -> str:
        return self.value(f"load i64, ptr {self.cell(pointer, index)}")

    def load_pointer(self, pointer: str, index: Index) -> str:
        return self.value(f"inttoptr i64 {self.load_integer(pointer, index)} to ptr")

    def store_number(self, number: str, pointer: str, index: Index) -> None:
        self._lines.append(f"store double {number}, ptr {self.cell(pointer, index)}")

    def store_integer(self, integer: Index, pointer: str, index: Index) -> None:
        self._lines.append(f"store i64 {integer}, ptr {self.cell(pointer, index)}")

    def call_function(self, address: str, groups: Index) -> str:
        """The integer that a `function` of any module returns."""
        return self.value(f"call i64 {address}(ptr %b, i64 {groups})")

    def add(self, a: str, b: str) -> str:
        return self.value(f"fadd {self.vector} {a}, {b}")

    def sub(self, a: str, b: str) -> str:
        return self.value(f"fsub {self.vector} {a}, {b}")

    def mul(self, a: str, b: str) -> str:
        return self.value(f"fmul {self.vector} {a}, {b}")

    def div(self, a: str, b: str) -> str:
        return self.value(f"fdiv {self.vector} {a}, {b}")

    def neg(self, a: str) -> str:
        return self.value(f"fneg {self.vector} {a}")

    def call(self, intrinsic: str, *args: str) -> str:
        name = f"{self.vector} @llvm.{intrinsic}.v{self.width}f64"
        self._declared[name] = f"declare {name}({', '.join([self.vector] * len(args))})"
        return self.value(f"call {name}({', '.join(f'{self.vector} {arg}' for arg in args)})")

    def fma(self, a: str, b: str, c: str) -> str:
        """a b + c, rounded once where the processor can."""
        return self.call("fmuladd", a, b, c)

    def abs(self, a: str) -> str:
        return self.call("fabs", a)

    def less(self, a: str, b: str, or_equal: bool = False) -> str:
        """A mask. It is false for NaN."""
        return self.value(f"fcmp {'ole' if or_equal else 'olt'} {self.vector} {a}, {b}")

    def both(self, a: str, b: str) -> str:
        return self.value(f"and {self.mask} {a}, {b}")

    def either(self, a: str, b: str) -> str:
        return self.value(f"or {self.mask} {a}, {b}")

    def opposite(self, mask: str) -> str:
        return self.value(f"xor {self.mask} {mask}, splat (i1 true)")

    def bits(self, mask: str) -> str:
        """A mask as an integer, whose lowest bit is the first lane."""
        packed = self.value(f"bitcast {self.mask} {mask} to i{self.width}")
        return self.value(f"zext i{self.width} {packed} to i64")

    def select(self, mask: str, yes: str, no: str) -> str:
        return self.value(f"select {self.mask} {mask}, {self.vector} {yes}, {self.vector} {no}")

    def min(self, a: str, b: str) -> str:
        return self.select(self.less(a, b), a, b)

    def max(self, a: str, b: str) -> str:
        return self.select(self.less(b, a), a, b)

    def largest(self, a: str) -> str:
        """The largest lane, as an integer, rounded towards 0."""
        name = f"double @llvm.vector.reduce.fmax.v{self.width}f64"
        self._declared[name] = f"declare {name}({self.vector})"
        return self.whole(self.value(f"call nnan {name}({self.vector} {a})"))

    def power_of_two(self, a: str) -> str:
        """The least that is no smaller: any bit of the fraction carries into the exponent."""
        words = f"<{self.width} x i64>"
        bits = self.value(f"bitcast {self.vector} {a} to {words}")
        raised = self.value(f"add {words} {bits}, splat (i64 {2**52 - 1})")
        return self.value(
            f"bitcast {words} {self.value(f'and {words} {raised}, splat (i64 {-(2**52)})')} to "
            f"{self.vector}"
        )

    def _label(self) -> str:
        return f"b{next(self._names)}"

    def _enter(self, label: str, branch: str = "") -> None:
        self._lines += [f"br {branch or f'label %{label}'}", f"{label}:"]
        self._block, self._begun = label, len(self._lines)

    def fence(self) -> None:
        """End the block, with a branch that is never taken. LLVM's time grows much faster than
        a block's length."""
        if len(self._lines) > self._begun + LONGEST_BLOCK:
            with self.when(self.integer("lshr", "%groups", 40)):
                self._lines.append("store volatile double 0.0, ptr %b")

    @contextmanager
    def function(self, name: str) -> Iterator[list[Index]]:
        """Every function takes the pointer `%b` and the integer `%groups`, and returns an integer:
        the last in the list that this yields."""
        aligned = 'alignstack(32) "stackrealign"'  # or spilt vectors straddle cache lines
        self._lines += [f"define i64 @{name}(ptr %b, i64 %groups) nounwind {aligned} {{", "entry:"]
        self._block, result = "entry", list[Index]([0])
        yield result
        self._lines += [f"ret i64 {result[-1]}", "}"]

    @contextmanager
    def loop(self, turns: Index, *carried: str) -> Iterator[Loop]:
        """It takes at least one turn."""
        before, head, after = self._block, self._label(), self._label()
        self._enter(head)
        first = len(self._lines)
        index, *names = (self.value("") for _ in range(1 + len(carried)))
        loop = Loop(index, list(names))
        yield loop
        following = self.integer("add", index, 1)
        kinds = ("i64", *[self.vector] * len(carried))
        for k, (kind, start, end) in enumerate(
            zip(kinds, (0, *carried), (following, *loop.carried), strict=True)
        ):
            self._lines[first + k] += f"phi {kind} [{start}, %{before}], [{end}, %{self._block}]"
        again = self.integer("icmp slt", following, turns)
        self._enter(after, f"i1 {again}, label %{head}, label %{after}")

    @contextmanager
    def when(self, index: str, is_zero: bool = False) -> Iterator[None]:
        """Only if an integer is not 0, or else only if it is."""
        holds = self.integer("icmp eq" if is_zero else "icmp ne", index, 0)
        body, after = self._label(), self._label()
        self._enter(body, f"i1 {holds}, label %{body}, label %{after}")
        yield
        self._enter(after)

    def integer_when(self, index: str, compute: Callable[[], str]) -> str:
        """The integer that `compute` prints, which runs only if `index` is not 0; and else 0."""
        before = self._block
        with self.when(index):
            result, inside = compute(), self._block
        return self.value(f"phi i64 [0, %{before}], [{result}, %{inside}]")
