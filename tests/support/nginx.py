"""A real nginx on loopback, with the shipped configuration and its password turned on."""

import contextlib
import socket
import tempfile
from pathlib import Path

from .serving import ROOT, eventually, free_port, require, running

CONFIGURATION = ROOT / "deploy" / "nginx.conf"


@contextlib.contextmanager
def nginx(replacements, site=None):
    """Runs nginx with some text of its configuration replaced, and yields the site's address."""
    site = site or CONFIGURATION.read_text()
    port = free_port()
    with tempfile.TemporaryDirectory() as folder_name:
        folder = Path(folder_name)
        folder.chmod(0o755)
        for old, new in {
            **replacements,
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
        (folder / "nginx.conf").write_text(
            f"daemon off; pid {folder}/pid; events {{}} http {{ access_log off; {spools}\n{site} }}"
        )
        with running(require("nginx"), "-e", folder / "error.log", "-c", folder / "nginx.conf"):
            eventually(lambda: socket.create_connection(("127.0.0.1", port))).close()
            yield f"http://127.0.0.1:{port}/epi"
        log = (folder / "epilever.log").read_text()
        assert "/epi/explore/sir" in log and "beta=" not in log
