"""Fills each `<!-- table: NAME -->` of the manual with options or keys, from the code."""

import re
from collections.abc import Iterable, Sequence

from manual import DOCS, study_keys
from slopewise.errors import option as flag
from slopewise.studies import option_table
from slopewise.studies.keywords import choices, sentence

MARK = re.compile(r"(<!-- table: (.+) -->\n)(?:\n(?:\|.*\n)+)?")


def write() -> None:
    for page in DOCS.rglob("*.md"):
        if (new := filled(text := page.read_text("utf-8"))) != text:
            page.write_text(new, "utf-8")


def filled(text: str) -> str:
    return MARK.sub(lambda mark: f"{mark[1]}\n{table(mark[2])}", text)


def table(name: str) -> str:
    """NAME is a group of options, or some paths in a study file, as `study_keys.rows` takes."""
    if name.endswith("Options"):
        return _markdown(("Option", "Default", "Meaning"), _options(name))
    rows = [row for path in name.split(", ") for row in study_keys.rows(path)]
    return _markdown(("Key", "Default", "Values", "Meaning"), rows)


def _options(group: str) -> Iterable[Sequence[str]]:
    for name, (_, option) in option_table.rows(getattr(option_table, group)).items():
        usage = " ".join(filter(None, [flag(name), option.placeholder]))
        meaning, colon, words = sentence(name).rpartition(": ")
        if choices(name):
            words = re.sub(r"\b(?!or\b)([\w-]+)", r"`\1`", words)
        yield f"`{usage}`", option.default, f"{meaning}{colon}{words}"


def _markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |\n" for row in (headings, *rows)]
    return lines[0] + "|---" * len(headings) + "|\n" + "".join(lines[1:])
