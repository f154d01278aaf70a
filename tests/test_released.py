"""What has been released keeps working. released.json may gain entries, and never lose any."""

import json
from pathlib import Path

import pytest
from support import interface

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text(encoding="utf-8"))


def breaks(old, new):
    """The arguments whose change could break a call that worked."""
    by_name = {item.lstrip("*").partition("=")[0]: item for item in new}
    found = []
    before, after = ([item for item in own if item[0] != "*"] for own in (old, new))
    for item in old:
        now = by_name.pop(item.lstrip("*").partition("=")[0], "")
        moved = item in before and after[before.index(item) :][:1] != [now]
        if not now or moved or ("=" in item and item.partition("=")[1:] != now.partition("=")[1:]):
            found.append(item)
    return found + [item for item in by_name.values() if "=" not in item]


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (["a=0", "b=1", "d=3", "c=2"], []),
        (["b=1", "a", "*c=2"], ["a", "b=1"]),
        (["*d=0", "a", "b=1", "*c=2"], []),
        (["a", "*b=1", "*c=5"], ["b=1", "*c=2"]),
        (["a", "b=1", "*d"], ["*c=2", "*d"]),
    ],
)
def test_what_counts_as_a_break(new, broken):
    assert breaks(["a", "b=1", "*c=2"], new) == broken


@pytest.mark.parametrize("kind", RELEASED)
def test_names_arguments_and_flags_stay(kind):
    now = getattr(interface, kind)()
    assert RELEASED[kind].keys() - now.keys() == set()
    assert {
        name: found for name, old in RELEASED[kind].items() if (found := breaks(old, now[name]))
    } == {}
