"""A vendor's zip, read within limits. Nothing in it is ever written to the disk."""

import json
import struct
import zipfile
import zlib
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from slopewise.errors import InputError
from slopewise.io import limits
from slopewise.io.encoding import decode

_BROKEN = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, ValueError)


class Archive:
    """Its members go by names with forward slashes."""

    def __init__(self, path: Path) -> None:
        _require_few_members(path)
        try:
            self._zip = zipfile.ZipFile(path)
        except (*_BROKEN, NotImplementedError):
            raise InputError(
                "The file starts as a zip, but its end is missing or damaged. It is probably cut "
                "short. Copy or save it again."
            ) from None
        self._members = {each.filename.replace("\\", "/"): each for each in self._zip.infolist()}
        self._unpacked = 0

    def close(self) -> None:
        self._zip.close()

    def __contains__(self, name: str) -> bool:
        return name in self._members

    def names(self, start: str = "", end: str = "") -> list[str]:
        return [n for n in self._members if n.startswith(start) and n.lower().endswith(end)]

    def read(self, name: str, limit: int = limits.MAX_MEMBER_BYTES) -> bytes:
        if name not in self._members:
            raise InputError(f"The zip lacks {name[:120]}. Save the model again.")
        member = self._members[name]
        self._unpacked += member.file_size
        for size, most in ((member.file_size, limit), (self._unpacked, limits.MAX_VENDOR_UNPACKED)):
            if size > most:
                raise InputError(
                    f"With {name[:120]} the zip unpacks past the limit of {most / 2**20:g} MB. "
                    "Save a copy with fewer analyses, or without its results."
                )
        if member.flag_bits & 1:
            raise InputError("The zip has a password. Save the model without one.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name[:120]} is packed in an unusual way. Save the model again.")
        try:
            with self._zip.open(member) as file:
                return file.read(member.file_size + 1)  # a stated size may be false
        except (*_BROKEN, NotImplementedError):
            raise InputError(f"{name[:120]} is damaged in the zip. Save the model again.") from None

    def text(self, name: str) -> str:
        return decode(self.read(name))

    def json(self, name: str) -> Any:
        content = self.read(name, limits.MAX_JSON_BYTES)
        try:
            return json.loads(content.decode("utf-8-sig", "replace"))
        except (ValueError, RecursionError) as error:
            raise InputError(f"{name[:120]} is not valid JSON: {str(error)[:120]}.") from None

    def xml(self, name: str) -> Element:
        """A document type is refused, so no entity is ever expanded."""
        builder, parser, depth = TreeBuilder(), expat.ParserCreate(), [0]

        def start(tag: str, attributes: dict[str, str]) -> None:
            depth[0] += 1
            limits.require_within(depth[0], limits.MAX_XML_DEPTH, "levels of XML", "It is damaged.")
            builder.start(tag, attributes)

        def end(tag: str) -> None:
            depth[0] -= 1
            builder.end(tag)

        def refuse(*_: Any) -> None:
            raise InputError(f"{name[:120]} declares a document type, which no model has.")

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse
        content = self.read(name, limits.MAX_XML_BYTES)
        limits.require_within(content.count(b"<"), limits.MAX_XML_TAGS, "tags of XML", "Split it.")
        try:
            parser.Parse(content, True)
        except (expat.ExpatError, LookupError) as error:
            raise InputError(f"{name[:120]} is not valid XML: {error}.") from None
        return builder.close()


def _require_few_members(path: Path) -> None:
    """From the size of the zip's directory, before that is read."""
    with open(path, "rb") as file:
        file.seek(max(path.stat().st_size - 70_000, 0))
        tail = file.read()
    if (end := tail.rfind(b"PK\x05\x06")) >= 0 and len(tail) >= end + 16:
        count, size = struct.unpack_from("<HI", tail, end + 10)
        if max(count, size / 200) > limits.MAX_VENDOR_MEMBERS:
            raise InputError(
                f"The zip has more than the limit of {limits.MAX_VENDOR_MEMBERS:,} members. Save a "
                "copy with fewer analyses or time steps."
            )
