"""Serving the dashboard: gunicorn, or waitress on Windows, and never the debug server."""

import socket
import sys
import webbrowser

from flask import Flask

from ..models.common.errors import InputError, require_number
from .factory import create_app
from .jobs import queue
from .settings import Settings
from .traffic import memory

#: As under gunicorn, web/http/proxy.py alone decides whose forwarded headers to believe. Its
#: threads
#: get only whole requests, and most of them wait for a turn.
WAITRESS = {"threads": 64, "connection_limit": 500, "clear_untrusted_proxy_headers": False}


def serve(host: str, port: int, open_browser: bool = False) -> None:
    """Serve until interrupted. Port 0 takes any free one."""
    require_number("--port", port, 0, 65535, whole=True)
    settings = Settings.read()
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(
            "Cannot listen on {host:quoted}, port {port}: {cause}. Try another --host or --port.",
            code="cannot-listen",
            host=host,
            port=port,
            cause=cause,
        ) from None
    shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    address = f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}"
    address += settings.prefix

    def start() -> Flask:
        """Runs in the process that serves: a thread must not be running when gunicorn forks."""
        sys.setswitchinterval(0.002)  # so that one slow request holds up no other
        server: Flask = create_app(bell=bell).server
        server.extensions["health"].begin()
        return server

    memory.prepare()
    bell = None if settings.redis_url else queue.Bell()
    print(f"EpiLever is at {address} (Ctrl+C stops it)", file=sys.stderr, flush=True)
    if open_browser:
        _open(address)
    if sys.platform == "win32":
        import waitress

        waitress.serve(start(), sockets=[listener], **WAITRESS)
    else:
        from gunicorn.app.base import BaseApplication

        from .traffic import connections

        class Application(BaseApplication):
            def load_config(self) -> None:
                options = {
                    "bind": f"fd://{listener.fileno()}",
                    "worker_class": connections.Worker,
                    "threads": connections.THREADS,
                    "worker_connections": connections.CONNECTIONS,
                    "workers": settings.processes,
                    "forwarded_allow_ips": "",  # web/http/proxy.py alone decides whom to believe
                    "loglevel": "error",  # warnings quote requests and their senders
                    "graceful_timeout": 3,
                    "limit_request_line": 8190,  # the most it allows; links carry scenarios
                    "limit_request_field_size": 16384,  # and come back as the Referer
                    "control_socket_disable": True,  # it needs a writable home
                }
                for name, value in options.items():
                    self.cfg.set(name, value)

            def load(self) -> Flask:
                return start()

        Application().run()


def work() -> None:
    """Run the jobs of all the servers that share a Redis, until interrupted."""
    settings = Settings.read()
    if not settings.redis_url:
        raise InputError(
            "Set EPILEVER_REDIS_URL. Without it, `epilever serve` runs its own jobs.",
            code="no-redis",
        )
    print("The EpiLever worker is waiting for jobs (Ctrl+C stops it)", file=sys.stderr, flush=True)
    queue.work(settings.redis_url, settings.jobs)


def _open(address: str) -> None:
    """Open a graphical browser if there is one. A text browser would take over the terminal."""
    try:
        if type(webbrowser.get()) is not webbrowser.GenericBrowser:
            webbrowser.open(address)
    except webbrowser.Error:
        pass  # the address has been printed
