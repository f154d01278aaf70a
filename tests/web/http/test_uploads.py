import json

import pytest

from epilever.web.factory import create_app


@pytest.fixture
def client():
    return create_app().server.test_client()


def test_only_tables_in_the_data_folder_are_served(client, tmp_path, monkeypatch):
    monkeypatch.setenv("EPILEVER_DATA_DIR", str(tmp_path / "data"))
    (tmp_path / "data").mkdir()
    for name in ("data/cases.csv", "data/notes.key", "other.csv"):
        (tmp_path / name).write_text(name)
    assert client.post("/tools/folder", data="cases.csv").text == "data/cases.csv"
    for name in ("notes.key", "../other.csv"):
        assert "Unknown file" in client.post("/tools/folder", data=name).json["error"]


def test_an_upload_may_pass_the_usual_body_limit_but_not_its_own(client, monkeypatch):
    monkeypatch.setenv("EPILEVER_MAX_UPLOAD_MB", "2")
    table = b"{}\nday,n\n0,5\n1,6\n"
    (observed,) = client.post("/tools/read", data=table + b"\n" * 2**20).json["observed"]
    assert observed["value"] == [5, 6]
    assert "over 2 MB" in client.post("/tools/read", data=table + b"\n" * 2**22).json["error"]


@pytest.mark.parametrize(
    "options", [[], {"where": {"n": 1}}, {"columns": [1]}, {"total": "x"}, {"x": 1}]
)
def test_malformed_options_are_refused(client, options):
    assert client.post("/tools/read", data=f"{json.dumps(options)}\nday,n\n0,5").status_code == 400
