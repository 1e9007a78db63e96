"""The one place where bytes become text, however the file was saved."""

import codecs
import re
from itertools import islice
from pathlib import Path

from slopewise.errors import InputError
from slopewise.io.confinement import require_allowed

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_BLOCK = 2**16


def read_bytes(path: Path, limit: int) -> bytes:
    require_allowed(path)
    try:
        with open(path, "rb") as file:
            blocks = iter(lambda: file.read(_BLOCK), b"")  # one read would reserve the whole limit
            content = b"".join(islice(blocks, limit // _BLOCK + 1))
    except FileNotFoundError:
        raise InputError("There is no such file. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"The file cannot be read ({cause}). Check its name and folder.") from None
    if len(content) > limit:
        raise InputError(
            f"The file is larger than the limit of {limit / 2**20:g} MB. "
            "Save only the section to be analysed."
        )
    if not content.strip():
        raise InputError("The file is empty. Save it again.")
    return content


def decode(content: bytes, code_page: str | None = None) -> str:
    """Text with newlines as line ends, from Unicode in any form, or else from a code page.

    Unless it is named, the code page is Windows-1252 or GBK, whichever reads as words. A wrong
    choice can garble a name but never a number.
    """
    encoding = encoding_of(content, code_page)
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        raise InputError(
            f"The file is not valid {encoding} text at byte {getattr(error, 'start', 0):,}. "
            "It may be cut short. Save it again as UTF-8."
        ) from None
    if "\0" in text:
        raise InputError("This is not a text file. Save it as plain text, in UTF-8.")
    return re.sub("\r+\n|\r", "\n", text.replace("\ufeff", "").rstrip("\x1a"))


def encoding_of(content: bytes, code_page: str | None = None) -> str:
    return _unicode_form(content) or code_page or _code_page(content)


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if abs(even - odd) > min(len(content), 4000) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if content.startswith(codecs.BOM_UTF8) or _fits(content, "utf-8") else None


def _code_page(content: bytes) -> str:
    western = _fits(content, "cp1252")
    if _fits(content, "gb18030") and (not western or _reads_as_chinese(content.decode("gb18030"))):
        return "gb18030"
    return "cp1252" if western else "latin-1"


def _fits(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _reads_as_chinese(text: str) -> bool:
    """Western accents read as GBK give rare characters, alone, and mostly inside Latin words."""
    votes = 0
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        codes = [character.encode("gb18030") for character in run[0]]
        common = sum(0xA1 <= code[0] <= 0xD7 and code[1] >= 0xA1 for code in codes)
        beside = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        if len(codes) > 1:
            votes += common or (1 if all(code[1] >= 0x80 for code in codes) else -1)
        else:
            votes += 1 if common and not (len(beside) == 2 and beside.isalpha()) else -1
    return votes > 0
