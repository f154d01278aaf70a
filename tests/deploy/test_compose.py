"""The Compose file's nginx, with a name server and replicas that stand in for Docker's."""

import contextlib
import http.server
import re
import socket
import socketserver
import subprocess
import threading

import requests
from support.nginx import CONFIGURATION, nginx
from support.serving import eventually, free_port


class NameServer(socketserver.BaseRequestHandler):
    """Answers any question with the server's `replica`."""

    def handle(self):
        question, connection = self.request
        head = question[:2] + bytes.fromhex("8180 0001 0001 0000 0000")
        record = bytes.fromhex("c00c 0001 0001 00000258 0004")
        address = socket.inet_aton(self.server.replica)
        connection.sendto(head + question[12:] + record + address, self.client_address)


class Replica(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(f"{self.server.server_address[0]} {self.path}".encode())


@contextlib.contextmanager
def serving(server):
    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def test_nginx_follows_a_replica_to_its_new_address():
    compose = CONFIGURATION.with_name("compose.yaml").read_text()
    script = re.search("sed '(.*)'", compose)[1].replace("$$", "$")
    site = subprocess.check_output(["sed", script, CONFIGURATION], text=True)
    port = free_port()
    with serving(socketserver.UDPServer(("127.0.0.1", 0), NameServer)) as names:
        changes = {"127.0.0.11": f"127.0.0.1:{names.server_address[1]}", "web:8050": f"web:{port}"}
        with nginx(changes, site) as address:

            def answer():
                page = f"{address}/explore/sir?beta=1"
                return requests.get(page, auth=("class", "chalk"), timeout=30).text

            for names.replica in ("127.0.0.1", "127.0.0.2"):
                with serving(socketserver.TCPServer((names.replica, port), Replica)):
                    eventually(lambda: answer() == f"{names.replica} /epi/explore/sir?beta=1", 30)
