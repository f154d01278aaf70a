"""The `serve` and `worker` commands.

The dashboard is served by gunicorn, or by waitress on Windows, and never by the debug server.
"""

import os
import socket
import sys
import webbrowser

from flask import Flask

from ..models.common.errors import InputError, require_number
from .factory import create_app
from .jobs.server_identity import job_folder
from .settings import Settings
from .traffic import memory

MAX_PORT = 65535
#: How long a thread keeps the GIL while another waits. It is short, so that one slow request holds
#: up no other.
SWITCH_SECONDS = 0.002
WAITRESS_OPTIONS = {
    "threads": 64,  # they get only whole requests, and most of them wait for a lane
    "connection_limit": 500,
    "clear_untrusted_proxy_headers": False,  # web/http/proxy.py alone decides whom to believe
}


def serve(host: str, port: int, open_browser: bool = False) -> None:
    """Serves until interrupted. Port 0 takes any free one."""
    require_number("--port", port, 0, MAX_PORT, whole=True)
    settings = Settings.read()
    listener = _listen(host, port)
    address = _origin(host, listener) + settings.prefix
    memory.prepare()
    if not settings.redis_url:
        job_folder()  # before any fork, so that all processes share a stand-in for the cache folder
    print(f"EpiLever is at {address} (Ctrl+C stops it)", file=sys.stderr, flush=True)
    if open_browser:
        _open_in_browser(address)
    if sys.platform == "win32":
        import waitress

        waitress.serve(_start_app(), sockets=[listener], **WAITRESS_OPTIONS)
    else:
        _run_gunicorn(listener, settings.processes)


def work() -> None:
    """Runs the jobs of all the servers that share a Redis, until interrupted."""
    settings = Settings.read()
    if not settings.redis_url:
        raise InputError(
            "Set EPILEVER_REDIS_URL. Without it, `epilever serve` runs its own jobs.",
            code="no-redis",
        )
    print("The EpiLever worker is waiting for jobs (Ctrl+C stops it)", file=sys.stderr, flush=True)
    if sys.platform != "win32":
        # SIGTERM is to stop a worker at once, where Celery would let its tasks finish. Celery
        # reads this as it is imported.
        os.environ["REMAP_SIGTERM"] = "SIGQUIT"
    from .jobs.celery_worker import JobWorker

    if exit_status := JobWorker(settings.redis_url, settings.jobs).run():
        raise SystemExit(exit_status)


def _listen(host: str, port: int) -> socket.socket:
    """Returns a listening socket, or raises InputError with the system's reason."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        cause, _, _ = str(getattr(error, "strerror", error)).partition(" (while")
        raise InputError(
            "Cannot listen on {host:quoted}, port {port}: {cause}. Try another --host or --port.",
            code="cannot-listen",
            host=host,
            port=port,
            cause=cause,
        ) from None


def _origin(host: str, listener: socket.socket) -> str:
    """Returns the address, without a path, at which this machine's browser finds the server."""
    _, port, *_ = listener.getsockname()
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    if ":" in host:
        host = f"[{host}]"
    return f"http://{host}:{port}"


def _start_app() -> Flask:
    """Builds the app and starts warming it up.

    This runs in the process that serves, since no thread may be running when gunicorn forks.
    """
    sys.setswitchinterval(SWITCH_SECONDS)
    server: Flask = create_app().server
    server.extensions["health"].start_warming()
    return server


def _run_gunicorn(listener: socket.socket, processes: int) -> None:
    """Serves on a socket until interrupted. gunicorn cannot be imported on Windows."""
    from gunicorn.app.base import BaseApplication

    from .traffic import connections

    options = {
        # gunicorn closes this descriptor. If `listener` kept it, it would close the number again
        # on exit, when that belongs to some other file.
        "bind": f"fd://{listener.detach()}",
        "worker_class": connections.TimeoutWorker,
        "threads": connections.THREADS,
        "worker_connections": connections.CONNECTIONS,
        "workers": processes,
        "forwarded_allow_ips": "",  # web/http/proxy.py alone decides whom to believe
        "loglevel": "error",  # warnings quote requests and their senders
        "graceful_timeout": 3,
        "limit_request_line": 8190,  # the most it allows; links carry scenarios
        "limit_request_field_size": 16384,  # and come back as the Referer
        "control_socket_disable": True,  # it needs a writable home
    }

    class GunicornApplication(BaseApplication):
        def load_config(self) -> None:
            for name, setting in options.items():
                self.cfg.set(name, setting)

        def load(self) -> Flask:
            return _start_app()

    GunicornApplication().run()


def _open_in_browser(address: str) -> None:
    """Opens a graphical browser if there is one. A text browser would take over the terminal."""
    try:
        if type(webbrowser.get()) is not webbrowser.GenericBrowser:
            webbrowser.open(address)
    except webbrowser.Error:
        pass  # the address has been printed
