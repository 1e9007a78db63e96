"""A study file as a plain table."""

import os
import re
import shlex
import tomllib
from pathlib import Path
from typing import Any

from slopewise.errors import InputError, within
from slopewise.io.encoding import decode, read_bytes
from slopewise.io.limits import MAX_STUDY_BYTES

FORMAT = 1
OF_GEOMETRY = (".dxf", ".csv", ".xlsx", ".msh", ".vtu", ".vtk", ".inp")
OF_VENDORS = (".gsz", ".sli", ".slim", ".slmd", ".stix")
OF_SITES = (".ags", ".gef", ".xml")
_WITH_UNIT = re.compile(r"[=,\[]\s*([+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?+) *([^\W\d_][\w/^]*|[°%])")


def read_table(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The file's keys and values, in whatever encoding it was saved. Only `format` is checked."""
    path = Path(path)
    with within(path):
        if path.suffix.lower() in OF_GEOMETRY:
            raise InputError(
                "This is not a study file. Write one that gives the materials, and name this "
                f'file in it: under [geometry], file = "{path.name}".'
            )
        if path.suffix.lower() in OF_VENDORS:
            raise InputError(
                "This is another program's model. Turn it into a study first, with: slopewise "
                f"import {shlex.quote(str(path))} --out studies"
            )
        if path.suffix.lower() in OF_SITES:
            raise InputError(
                "This is not a study file. Write one that gives the section, and name this file "
                f'in it: under [[readings]], file = "{path.name}".'
            )
        table = parse_table(decode(read_bytes(path, MAX_STUDY_BYTES)))
        check_format(table.get("format", FORMAT))
    return table


def check_format(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"The format is {version!r}, which does not exist. Write format = 1.")
    if version > FORMAT:
        raise InputError(
            f"The file is in format {version}, and this slopewise reads up to format {FORMAT}. "
            "Upgrade slopewise."
        )


def parse_table(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(_quote_names(text))
    except RecursionError:
        raise InputError("The brackets are nested too deeply. Check that each is closed.") from None
    except ValueError as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
        shown = f" The line is: {line[:120]}" if line else ""
        raise InputError(f"This is not valid TOML: {error}. {_advice(line)}{shown}") from None


def _quote_names(text: str) -> str:
    """TOML 1.0 wants quotes around a name that is not ASCII, which nobody expects."""

    def quote(header: re.Match[str]) -> str:
        return header[0] if header[2].isascii() else f'{header[1]}"{header[2]}"'

    return re.sub(r"(?m)^([ \t]*\[materials\.)([\w-]+)(?=[.\]])", quote, text)


def _advice(line: str) -> str:
    if not line:
        return "The file may be cut short, or a bracket or quote is not closed."
    if re.search("[\u2018\u2019\u201c\u201d\uff0c\uff1d\u00a0\u3000\u2212]", line):
        return "Retype the quotes, commas, signs and spaces as plain ASCII."
    if spaced := re.match(r"(\[+(?:\w+\.)*)(\w[\w-]*(?: +[\w-]+)+)(.*)", line[:200]):
        quoted = f'{spaced[1]}"{spaced[2]}"{spaced[3]}'
        return f"A name with a space needs quotes: {quoted}."
    if spaced := re.match(r"(\w[\w-]*(?: +[\w-]+)+) *=", line[:200]):
        joined = "_".join(spaced[1].split())
        return f"A name with a space needs quotes, and a key has no space, as in {joined}."
    if unit := _WITH_UNIT.search(re.sub(r'"[^"]*"|#.*', "", line[:500])):
        if unit[2] == "%":
            return f"A number takes no percent sign. Write the fraction, {float(unit[1]) / 100:g}."
        return (
            f"A number takes no unit. Leave out '{unit[2]}', and give the number in the study's "
            'own units: m, kN, kPa and degrees, or with units = "us", ft, lb, psf and degrees.'
        )
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write decimals with a point."
    if re.search(r"\d\s*[;\t]\s*-?\d", line):
        return "Separate the numbers of a list with commas, and write decimals with a point."
    if not re.search(r"[=\[\]]", line):
        return 'Start a remark with #, or give it as title = "...".'
    if "\\" in line:
        return "Write paths with forward slashes."
    return "Text needs quotes, brackets must close, and a key may appear only once."
