"""Which encoding a text file has."""

import re
from itertools import islice

from ..common.errors import require_name

CODE_PAGES = {
    "cp1252": "Western",
    "mac_roman": "Western (Mac)",
    "cp850": "Western (DOS)",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Chinese (simplified)",
    "big5": "Chinese (traditional)",
    "cp949": "Korean",
}
WESTERN = ("cp1252", "mac_roman", "cp850")
#: Those that a detector can tell apart in a few lines.
DETECTED = [
    "cp1251",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp1250",
    "cp1252",
]


def encoding_of(data: bytes, code_page: str | None = None) -> str:
    """`code_page` replaces the guess for a file that is not Unicode."""
    if code_page is not None:
        require_name(code_page, CODE_PAGES, "encoding")
    if data.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return "utf-32"
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > len(data[:4000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        # Numbers and dates say nothing about the encoding, so only lines with other bytes count.
        telling = islice((line for line in data[: 2**22].splitlines() if not line.isascii()), 200)
        sample = b"\n".join(dict.fromkeys(telling))
        # Other encodings seldom form UTF-8's sequences by chance, so a few faults are stray bytes.
        text = sample.decode(errors="replace")
        faults = text.count("\ufffd")
        if faults > sum(not c.isascii() for c in text) - faults or faults > 3:
            return code_page or _guessed(sample)
    return "utf-8-sig"


def _guessed(sample: bytes) -> str:
    """Lone accents among plain letters are Western. A header is too short for a detector."""
    import charset_normalizer

    def accents(encoding: str) -> float:
        usual, text = "äöüßéèêàâçñáíóúãõåøæìòùîôû", sample.decode(encoding, "ignore")
        return sum(1 if c in usual else 0.5 * (c.lower() in usual) for c in text)

    if not re.search(rb"[\x80-\xff]{3}", sample):
        return max(WESTERN, key=accents)
    best = charset_normalizer.from_bytes(sample, cp_isolation=DETECTED).best()
    return best.encoding if best else "cp1252"
