"""SBML as model text."""

import json
import re
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.parsers import expat

from ..common.errors import InputError
from .parsing import DEEPEST
from .sbml_equations import Equations, Reader
from .sbml_events import Events
from .sbml_math import unsupported
from .syntax import Node, printed

SECONDS = 20
_reading = threading.BoundedSemaphore(2)


def _invalid(cause: object) -> InputError:
    return InputError("This is not valid SBML: {cause}.", code="sbml-invalid", cause=str(cause))


def checked_xml(text: str) -> str:
    """As libSBML is to see it: well formed, not too deep, and with no entity to load."""
    parser, depth = expat.ParserCreate(), 0
    body = re.sub(r"^<\?xml[^>]*>", "", text.lstrip())

    def refuse(*_: object) -> None:
        raise unsupported("a DOCTYPE, with which XML loads entities and other files")

    def step(by: int) -> None:
        nonlocal depth
        if (depth := depth + by) > 2 * DEEPEST:
            raise unsupported("elements that are nested too deeply")

    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler = lambda *_: step(1), lambda _: step(-1)
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise _invalid(error) from None
    return f'<?xml version="1.0" encoding="UTF-8"?>{body}'


def _content(xml: str) -> dict[str, Any]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("sbml_reader.py"))]
    try:
        with _reading:
            done = subprocess.run(
                command, input=xml.encode(), capture_output=True, timeout=SECONDS, check=True
            )
        return dict(json.loads(done.stdout))
    except (subprocess.SubprocessError, ValueError, RecursionError):
        raise _invalid("libSBML could not finish reading it") from None


def _inlined(found: Equations, reactions: Mapping[str, Any]) -> None:
    """A reaction that is just one arrow is written on that arrow."""
    tables = (found.terms, found.initial, found.derivatives)
    formulas = [*(f for table in tables for f in table.values()), *(f[2] for f in found.flows)]
    formulas += [pulse.value for pulse in found.pulses]
    uses = Counter(
        node.value for formula in formulas for node in formula.walk() if node.op == "name"
    )
    for k, (source, target, rate) in enumerate(found.flows):
        if rate.op == "name" and rate.value in reactions and uses[rate.value] == 1:
            found.flows[k] = source, target, found.terms.pop(rate.value)


def translated(given: Mapping[str, Any]) -> str:
    """The text for what `sbml_reader.content` found."""
    if "invalid" in given:
        raise _invalid(given["invalid"])
    if "unsupported" in given:
        raise unsupported(given["unsupported"])
    reader = Reader(given)
    found = reader.equations()
    Events(reader).apply()
    _inlined(found, given["reactions"])
    for own in found.taken:
        if not re.fullmatch(r"[A-Za-z_]\w*", own) or own in ("if", "else", "TRUE"):
            raise unsupported(f"the id {own!r}")

    def comment(text: str) -> str:
        return " ".join(text.split()).lstrip(":")

    def slider(own: str, value: Node) -> str:
        label = comment(given["labels"].get(own, ""))
        return f"{own} <- parameter({printed(value)})" + f"  # {label}" * (label not in ("", own))

    heading = [f"# {comment(given['title']) or 'From SBML'}"]
    if given["unit"]:
        heading.append(f"#: unit {given['unit']}s")
    else:
        heading.append("# The file names no unit of time, so it is taken to be days.")
    if (population := reader.population()) and {*population} != found.initial.keys():
        heading.append(f"#: population {', '.join(population)}")
    blocks = [
        heading,
        [" ".join(filter(None, [a, "->", b, ":", printed(rate)])) for a, b, rate in found.flows],
        [f"deriv({own}) <- {printed(rate)}" for own, rate in found.derivatives.items()],
        [f"{one.state} @ {printed(one.time, 1)} <- {printed(one.value)}" for one in found.pulses],
        [f"{own} <- {printed(formula)}" for own, formula in found.terms.items()],
        [slider(*pair) for pair in found.parameters.items()],
        [f"initial({own}) <- {printed(formula)}" for own, formula in found.initial.items()],
        [f"output({own}) <- TRUE" for own in found.outputs if own not in found.initial],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def from_sbml(xml: str) -> str:
    return translated(_content(checked_xml(xml)))
