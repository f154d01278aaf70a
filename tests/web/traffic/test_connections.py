"""A real server beside visitors whose connections stall."""

import contextlib
import io
import json
import socket
import sys
from urllib.parse import urlsplit

import openpyxl
import pytest
import requests
from support.job_client import MOVE, JobClient
from support.serving import served

from epilever import Scenario, to_dict

pytestmark = pytest.mark.slow

REQUEST_STARTS = (
    b"",
    b"POST /_dash-update-component HTTP/1.1\r\nHost: x\r\nContent-",
    b"POST /_dash-update-component HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\n"
    b"Content-Length: 999\r\n\r\n{",
    b"POST /tools/open HTTP/1.1\r\nHost: x\r\nContent-Length: 999\r\n\r\n{",
    b"POST /tools/read HTTP/1.1\r\nHost: x\r\nContent-Length: 50000000\r\n\r\n{}\nday,n\n0,5\n1,6",
    b"GET /healthz HTTP/1.0\r\n\r\n",  # answered, but never closed
)


def served_with_silence_limit(seconds):
    setting = f"from epilever.web.traffic import connections as c; c.SILENCE_SECONDS = {seconds}"
    program = f"{setting}; from epilever.cli.main import main; main()"
    return served((sys.executable, "-c", program, "serve"), EPILEVER_PROCESSES="1")


def send_start(stack, address, start):
    connection = stack.enter_context(
        socket.create_connection(("127.0.0.1", urlsplit(address).port), 60)
    )
    connection.sendall(start)
    return connection


def test_moves_and_uploads_are_answered_while_many_connections_stall():
    with served_with_silence_limit(999) as (address, _), contextlib.ExitStack() as stack:
        for start in REQUEST_STARTS * 40:
            send_start(stack, address, start)
        assert "figures" in JobClient(address).move(MOVE)
        table = b"{}\nday,n\n0,5\n1,6\n"
        (observed,) = requests.post(f"{address}/tools/read", table, timeout=60).json()["observed"]
        assert observed["value"] == [5, 6]


def test_a_silent_connection_is_dropped_and_half_a_file_is_not_read():
    with served_with_silence_limit(0.5) as (address, _), contextlib.ExitStack() as stack:
        connections = [send_start(stack, address, start) for start in REQUEST_STARTS[1:-1]]
        statuses = [connection.makefile("rb").read()[9:12] for connection in connections]
        assert statuses == [b"", b"400", b"400", b"400"]


def test_a_workbook_is_sent_as_it_is_made_and_an_unread_one_holds_up_nobody():
    members = [to_dict(Scenario(days=3650, name=f"plan {k}")) for k in range(8)]
    state = {"scenario": members[0], "members": members, "view": {}}
    body = {"page": "compare", "state": state, "link": "http://localhost/"}
    head = b"POST /tools/export/csv HTTP/1.1\r\nHost: x\r\nContent-Length: %d\r\n\r\n"
    with served_with_silence_limit(999) as (address, _), contextlib.ExitStack() as stack:
        for _ in range(3):
            sent = json.dumps(body).encode()
            assert send_start(stack, address, head % len(sent) + sent).recv(12).endswith(b"200")
        response = requests.post(f"{address}/tools/export/xlsx", json=body, timeout=60)
    assert response.headers["Transfer-Encoding"] == "chunked"
    days = openpyxl.load_workbook(io.BytesIO(response.content), read_only=True)["Daily"]
    header, *_, last = days.values
    assert days.max_row == 1 + 8 * 3651 and last[:2] == ("plan 7", 3650)
    assert last[header.index("deaths")] == Scenario(days=3650).run().series["deaths"][-1]
