"""Where Python hands addresses to compiled code, what does not fit is refused by name."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest

from epilever import Scenario
from epilever.models.engine.compiler import loader, rows, stepper
from epilever.models.engine.compiler.kernels import batch_kernel
from epilever.models.engine.compiler.native import MachineCode
from epilever.models.engine.compiler.pointers import aligned_rows
from epilever.models.engine.compiler.recorder import RecordColumns, recorder_for
from epilever.models.engine.compiler.stepper_arguments import (
    ARRAYS,
    INTEGERS,
    NAMES,
    checked_arguments,
)
from epilever.models.engine.solve import solve
from epilever.models.engine.stepping import integrate

ARRAY_NAMES = [array.spec.name for array in ARRAYS]
WRITTEN = ["sheets", "progress", "states", "d_states", "tally"]


@pytest.fixture
def arguments(monkeypatch):
    """A real call's arguments, with tangents and a switch, so that no array is empty."""
    calls = []

    def record(**arguments):
        calls.append(arguments)
        return loader.compiled_stepper()(**arguments)

    monkeypatch.setattr(integrate, "compiled_stepper", lambda: record)
    runs = Scenario("sir", changes=[(2.5, {"beta": 0.2})]).runs
    solve(runs, ["infectious", "recovered"], [0, 3, 5], ["beta", "day@1"])
    (call,) = calls
    return call


def assert_refused(arguments, error, message):
    with pytest.raises(error, match=re.escape(message)):
        loader.compiled_stepper()(**arguments)


def test_arguments_are_passed_in_the_tables_order_whatever_their_own(arguments):
    expected = [arguments[name] for name in INTEGERS]
    expected += [arguments[name].ctypes.data for name in ARRAY_NAMES]
    assert checked_arguments(dict(reversed(arguments.items()))) == expected


@pytest.mark.parametrize("name", ARRAY_NAMES)
def test_a_wrong_dtype_is_refused(arguments, name):
    array = arguments[name]
    of_same_size = np.int64 if array.dtype == np.float64 else np.float64
    for dtype in (of_same_size, np.int32, array.dtype.newbyteorder()):
        wrong = np.zeros(array.shape, dtype)
        assert_refused(arguments | {name: wrong}, TypeError, f"`{name}` must have dtype")
    assert_refused(arguments | {name: array.tolist()}, TypeError, f"`{name}` must be a NumPy array")


@pytest.mark.parametrize("name", ARRAY_NAMES)
def test_a_strided_array_is_refused(arguments, name):
    strided = arguments[name].repeat(2, axis=-1)[..., ::2]
    assert_refused(arguments | {name: strided}, ValueError, f"`{name}` must be C-contiguous")


@pytest.mark.parametrize("name", ARRAY_NAMES)
def test_an_array_that_is_short_along_any_axis_is_refused(arguments, name):
    for axis in range(arguments[name].ndim):
        short = np.delete(arguments[name], 0, axis)
        assert_refused(arguments | {name: short}, ValueError, f"`{name}` must have shape")


@pytest.mark.parametrize("name", ARRAY_NAMES)
def test_only_an_array_that_is_written_must_be_writeable(arguments, name):
    frozen = arguments[name].view()
    frozen.flags.writeable = False
    if name in WRITTEN:
        assert_refused(arguments | {name: frozen}, ValueError, f"`{name}` must be writeable")
    else:
        assert checked_arguments(arguments | {name: frozen}) == checked_arguments(arguments)


def test_sheets_that_are_not_aligned_are_refused(arguments):
    sheets = arguments["sheets"]
    shifted = aligned_rows(1, sheets.size + 1)[0, 1:].reshape(sheets.shape)
    assert_refused(arguments | {"sheets": shifted}, ValueError, "`sheets` must start at a multiple")


@pytest.mark.parametrize("name", NAMES)
def test_a_missing_argument_is_refused(arguments, name):
    del arguments[name]
    assert_refused(arguments, TypeError, f"`{name}` is missing")


def test_an_unknown_argument_is_refused(arguments):
    assert_refused(arguments | {"horizon": 5}, TypeError, "`horizon` is unknown")


def test_a_count_must_be_an_integer_that_fits_the_arrays(arguments):
    assert_refused(arguments | {"runs": 1.0}, TypeError, "`runs` must be an int")
    assert_refused(arguments | {"last_day": -1}, ValueError, "`last_day` must not be negative")
    assert_refused(arguments | {"last_day": 6}, ValueError, "`day_columns` must have shape (7,)")


def test_a_stepper_whose_parameters_differ_from_the_table_is_refused(monkeypatch):
    def swapped(prepare, advance, look):
        pass

    monkeypatch.setattr(stepper, "stepper", swapped)
    with pytest.raises(TypeError, match=r"Parameter 2 .* is `advance`, but .* has `look`"):
        loader.Stepper()


def test_the_cache_key_lists_every_file_that_the_stepper_imports():
    folder = Path(stepper.__file__).parent
    imported = set()
    waiting = [Path(stepper.__file__)]
    while waiting:
        file = waiting.pop()
        imported.add(file)
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if not isinstance(node, ast.ImportFrom) or node.level == 0:
                continue
            if node.module != "common.arrays":  # it gives only types for annotations
                names = [node.module] if node.module else [alias.name for alias in node.names]
                waiting += [folder / f"{name}.py" for name in names]
    assert set(map(Path, loader.SOURCE_FILES)) == imported | {Path(loader.__file__)}


def test_the_cache_key_changes_with_each_of_its_files(monkeypatch, tmp_path):
    copies = [tmp_path / Path(file).name for file in loader.SOURCE_FILES]
    for copy, file in zip(copies, loader.SOURCE_FILES, strict=True):
        copy.write_bytes(Path(file).read_bytes())
    monkeypatch.setattr(loader, "SOURCE_FILES", copies)
    keys = {loader.cache_key()}
    for copy in copies:
        copy.write_bytes(copy.read_bytes() + b"\n")
        keys.add(loader.cache_key())
    assert len(keys) == 1 + len(copies)


def test_no_two_named_rows_are_the_same():
    others = {"FIRST_INITIAL", "FAILED", "REJECTED", "ACCEPTED", "FRESH"}
    numbers = [row for name, row in vars(rows).items() if name.isupper() and name not in others]
    assert sorted(numbers) == list(range(rows.STATES + 1))


def test_a_recorder_refuses_memory_that_does_not_fit():
    system = Scenario("sir").runs.system
    kernel = batch_kernel(system)
    columns = RecordColumns(parameters=(), states=(1,))
    recorder = recorder_for(system, kernel, columns, ())
    memory = aligned_rows(kernel.layout.scratch_rows + kernel.layout.sheet_rows, kernel.width)
    records = np.zeros((10, columns.total))
    with pytest.raises(TypeError, match="`records` must have dtype"):
        recorder.attach(memory, records.astype(np.float32))
    with pytest.raises(ValueError, match="`records` must be C-contiguous"):
        recorder.attach(memory, records[::2])
    with pytest.raises(ValueError, match="`records` must have shape"):
        recorder.attach(memory, np.empty((10, columns.total - 1)))
    with pytest.raises(ValueError, match="`kernel_memory` must have shape"):
        recorder.attach(aligned_rows(len(memory), kernel.width // 2), records)


def test_a_function_that_a_module_lacks_has_no_address():
    code = MachineCode("define i64 @prepare() {\nret i64 0\n}")
    with pytest.raises(KeyError, match="`advance`"):
        code.address("advance")
