"""Parameters' symbols as HTML."""

import re
import unicodedata
from typing import Any

from dash import html


def symbol(latex: str) -> html.I:
    """A simple LaTeX symbol as HTML, which spares the page MathJax."""

    def letter(match: re.Match[str]) -> str:
        name = match[1].upper().replace("LAMBDA", "LAMDA")
        case = "CAPITAL" if match[1][0].isupper() else "SMALL"
        return unicodedata.lookup(f"GREEK {case} LETTER {name}")

    text = re.sub(r"\\(\w+?)(?![a-z])", letter, re.sub(r"\\mathrm\{(\w+)\}", r"\1", latex))
    tags: dict[str, Any] = {"_": html.Sub, "^": html.Sup, "": str}
    parts = re.findall(r"([_^]?)(?:\{([^}]*)\}|(.))", text)
    return html.I([tags[mark](braced or single) for mark, braced, single in parts])
