"""A user's names where the product needs something safer."""

import re

from ..declaration import MEASURE_KEYS

GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|phi"
    "|chi|psi|omega|Gamma|Delta|Theta|Lambda|Pi|Sigma|Phi|Psi|Omega"
)
#: These mean something else in a link, a measure, a fit or a browser's object.
TAKEN = re.compile(
    "|".join(MEASURE_KEYS)
    + "|preset|days|start_date|changes|measures|place|year|calibration|text|format|scenarios"
    "|reference|ranges|reporting|constructor|__proto__"
)


def input_name(name: str) -> str:
    """What `--set`, files and links call a parameter: its own name, or else that with a `_`."""
    if name.startswith("view."):
        return f"_{name}"
    return name + "_" * bool(TAKEN.fullmatch(name) or TAKEN.fullmatch(name.rstrip("_")))


def symbol(name: str) -> str:
    """As LaTeX, in which only its letters and digits appear."""

    def word(text: str) -> str:
        if GREEK.fullmatch(text):
            return f"\\{text}"
        return text if len(text) == 1 or text.isdigit() else f"\\mathrm{{{text}}}"

    parts = re.findall(r"[^\W_]+", name) or ["x"]
    numbered = re.fullmatch(rf"({GREEK.pattern}|[A-Za-z])([0-9]+)", parts[0])
    first, *rest = [*numbered.groups(), *parts[1:]] if numbered else parts
    return word(first) + (f"_{{{','.join(map(word, rest))}}}" if rest else "")
