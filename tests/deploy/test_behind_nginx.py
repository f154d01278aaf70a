"""The shipped nginx configuration, with its password turned on, before a server under /epi/."""

import contextlib
import os
import socket
import tempfile
from pathlib import Path

import pytest
import requests
from playwright.sync_api import expect
from support.serving import eventually, free_port, require, running, served

from epilever import Scenario, load

CONFIGURATION = Path(__file__).parents[2] / "deploy" / "nginx.conf"
PASSWORD = {"http_credentials": {"username": "class", "password": "chalk"}}


@contextlib.contextmanager
def nginx(upstream, strips):
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        port, site = free_port(), CONFIGURATION.read_text()
        for old, new in {
            "127.0.0.1:8050": upstream.split("/")[2],
            "listen 8080": f"listen 127.0.0.1:{port}",
            "# auth_basic": "auth_basic",
            "/etc/nginx/": f"{folder}/",
            "/var/log/nginx/": f"{folder}/",
            "http://epilever;": "http://epilever/;" if strips else "http://epilever;",
        }.items():
            assert old in site
            site = site.replace(old, new)
        (folder / "epilever.passwords").write_text("class:{PLAIN}chalk\n")
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        spools = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
        main = (
            f"daemon off; pid {folder}/pid; events {{}} http {{ access_log off; {spools}\n{site} }}"
        )
        (folder / "nginx.conf").write_text(main)
        with running(require("nginx"), "-e", folder / "error.log", "-c", folder / "nginx.conf"):
            eventually(lambda: not socket.create_connection(("127.0.0.1", port)).close())
            yield f"http://127.0.0.1:{port}/epi"
        log = (folder / "epilever.log").read_text()
        assert "/epi/explore/sir" in log and "beta=" not in log


@pytest.fixture(scope="module", params=["passes the prefix", "strips the prefix"])
def address(request, browser):
    with (
        served(EPILEVER_URL_PREFIX="/epi/", EPILEVER_TRUSTED_PROXIES="1") as (upstream, _),
        nginx(upstream, request.param.startswith("strips")) as address,
    ):
        yield address


def test_every_page_a_reload_a_link_an_upload_a_download_and_a_job(visit, address):
    assert requests.get(f"{address}/", timeout=60).status_code == 401
    visitor = visit("/explore/sir", **PASSWORD)
    page, edited = visitor.page, Scenario("sir", set={"beta": 0.3})
    visitor.type("Infection rate", "0.3")
    link = visitor.link()
    assert link.startswith(f"{address}/explore/sir?") and load(link) == edited
    page.reload()
    visitor.assert_shows(edited)
    visit(link.removeprefix(address), **PASSWORD).assert_shows(edited)
    assert visitor.export("CSV")[1].count(b"\n") == 182

    for name in page.get_by_role("navigation").get_by_role("link").all_inner_texts()[1:]:
        visitor.go_to(name)
        assert page.url.startswith(f"{address}/{name.lower()}/")
    visitor.go_to("Fit")
    rows = "".join(
        f"{day},{value},{os.urandom(6000).hex()}\n"
        for day, value in enumerate(edited.run().series["infectious"])
    )
    file = {"name": "2 MB.csv", "mimeType": "text/csv", "buffer": f"day,ill,note\n{rows}".encode()}
    page.locator("#data-file").set_input_files(file)
    visitor.button("Fit").click()
    visitor.button("Use these values in Explore").click(timeout=120_000)
    expect(page.locator("#chart-0 .point")).to_have_count(181)
