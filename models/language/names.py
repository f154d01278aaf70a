"""Turns a user's names into safe ones: for links and files, and for LaTeX."""

import re

from ..declaration import MEASURE_KEYS

GREEK_LETTER = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|phi"
    "|chi|psi|omega|Gamma|Delta|Theta|Lambda|Pi|Sigma|Phi|Psi|Omega"
)
#: A name such as R0 or beta1, whose digits become a subscript.
NUMBERED_LETTER = re.compile(rf"(?P<letter>{GREEK_LETTER.pattern}|[A-Za-z])(?P<digits>[0-9]+)")
#: Names that an input cannot have, because they are keys of a measure, a link, a scenario's file or
#: a fit, or are special in a JavaScript object. Only `MEASURE_KEYS` is imported, so a new key of
#: any of the others must be added here by hand.
RESERVED_NAME = re.compile(
    "|".join(MEASURE_KEYS)
    + "|preset|days|start_date|changes|measures|place|year|calibration|text|format|scenarios"
    "|reference|ranges|reporting|constructor|__proto__"
)


def input_name(name: str) -> str:
    """Returns what `--set`, files and links call a parameter: its name, with a `_` if needed."""
    if name.startswith("view."):  # in a link, such keys hold the page's view
        return f"_{name}"
    # `days_` gets one more too, so that it stays apart from what `days` becomes.
    if RESERVED_NAME.fullmatch(name) or RESERVED_NAME.fullmatch(name.rstrip("_")):
        return f"{name}_"
    return name


def _latex_word(word: str) -> str:
    """Returns a Greek letter's name as that letter, and a longer word in upright type."""
    if GREEK_LETTER.fullmatch(word):
        return f"\\{word}"
    if len(word) == 1 or word.isdigit():
        return word
    return f"\\mathrm{{{word}}}"


def latex_symbol(name: str) -> str:
    r"""Returns a name as LaTeX, in which only its letters and digits appear.

    All words but the first are subscripts, so `beta1_a` becomes `\beta_{1,a}`.
    """
    main, *subscripts = re.findall(r"[^\W_]+", name) or ["x"]
    numbered = NUMBERED_LETTER.fullmatch(main)
    if numbered:
        main = numbered["letter"]
        subscripts.insert(0, numbered["digits"])
    symbol = _latex_word(main)
    if subscripts:
        symbol += "_{" + ",".join(map(_latex_word, subscripts)) + "}"
    return symbol
