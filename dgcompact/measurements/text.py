"""Bytes to text, whatever the encoding and the line ends."""

import codecs
import re
import unicodedata

from dgcompact.errors import DgcompactError
from dgcompact.measurements.blocks import MAX_ROWS

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("utf-8", "cp1252", "cp932", "gbk", "cp949", "big5", "cp850", "cp1253")
_MICRO_UNIT = re.compile("[µμ][AVFm]")
_FULL_WIDTH = re.compile("[\uff01-\uff5e]+")
_PADDING_SHARE = 0.01  # text with more zero bytes than this is not text
_SNIFFED_BYTES = 65_536
_REPLACEMENTS = {
    "\r\r\n": "\n", "\r\n": "\n", "\r": "\n", "\x85": "\n", "\u2028": "\n", "\x0c": "\n",
    "\ufeff": "", "\u200b": "", "\x1a": "",
    "\0": " ", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u3000": " ",
    "\u2212": "-", "\u2013": "-",
}  # fmt: skip


def decode(data: bytes) -> str:
    """The text with plain line ends, spaces and minus signs."""
    encoding = _wide_encoding(data)
    text = data.decode(encoding, errors="replace") if encoding else _decode_narrow(data)
    text = text.rstrip("\0")
    if text.count("\0") > _PADDING_SHARE * len(text):
        raise DgcompactError(
            "this is a binary file of no known format. Export the measurement as text or CSV."
        )
    for old, new in _REPLACEMENTS.items():
        text = text.replace(old, new)
    text = _FULL_WIDTH.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    if text.count("\n") > MAX_ROWS:
        raise DgcompactError(f"it has more than {MAX_ROWS:,} lines. Split it or thin it out.")
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte that goes with each ASCII character.
    head = data[:_SNIFFED_BYTES]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_narrow(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    # Of all that is not ASCII only the micro sign changes a value, so it picks the code page.
    # charset-normalizer guesses from prose, of which a table of numbers has too little.
    head = data[:_SNIFFED_BYTES]
    page = next(
        (page for page in _CODE_PAGES if _MICRO_UNIT.search(head.decode(page, errors="replace"))),
        "cp1252",
    )
    return data.decode(page, errors="replace")


def shown(text: str, limit: int = 60) -> str:
    """Text from a file, quoted and made safe for a one-line message."""
    text = text.strip()
    return repr(text if len(text) <= limit else text[:limit] + "…")
