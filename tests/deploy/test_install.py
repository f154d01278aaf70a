"""The ways that people start EpiLever, each against a real server."""

import json
import re
import shutil
import site
import subprocess
import sys
import urllib.request
import venv
from pathlib import Path

import pytest
from support.job_client import SHORT, JobClient
from support.serving import NOT_SOURCE, callback_body, page_body, served, served_by_gunicorn

from epilever import Scenario, to_dict
from epilever.pages.explore.view import default_view
from epilever.pages.registry import PAGES

ROOT = Path(__file__).parents[2]


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    """A copy under a name that is no Python identifier."""
    return shutil.copytree(ROOT, tmp_path / "epi-lever", ignore=NOT_SOURCE)


def assert_works(address):
    def get(path, body=None):
        data = json.dumps(body).encode() if body else None
        request = urllib.request.Request(address + path, data, {"Content-Type": "application/json"})
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(request, timeout=120) as response:
            return response.read().decode()

    index = get("/")
    linked = re.findall(r'(?:src|href)="(/assets/[^"]+)"', index)
    linked.append(linked[0].replace("styles.css", "vendor/codemirror.js"))  # fetched on demand
    served_text = "".join(map(get, linked))
    for asset in (
        path for path in ROOT.glob("assets/**/*.*") if path.suffix in (".js", ".mjs", ".css")
    ):
        assert asset.read_text(encoding="utf-8") in served_text
    for path in (*PAGES, "learn/lessons/flatten-the-curve", "learn/published/policies-delta"):
        page, _, _ = path.partition("/")
        assert f'"id":"{page}-start"' in get("/_dash-update-component", page_body(f"/{path}"))
    state = {"scenario": to_dict(Scenario("sir")), "view": {}}
    assert "<style>" in get(
        "/tools/export/report", {"page": "explore", "state": state, "link": address}
    )
    state = {"scenario": to_dict(Scenario()), "view": default_view(Scenario().model)}
    reply = json.loads(get("/_dash-update-component", callback_body(state)))
    reply = reply["response"]["explore-reply"]["data"]
    assert reply["texts"]["tile-0"] == "10,749"
    assert len(reply["figures"]["global"]["bars"]) == 12
    client = JobClient(address)
    assert "figures" in client.until(client.start("sensitivity", SHORT), "result")


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_serves_from_anywhere(checkout, tmp_path, monkeypatch, route):
    monkeypatch.delenv("PYTHONPATH", raising=False)  # it could lead to another copy
    if route == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, checkout)
        (source,) = tmp_path.glob("*.whl")
    else:
        identity = ("-c", "user.name=Tests", "-c", "user.email=tests@example.org")
        for command in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
            run("git", *command, cwd=checkout)
        source = f"git+{checkout.as_uri()}"
    modules = {path.relative_to(checkout) for path in checkout.rglob("*.py")}
    modules = {
        path for path in modules if path.parts[0] not in ("tests", "benchmarks", "scripts", "build")
    }

    # A bare environment that borrows the dependencies, but not the checkout's own installation.
    venv.create(tmp_path / "env")
    python = tmp_path / "env" / "bin" / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", source)
    (packages,) = (tmp_path / "env").glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    shutil.rmtree(checkout)

    installed = packages / "epilever"
    assert {path.relative_to(installed) for path in installed.rglob("*.py")} == modules
    assert {path.name for path in packages.glob("*/")} - {"epilever"} == {
        path.name for path in packages.glob("epilever-*.dist-info")
    }
    where = run(python, "-c", "import epilever; print(epilever.__file__)", cwd=tmp_path)
    assert Path(where.strip()).parent == installed
    with served([python.with_name("epilever"), "serve"]) as (address, _):
        assert_works(address)


def test_app_py_runs_as_a_script(checkout):
    with served([sys.executable, "app.py"], cwd=checkout) as (address, _):
        assert_works(address)


def test_gunicorn_finds_the_server(checkout):
    with served_by_gunicorn(cwd=checkout) as (address, _):
        assert_works(address)


def test_the_science_imports_no_web_framework():
    program = "import epilever, sys; epilever.Scenario(); print({'dash', 'flask'} & {*sys.modules})"
    assert run(sys.executable, "-c", program).strip() == "set()"
