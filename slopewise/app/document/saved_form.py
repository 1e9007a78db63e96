"""Text as the bytes of the file that it came from: the same encoding, and the same line ends."""

import codecs
import re
from collections import Counter
from difflib import SequenceMatcher

from slopewise.io.encoding import decode, encoding_of

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_LINE = re.compile("([^\r\n]*)(\r*\n|\r)")


def as_saved(text: str, original: bytes) -> bytes:
    if decode(original) == text:
        return original
    mark = next((each for each in _MARKS if original.startswith(each)), b"")
    encoding = _MARKS.get(mark) or encoding_of(original)
    ended = _with_ends(text, original[len(mark) :].decode(encoding))
    try:
        if decode(content := mark + ended.encode(encoding)) == text:
            return content
    except UnicodeError:
        pass
    return ended.encode()  # its code page lacks a character, or would be taken for another


def _with_ends(text: str, original: str) -> str:
    """A line that stays, or that replaces another, ends as it did. A new one ends as most do."""
    old, (*lines, last) = _LINE.findall(original), text.split("\n")
    counts = Counter(end for _, end in old)
    ends = [max(counts, key=counts.__getitem__, default="\n")] * len(lines)
    if len(counts) > 1:
        steps = SequenceMatcher(None, [line for line, _ in old], lines).get_opcodes()
        for _, old_start, old_stop, start, stop in steps:
            for index, (_, end) in zip(range(start, stop), old[old_start:old_stop], strict=False):
                ends[index] = end
    return "".join(map(str.__add__, lines, ends)) + last
