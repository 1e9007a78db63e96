"""Which program wrote a file, by its contents."""

from contextlib import closing
from pathlib import Path

from slopewise.errors import InputError
from slopewise.io.encoding import decode, read_bytes
from slopewise.io.limits import MAX_ANALYSES, MAX_MEMBER_BYTES, MAX_VENDOR_BYTES, require_within
from slopewise.io.vendors.analysis import Analysis, unexpected_contents
from slopewise.io.vendors.archive import Archive
from slopewise.io.vendors.dstability import reader as dstability
from slopewise.io.vendors.geostudio import reader as geostudio
from slopewise.io.vendors.slide2 import reader as slide2

_KNOWN = "slopewise imports .gsz, .sli, .slim, .slmd and .stix files."
_OTHERS = {
    b"\xd0\xcf\x11\xe0": "a compound document, as the earliest programs wrote",
    b"%PDF": "a PDF",
    b"version https://git-lfs": "only a Git LFS pointer to the file",
    b"<!doctype html": "a web page, saved in place of the file",
    b"<html": "a web page, saved in place of the file",
}


def read_model(path: Path) -> tuple[str, list[Analysis]]:
    """The program's name, and the analyses of slope stability."""
    with unexpected_contents():
        program, analyses = _of_zip(path) if _start(path).startswith(b"PK") else _of_text(path)
    require_within(len(analyses), MAX_ANALYSES, "analyses", "Save a copy with fewer.")
    return program, analyses


def _start(path: Path) -> bytes:
    try:
        if path.is_file() and path.stat().st_size > MAX_VENDOR_BYTES:
            raise InputError(
                f"The file is larger than the limit of {MAX_VENDOR_BYTES / 2**20:g} MB. Save a "
                "copy with fewer analyses, or without its results."
            )
        with open(path, "rb") as file:
            return file.read(400)
    except (OSError, ValueError):
        return read_bytes(path, 1)  # which says why


def _of_zip(path: Path) -> tuple[str, list[Analysis]]:
    with closing(Archive(path)) as archive:
        if "soils.json" in archive:
            return "D-Stability", dstability.read(archive)
        if archive.names(end=".slmm") or archive.names(end=".sli"):
            return "Slide2", slide2.read_zip(archive, path)
        models = [name for name in archive.names(end=".xml") if "/" not in name]
        for name in models[:5]:
            if (root := archive.xml(name)).tag == "GSIData":
                return "GeoStudio", geostudio.read(archive, root)
        held = ", ".join(repr(name[:40]) for name in archive.names()[:4]) or "nothing"
        raise InputError(f"This zip holds no model of a slope, but {held}. {_KNOWN}")


def _of_text(path: Path) -> tuple[str, list[Analysis]]:
    start = _start(path).lstrip().lower()
    for mark, what in _OTHERS.items():
        if start.startswith(mark.lower()):
            raise InputError(f"This is {what}. {_KNOWN}")
    if path.suffix.lower() == ".dxf":
        raise InputError(
            "A drawing has no soils. Write a study that gives them, and name this file in it: "
            f'under [geometry], file = "{path.name}".'
        )
    content = read_bytes(path, MAX_MEMBER_BYTES)
    if b"d-settlement" in start or b"msettle" in start:
        raise InputError("This is a file of D-Settlement, which also uses .sli, and not of Slide2.")
    if b"model description:" not in content[:20_000].replace(b"\0", b""):
        raise InputError(f"This is neither a zip nor the text of a Slide2 model. {_KNOWN}")
    return "Slide2", slide2.read_text(decode(content), path)
