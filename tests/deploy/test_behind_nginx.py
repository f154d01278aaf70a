"""The shipped nginx configuration, with its password turned on, before a server under /epi/."""

import os

import pytest
import requests
from playwright.sync_api import expect
from support.nginx import nginx
from support.serving import served

from epilever import Scenario, load
from epilever.pages.registry import page_labels

PASSWORD = {"http_credentials": {"username": "class", "password": "chalk"}}


@pytest.fixture(scope="module", params=["passes the prefix", "strips the prefix"])
def address(request, browser):
    with served(EPILEVER_URL_PREFIX="/epi/", EPILEVER_TRUSTED_PROXIES="1") as (upstream, _):
        changes = {"127.0.0.1:8050": upstream.split("/")[2]}
        if request.param.startswith("strips"):
            changes["http://epilever;"] = "http://epilever/;"
        with nginx(changes) as address:
            yield address


def test_every_page_a_reload_a_link_an_upload_a_download_and_a_job(visit, address):
    assert requests.get(f"{address}/", timeout=60).status_code == 401
    visitor = visit("/explore/sir", **PASSWORD)
    page = visitor.page
    edited = Scenario("sir", set={"beta": 0.3})
    visitor.type("Infection rate", "0.3")
    link = visitor.link()
    assert link.startswith(f"{address}/explore/sir?") and load(link) == edited
    page.reload()
    visitor.assert_shows(edited)
    visit(link.removeprefix(address), **PASSWORD).assert_shows(edited)
    assert visitor.export("CSV")[1].count(b"\n") == 182

    for name, label in list(page_labels().items())[1:]:
        visitor.go_to(label)
        assert page.url.startswith(f"{address}/{name}/")
    visitor.go_to("Fit constants")
    rows = "".join(
        f"{day},{value},{os.urandom(6000).hex()}\n"
        for day, value in enumerate(edited.run().series["infectious"])
    )
    file = {"name": "2 MB.csv", "mimeType": "text/csv", "buffer": f"day,ill,note\n{rows}".encode()}
    page.locator("#data-file").set_input_files(file)
    visitor.button("Fit").click()
    visitor.button("Use these values in Explore").click(timeout=120_000)
    expect(page.locator("#chart-0 .point")).to_have_count(181)
