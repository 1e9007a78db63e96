"""Text as the bytes of the file that it came from: the same encoding, and the same line ends."""

import codecs
import re
from collections import Counter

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
    lines = _LINE.findall(original[len(mark) :].decode(encoding))
    own = dict(lines)
    usual = Counter(end for _, end in lines).most_common(1)[0][0] if lines else "\n"
    ended = _LINE.sub(lambda line: line[1] + own.get(line[1], usual), text)
    try:
        if decode(content := mark + ended.encode(encoding)) == text:
            return content
    except UnicodeError:
        pass
    return ended.encode()  # its code page lacks a character, or would be taken for another
