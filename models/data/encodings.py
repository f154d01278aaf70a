"""Finds the encoding of a text file.

Unicode can be told from the bytes. Any other file is in a *code page*, one of the older encodings
for a single script, which can only be guessed.
"""

import codecs
import re
from itertools import islice

from ..common.errors import require_name

#: Python's name for each code page that a user may choose, and its label on a page.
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
#: `_guess_code_page` chooses among these by how many of `WESTERN_ACCENTS` each one finds.
WESTERN_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
WESTERN_ACCENTS = "äöüßéèêàâçñáíóúãõåøæìòùîôû"
#: The code pages that the detector, the library charset_normalizer, can tell apart in a few lines.
DETECTABLE_CODE_PAGES = [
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
#: Zero bytes, which betray UTF-16 or a binary file, are counted in this many first bytes.
SNIFFED_BYTES = 4000
#: A code page is guessed from up to this many lines that are not ASCII.
SAMPLE_LINES = 200
#: Those lines are sought in this many bytes at the start of the file.
SAMPLE_BYTES = 2**22
#: A sample of UTF-8 may have this many bytes that do not decode.
MAX_STRAY_BYTES = 3


def encoding_of(content: bytes, code_page: str | None = None) -> str:
    """Returns Python's name for a file's encoding.

    `code_page` replaces the guess for a file that is not Unicode, and never overrules Unicode.
    """
    if code_page is not None:
        require_name(code_page, CODE_PAGES, "encoding")
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a byte order mark, UTF-16 shows by the zero byte in each digit and plain letter.
    start = content[:SNIFFED_BYTES]
    even_zeros = start[::2].count(0)
    odd_zeros = start[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(start) / 8:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    try:
        content.decode()
    except UnicodeDecodeError:
        sample = _lines_beyond_ascii(content)
        if not _is_utf8_with_stray_bytes(sample):
            return code_page or _guess_code_page(sample)
    return "utf-8-sig"


def _lines_beyond_ascii(content: bytes) -> bytes:
    """Returns a sample of the lines that are not ASCII, since only those show the encoding."""
    lines = (line for line in content[:SAMPLE_BYTES].splitlines() if not line.isascii())
    return b"\n".join(dict.fromkeys(islice(lines, SAMPLE_LINES)))


def _is_utf8_with_stray_bytes(sample: bytes) -> bool:
    """Returns whether a sample is UTF-8, apart from a few bytes that do not decode.

    It must have at least as many sound characters beyond ASCII as it has faults. That is proof
    enough, because other encodings seldom form UTF-8's sequences by chance.
    """
    text = sample.decode(errors="replace")
    faults = text.count("\N{REPLACEMENT CHARACTER}")
    sound_characters = sum(not character.isascii() for character in text) - faults
    return faults <= min(sound_characters, MAX_STRAY_BYTES)


def _guess_code_page(sample: bytes) -> str:
    """Returns the likeliest code page.

    Lone accents among plain letters are Western. They are judged here, because a header is too
    short for a detector. Runs of bytes beyond ASCII are another script, and go to the detector.
    """
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return max(WESTERN_CODE_PAGES, key=lambda code_page: _count_accents(sample, code_page))

    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=DETECTABLE_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _count_accents(sample: bytes, code_page: str) -> float:
    """Returns how many Western accents a code page finds. Capitals are rarer, and count half."""
    count = 0.0
    for character in sample.decode(code_page, "ignore"):
        if character in WESTERN_ACCENTS:
            count += 1
        elif character.lower() in WESTERN_ACCENTS:
            count += 0.5
    return count
