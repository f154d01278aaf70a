"""The commands that keep running: serve and worker.

Both import `web` only when they run, because the other commands start faster without Dash.
"""

from argparse import ArgumentParser, Namespace


def serve_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever serve`."""
    parser.add_argument("--host", default="127.0.0.1", help="default: this machine only")
    parser.add_argument("--port", type=int, default=8050, help="default: %(default)s")
    parser.add_argument("--open", action="store_true", help="open it in a browser")


def serve(args: Namespace) -> None:
    from ..web import serve as server

    server.serve(args.host, args.port, args.open)


def worker(_: Namespace) -> None:
    from ..web import serve as server

    server.work()
