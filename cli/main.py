"""Running one command, and how errors leave it."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from ..models.common.errors import InputError
from .grammar import build_parser
from .output import warn


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Bad input gives status 2 and one line on standard error."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")  # names may be in any script
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: warn(text)
            args = build_parser().parse_args(argv)
            output = args.action(args)
        if output:
            output.write(args.json)
            sys.stdout.flush()
    except InputError as error:
        warn(error)
        return 2
    except BrokenPipeError:  # as in `| head`; the redirection stops a second error at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
