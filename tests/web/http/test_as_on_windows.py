"""What differs on Windows, by simulation: waitress, and a registry that mistypes scripts."""

import mimetypes
import re
import threading

import pytest
import requests
import waitress

from epilever.web.factory import create_app
from epilever.web.serve import WAITRESS_OPTIONS


@pytest.mark.parametrize("proxies", [0, 1])
def test_waitress_leaves_the_forwarded_headers_to_our_setting(proxies, monkeypatch):
    monkeypatch.setenv("EPILEVER_TRUSTED_PROXIES", str(proxies))
    server = waitress.create_server(
        create_app().server, host="127.0.0.1", port=0, **WAITRESS_OPTIONS
    )
    threading.Thread(target=server.run, daemon=True).start()
    address = f"http://127.0.0.1:{server.effective_port}/"
    response = requests.get(address, headers={"X-Forwarded-Proto": "https"}, timeout=30)
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(server.close)  # on its own thread, which then ends
    assert ("Strict-Transport-Security" in response.headers) == bool(proxies)


def test_scripts_keep_their_type_whatever_the_registry_says(monkeypatch):
    mimetypes.init()
    for ending in (".js", ".mjs"):
        monkeypatch.setitem(mimetypes.types_map, ending, "text/plain")
    client = create_app().server.test_client()
    scripts = re.findall(r'<script[^>]* src="([^"]+)"', client.get("/").text)
    assert len(scripts) > 3
    for script in scripts:
        assert client.get(script).mimetype.endswith("/javascript")
