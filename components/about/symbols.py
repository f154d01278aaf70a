"""Parameters' symbols as HTML, which spares a page the cost of MathJax."""

import re
import unicodedata
from typing import Any

from dash import html

UPRIGHT_TEXT = re.compile(r"\\mathrm\{(?P<text>\w+)\}")
GREEK_LETTER = re.compile(r"\\(?P<name>\w+?)(?![a-z])")
#: A group in braces or one character, after any mark of a subscript or a superscript.
PIECE = re.compile(r"(?P<mark>[_^]?)(?:\{(?P<braced>[^}]*)\}|(?P<character>.))")


def symbol(latex: str) -> html.I:
    """Turns simple LaTeX into HTML: Greek letters, upright text, subscripts and superscripts."""
    text = UPRIGHT_TEXT.sub(r"\g<text>", latex)
    text = GREEK_LETTER.sub(_greek_letter, text)
    parts: list[Any] = []
    for piece in PIECE.finditer(text):
        content = piece["braced"] or piece["character"] or ""
        if piece["mark"] == "_":
            parts.append(html.Sub(content))
        elif piece["mark"] == "^":
            parts.append(html.Sup(content))
        else:
            parts.append(content)
    return html.I(parts)


def _greek_letter(match: re.Match[str]) -> str:
    name = match["name"]
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    unicode_name = name.upper().replace("LAMBDA", "LAMDA")  # as Unicode spells it
    return unicodedata.lookup(f"GREEK {case} LETTER {unicode_name}")
