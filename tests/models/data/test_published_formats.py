"""Parquet, R's files and DHIS2's JSON. R itself wrote the R files: see files/make_r_files.R."""

import bz2
import io
import json
import lzma
import subprocess
import sys
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet
from epiweeks import Week

from epilever import InputError, read

FILES = Path(__file__).parent / "files"
SATURDAYS = np.datetime64("2025-01-11") + 7 * np.arange(4)


def parquet(compression, **columns):
    file = io.BytesIO()
    write_parquet(Table.from_pydict(columns), file, compression=compression)
    return file.getvalue()


def hub_file(**options):
    days = Array.from_numpy(SATURDAYS.repeat(2).astype(np.int32)).cast(DataType.date32())
    places = Array(["01", "US"] * 4, DataType.string())
    return parquet(
        target_end_date=days,
        location=places.cast(DataType.dictionary(DataType.int8(), DataType.string())),
        observation=Array([1, 40, 2, None, 3, 1.234, 4, 85], DataType.float64()),
        **options,
    )


@pytest.mark.parametrize("compression", ["uncompressed", "snappy", "zstd(3)", "gzip(6)"])
def test_a_hubs_parquet_file_is_read(compression):
    series = read(hub_file(compression=compression), "observation", where={"location": "US"})
    assert series.date.tolist() == SATURDAYS[[0, 2, 3]].tolist()
    assert series.value.tolist() == [40, 1.234, 85] and series.week_side == "ending"


@pytest.mark.slow
def test_a_damaged_or_vast_parquet_file_is_refused():
    with pytest.raises(InputError, match="parquet file is damaged"):
        read(hub_file(compression="snappy")[:-20])
    vast = parquet("zstd(1)", zero=Array.from_numpy(np.zeros(20_000_001, np.int8)))
    with pytest.raises(InputError, match="more than 20,000,000 cells"):
        read(vast)


@pytest.mark.slow
def test_a_tibble_keeps_its_dates_factors_and_missing_values():
    series = read(FILES / "tibble.rds", "cases", where={"region": "Süd"}, blank="zero")
    assert series.date.tolist() == SATURDAYS[[0, 2]].tolist() and series.value.tolist() == [40, 66]
    assert read(FILES / "tibble.rds", "estimate").value.tolist() == [1.234, 2.5, 4]


@pytest.mark.slow
def test_a_workspace_offers_each_data_frame_and_midnights_keep_their_dates():
    assert read(FILES / "workspace.RData", "cases").value.tolist() == [40, 66, 85]
    for name in ("rome", "local"):
        series = read(FILES / "workspace.RData", sheet=name)
        assert series.start == date(2025, 3, 29) and series.day.tolist() == [0, 1, 2]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["vector.rds", "vast.rds"])
def test_an_r_file_without_a_table_that_fits_is_refused(name):
    with pytest.raises(InputError, match="no data frame that can be read, or is too large"):
        read(FILES / name)


@pytest.mark.slow
def test_the_libraries_are_loaded_only_in_the_readers_process():
    program = (
        f"import sys, epilever; epilever.read({str(FILES / 'tibble.rds')!r}, 'cases'); "
        "assert not {'rdata', 'arro3', 'xarray'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-P", "-c", program]).returncode == 0


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress])
def test_bz2_and_xz_are_unpacked_up_to_the_limit(pack, monkeypatch):
    assert read(pack(b"date,cases\n2025-01-01,4\n2025-01-02,5\n")).value.tolist() == [4, 5]
    monkeypatch.setenv("EPILEVER_MAX_UPLOAD_MB", "1")
    with pytest.raises(InputError, match="unpacks to over 1 MB"):
        read(pack(bytes(2**21)))


def analytics(periods):
    """Returns DHIS2's answer for cases and deaths in two districts. It lists no 0."""
    names = {"a1": "Cholera cases", "a2": "Cholera deaths", "u1": "Bo", "u2": "Kono"}
    rows = [
        ["a1", period, unit, f"{scale * (k + 1)}.125"]
        for k, period in enumerate(periods)
        for unit, scale in (("u1", 10), ("u2", 100))
    ]
    rows.append(["a2", periods[1], "u1", "2.0"])
    return json.dumps(
        {
            "headers": [{"name": name, "meta": True} for name in ("dx", "pe", "ou", "value")],
            "metaData": {"items": {code: {"name": name} for code, name in names.items()}},
            "rows": rows[::-1],
        }
    ).encode()


@pytest.mark.parametrize(
    ("periods", "start", "period"),
    [
        (["2025W9", "2025W10", "2025W11"], date.fromisocalendar(2025, 9, 1), "week"),
        (["2026SunW1", "2026SunW2", "2026SunW3"], Week(2026, 1).startdate(), "week"),
        (["202501", "202502", "202503"], date(2025, 1, 1), "month"),
        (["20250105", "20250106", "20250107"], date(2025, 1, 5), ""),
    ],
)
def test_dhis2_has_a_column_for_each_thing_counted(periods, start, period):
    where = {"organisation unit": "Bo"}
    cases = read(analytics(periods), "Cholera cases", where=where)
    assert (cases.start, cases.period) == (start, period)
    assert cases.value.tolist() == [10.125, 20.125, 30.125]
    deaths = read(analytics(periods), "Cholera deaths", where=where, blank="zero")
    assert deaths.value.tolist() == [0, 2, 0]


def test_json_with_a_list_for_each_row_is_read():
    table = {"columns": ["date", "cases"], "data": [["2025-01-01", 4], ["2025-01-02", 5]]}
    assert read(json.dumps(table).encode()).value.tolist() == [4, 5]
