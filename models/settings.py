"""Settings, from the environment."""

import os

from .errors import read_number, require_number


def whole_setting(name: str, default: int, most: int, least: int = 1) -> int:
    given = read_number(name, os.environ.get(name) or str(default))
    return int(require_number(name, given, least, most, whole=True))
