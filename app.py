"""The dashboard as a WSGI application: `python app.py`, or `gunicorn app:server`."""

import importlib.util
import sys
from pathlib import Path

if not __package__ and "epilever" not in sys.modules:
    # Run from a checkout, whose root is the package whatever the folder is called.
    _package_file = Path(__file__).with_name("__init__.py")
    _spec = importlib.util.spec_from_file_location("epilever", _package_file)
    assert _spec and _spec.loader
    sys.modules["epilever"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["epilever"])

from epilever.cli.main import main
from epilever.web.factory import create_app

if __name__ == "__main__":
    raise SystemExit(main(["serve", *sys.argv[1:]]))

app = create_app()
server = app.server
