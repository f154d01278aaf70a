"""What has been released keeps working. released.json may gain entries, and never lose any."""

import json
from pathlib import Path

import pytest
from support import interface

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text(encoding="utf-8"))


def breaks(old, new):
    """The arguments whose change could break a call that worked."""
    by_name = {item.lstrip("*").partition("=")[0]: item for item in new}
    old_positional = [argument for argument in old if not argument.startswith("*")]
    new_positional = [argument for argument in new if not argument.startswith("*")]
    broken = []
    for argument in old:
        now = by_name.pop(argument.lstrip("*").partition("=")[0], "")
        is_moved = False
        if argument in old_positional:
            position = old_positional.index(argument)
            is_moved = new_positional[position : position + 1] != [now]
        has_other_default = (
            "=" in argument and argument.partition("=")[1:] != now.partition("=")[1:]
        )
        if not now or is_moved or has_other_default:
            broken.append(argument)
    newly_required = [argument for argument in by_name.values() if "=" not in argument]
    return broken + newly_required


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
    broken = {name: breaks(old, now[name]) for name, old in RELEASED[kind].items()}
    assert {name: arguments for name, arguments in broken.items() if arguments} == {}
