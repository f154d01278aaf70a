"""Downloading data to fit, from a mirror that the test serves itself."""

import functools
import http.server
import threading

import pytest
from support.shared_data import FOLDER, needs_data

from epilever import InputError, read
from epilever.cli.main import main
from epilever.models.data import sources


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A folder, and the loopback address that serves it."""
    monkeypatch.setenv("EPILEVER_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield tmp_path, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@needs_data
def test_download_gives_germanys_active_cases(mirror):
    folder, address = mirror
    for name in (
        "time_series_covid19_confirmed_global.csv",
        "time_series_covid19_deaths_global.csv",
        "time_series_covid19_recovered_global.csv",
    ):
        (folder / name).write_bytes((FOLDER / "downloads" / f"jhu_{name}").read_bytes())
    assert main(["download", "germany", "--source", address]) == 0
    downloaded = read(sources.data_files()["germany-jhu.csv"], "active")
    known = read(FOLDER / "germany_jhu.csv", "active")
    assert downloaded.value[-1] == known.value[known.date == downloaded.date[-1]][0]
    assert "Johns Hopkins" in downloaded.notes[0]


def test_download_sums_provinces_and_stops_where_recoveries_do(mirror, capsys):
    folder, address = mirror
    assert main(["download", "Utopia", "--source", address]) == 2
    assert "File not found" in capsys.readouterr().err
    assert not sources.data_files()
    row_by_kind = {"confirmed": "500,600,700", "recovered": "100,200,0", "deaths": "1,2,3"}
    for kind, row in row_by_kind.items():
        text = f"Province/State,Country/Region,1/1/21,1/2/21,1/3/21\nA,Utopia,{row}\nB,Utopia,{row}"
        (folder / f"time_series_covid19_{kind}_global.csv").write_text(text)
    assert read(sources.download("Utopia", address), "active").value.tolist() == [798, 796]
    with pytest.raises(InputError, match="Did you mean 'Utopia'"):
        sources.download("Utopa", address)
