"""`python -m epilever`."""

from .cli.main import main

raise SystemExit(main())
