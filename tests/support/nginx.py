"""A real nginx on loopback, with the shipped configuration and its password turned on."""

import contextlib
import socket
import tempfile
from pathlib import Path

from .serving import eventually, free_port, require, running

CONFIGURATION = Path(__file__).parents[2] / "deploy" / "nginx.conf"


@contextlib.contextmanager
def nginx(changes, site=None):
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        port, site = free_port(), site or CONFIGURATION.read_text()
        for old, new in {
            **changes,
            "listen 8080": f"listen 127.0.0.1:{port}",
            "# auth_basic": "auth_basic",
            "/etc/nginx/": f"{folder}/",
            "/var/log/nginx/": f"{folder}/",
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
