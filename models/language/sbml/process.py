"""Hands a stranger's SBML to libSBML safely: checked first, and then in a process of its own."""

import json
import re
import subprocess
import sys
import threading
from pathlib import Path
from xml.parsers import expat

from ..parsing import MAX_DEPTH
from .content import SbmlContent
from .errors import invalid, unsupported

READER_SCRIPT = Path(__file__).with_name("reader.py")
TIMEOUT_SECONDS = 20
#: The deepest nesting of XML elements that libSBML is given.
MAX_XML_DEPTH = 2 * MAX_DEPTH
#: The script gets UTF-8, whatever encoding the file's own declaration names.
XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'

#: Limits how many readers run at once.
_reader_slots = threading.BoundedSemaphore(2)


def checked_xml(text: str) -> str:
    """Returns the XML as libSBML is to see it.

    Raises InputError unless it is well formed, not too deep, and has no entity to load.
    """
    body = re.sub(r"^<\?xml[^>]*>", "", text.lstrip())
    depth = 0

    def refuse_doctype(*_: object) -> None:
        raise unsupported("a DOCTYPE, with which XML loads entities and other files")

    def enter_element(*_: object) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_XML_DEPTH:
            raise unsupported("elements that are nested too deeply")

    def leave_element(*_: object) -> None:
        nonlocal depth
        depth -= 1

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = enter_element
    parser.EndElementHandler = leave_element
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise invalid(str(error)) from None
    return XML_DECLARATION + body


def read_in_subprocess(xml: str) -> SbmlContent:
    """Returns what `reader.read_content` makes of checked XML, in a process that may crash."""
    # -P keeps this folder off the script's path, where its modules could hide others.
    command = [sys.executable, "-P", str(READER_SCRIPT)]
    try:
        with _reader_slots:
            process = subprocess.run(
                command,
                input=xml.encode(),
                capture_output=True,
                timeout=TIMEOUT_SECONDS,
                check=True,
            )
        content: SbmlContent = json.loads(process.stdout)
    except (subprocess.SubprocessError, ValueError, RecursionError):
        raise invalid("libSBML could not finish reading it") from None
    return content
