"""The files of an import: a study for each section, with its other analyses as cases."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from slopewise.errors import InputError
from slopewise.io.limits import MAX_CASES, MAX_STUDY_BYTES
from slopewise.io.study_file.cases import BASE
from slopewise.io.study_file.writer import DIGITS, case_for, study_text, tidied
from slopewise.io.vendors.analysis import Analysis, Points, Table, distinct_names

_ORDER = ("units", "direction", "model_factor", "analysis", "materials", "zones")
_BOUNDS = "[analysis] keeps its method. For strict bounds, run fs or pf with --solver fem."
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)")  # names that Windows keeps


def slug(text: str, otherwise: str) -> str:
    """A name that is safe for a file, and needs no quotes as an option."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).lower())
    own = "-".join(words).encode()[:60].decode(errors="ignore").strip("-")
    return f"{own}-{otherwise}" if _DEVICES.fullmatch(own) else own or otherwise


@dataclass
class Files:
    """Their names and texts, before any is written."""

    stem: str
    heading: str
    texts: dict[str, str] = field(default_factory=dict)
    _by_text: dict[str, str] = field(default_factory=dict)

    def table_of(self, analysis: Analysis) -> Table:
        """As it will be written. Each table of points becomes a file, and equal ones share it."""
        table = tidied(self._with_files(analysis.table, None))
        return {key: table[key] for key in (*_ORDER, *table) if key in table}

    def _with_files(self, value: Any, key: str | None) -> Any:
        if isinstance(value, dict):
            return {k: self._with_files(each, k) for k, each in value.items()}
        if not isinstance(value, Points):
            return value
        rows = (",".join(f"{x:.{DIGITS}g}" for x in row) for row in value.rows.tolist())
        text = "\n".join([f"x,y,{value.heading}", *rows, ""])
        name = f"{self.stem}-tables/{value.heading}-{len(self._by_text) + 1}.csv"
        name = self._by_text.setdefault(text, name)
        self.texts[name] = text
        return name if key == "pore_pressure" else {"points": name}

    def add_studies(
        self, analyses: Sequence[Analysis], tables: Sequence[Table]
    ) -> list[tuple[str, str | None]]:
        """The file and the case of each analysis."""
        groups: dict[str, list[list[int]]] = {}
        for index, table in enumerate(tables):
            lists = groups.setdefault(repr((table.get("units"), table["zones"])), [[]])
            lists += [[]] if len(lists[-1]) > MAX_CASES else []
            lists[-1].append(index)
        every = [each for lists in groups.values() for each in lists]
        labels = (slug(f"{self.stem[:25]} {analyses[each[0]].title}", "study") for each in every)
        places: dict[int, tuple[str, str | None]] = {}
        for name, members in zip(
            distinct_names(labels) if len(every) > 1 else [self.stem], every, strict=True
        ):
            cases = distinct_names((_case_name(analyses[i]) for i in members[1:]), [BASE])
            own = dict(zip(cases, members[1:], strict=True))
            self.texts[f"{name}.toml"] = self._text(analyses, tables, members[0], own)
            places |= {i: (f"{name}.toml", case) for case, i in [(None, members[0]), *own.items()]}
        return [places[index] for index in range(len(tables))]

    def _text(
        self,
        analyses: Sequence[Analysis],
        tables: Sequence[Table],
        base: int,
        cases: dict[str, int],
    ) -> str:
        table = {"format": 1, "title": _one_line(analyses[base].title), **tables[base]}
        comments: dict[tuple[str, ...], Sequence[str]] = {
            (): [self.heading, _BOUNDS, *_notes(analyses[base])]
        }
        for name, index in cases.items():
            own = {"title": _one_line(analyses[index].title)} | case_for(
                tables[base], tables[index]
            )
            table.setdefault("cases", {})[name] = own
            comments["cases", name] = list(_notes(analyses[index]))
        text = study_text(table, comments)
        if len(text) > MAX_STUDY_BYTES:
            raise InputError("Its study would be too large. Save a copy with fewer analyses.")
        return text

    def write(self, folder: Path) -> None:
        """All of them, or none. A file that is there already is kept, and must be the same."""
        used = "".join(text for name, text in self.texts.items() if name.endswith(".toml"))
        wanted = {n: x for n, x in self.texts.items() if n.endswith(".toml") or f'"{n}"' in used}
        paths = {folder / name: text.encode() for name, text in wanted.items()}
        written: list[Path] = []
        try:
            for path, content in paths.items():
                is_linked = path.is_symlink() or (
                    path.parent != folder and path.parent.is_symlink()
                )
                if is_linked or (path.exists() and path.read_bytes() != content):
                    raise InputError(
                        f"{path} is there already, and is not overwritten. Give another --out."
                    )
            for path in (each for each in paths if not each.exists()):
                path.parent.mkdir(parents=True, exist_ok=True)
                with open(path, "xb") as file:
                    written.append(path)
                    file.write(paths[path])
        except OSError as error:
            for path in written:
                path.unlink(missing_ok=True)
            raise InputError(
                f"The studies cannot be written in {folder} ({error.strerror})."
            ) from None


def _case_name(analysis: Analysis) -> str:
    return slug(analysis.name, "case") + (f"-{analysis.step}" if analysis.step else "")


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:200]


def _notes(analysis: Analysis) -> Iterator[str]:
    for each in analysis.stored[-4:]:
        flags = "".join(
            f" --{key.replace('_', '-')}={','.join(f'{x:.{DIGITS}g}' for x in value)}"
            for key, value in each.surface.items()
            if key != "surface"
        )
        how = f"--solver {each.solver}{flags}" if each.solver else each.method
        yield f"Stored factor: {each.factor:.3f}, by {how}" + (
            f". It is stale: {each.stale}." * bool(each.stale)
        )
    if analysis.left_out:
        yield f"Left out: {'; '.join(analysis.left_out)}."
    yield from (f"Not confirmed: {each}" for each in analysis.guesses)
