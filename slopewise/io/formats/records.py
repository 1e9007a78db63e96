"""Records of acceleration: PEER's AT2 files, or two columns of time and acceleration."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from slopewise.arrays import Floats
from slopewise.earthquake.record import GRAVITY, Record
from slopewise.errors import InputError
from slopewise.io.encoding import decode, read_bytes
from slopewise.io.formats import workbooks
from slopewise.io.formats.csv_tables import ways_to_split
from slopewise.io.limits import MAX_RECORD_BYTES, MAX_RECORD_SAMPLES, require_within

NOT_ACCELERATIONS = (".vt2", ".dt2")
STEPS = (1e-5, 1.0)  # s. The least and the greatest that are read
LONG_STEP, HIGH_PEAK, LOW_PEAK = 0.05, 3.0, 1e-3
HEADER_ROWS = 100

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_COUNT_AND_STEP = (
    re.compile(rf"NPTS\W*(\d{{1,12}})\W+DT[^\w.+-]*({_NUMBER})", re.IGNORECASE),
    re.compile(rf"^\W*(\d{{1,12}})[\s,;\"]+({_NUMBER})\W+NPTS", re.IGNORECASE),
)
_HEADINGS = (
    re.compile(r"(?i)[#\s]*(t|time)\s*([(\[_].*)?$"),
    re.compile(r"(?i)(ground )?(a|acc|accel|acceleration)\.?\s*([(\[_].*)?$"),
)
_PER_SECOND_SQUARED = r"\s*/\s*s(?:ec)?\s*(?:\^?2|²|\*\*2|/\s*s(?:ec)?)"
_UNITS = {  # each one's pattern, and its size in m/s2
    "cm/s²": (rf"\bcm{_PER_SECOND_SQUARED}|\bgals?\b", 0.01),
    "mm/s²": (rf"\bmm{_PER_SECOND_SQUARED}", 0.001),
    "m/s²": (rf"\bm{_PER_SECOND_SQUARED}", 1.0),
    "ft/s²": (rf"\bft{_PER_SECOND_SQUARED}", 0.3048),
    "in/s²": (rf"\bin{_PER_SECOND_SQUARED}", 0.0254),
    "percent of g": (r"%\s*g\b", 0.01 * GRAVITY),
}
# A record that a study still holds is not parsed again, as each point of a sweep would do.
_IN_USE: WeakValueDictionary[tuple[str, bytes], Record] = WeakValueDictionary()


class _Series(NamedTuple):
    step: float
    values: Floats
    header: list[str]


def read_record(path: Path) -> Record:
    suffix = workbooks.suffix_of(path)
    if suffix in NOT_ACCELERATIONS:
        raise _not_accelerations("velocities" if suffix == ".vt2" else "displacements")
    if suffix in workbooks.WORKBOOKS + workbooks.OTHER_WORKBOOKS:
        return _record(path.name, _of_columns(path))
    content = read_bytes(path, MAX_RECORD_BYTES)
    if (record := _IN_USE.get(key := (path.name, hashlib.sha256(content).digest()))) is None:
        series = _of_peer(decode(content).split("\n"), suffix == ".at2") or _of_columns(path)
        record = _IN_USE[key] = _record(path.name, series)
    return record


def _of_peer(lines: list[str], is_named_so: bool) -> _Series | None:
    """None if the text has no line that gives NPTS and DT, or has a column of times."""
    marks = (
        (number, found)
        for number, line in enumerate(lines[:HEADER_ROWS], 1)
        for pattern in _COUNT_AND_STEP
        if (found := pattern.search(re.sub(r"(?<=[\s=;]0),(?=\d)", ".", line[:300])))
    )
    if not (mark := next(marks, None)):
        if is_named_so:
            raise InputError("An AT2 file has a line with NPTS and DT, and this has none.")
        return None
    start, count, step = mark[0], int(mark[1][1]), float(mark[1][2])
    _require_few(count)
    has_points = any("." in line for line in lines[start:])
    rows = [
        re.sub(r"(?<=\d)(?=-)|[,;\"]", " ", line if has_points else line.replace(",", ".")).split()
        for line in lines[start:]
    ]
    if (
        not is_named_so
        and count != sum(map(len, rows))
        and len(next(filter(None, rows[5:]), "")) == 2
    ):
        return None
    values = [_number(cell, line) for line, row in enumerate(rows, start + 1) for cell in row]
    if len(values) != count:
        cause = "It may be cut short." if len(values) < count else "It may hold several records."
        raise InputError(f"NPTS is {count:,}, and the file has {len(values):,} values. {cause}")
    return _Series(step, np.array(values), lines[: start - 1])


def _of_columns(path: Path) -> _Series:
    def pairs(rows: workbooks.Rows) -> int:
        try:
            return sum(_is_pair(cells) for _, cells in _pairs(rows, 3 * HEADER_ROWS)[1])
        except InputError:  # another separator may suit the text
            return 0

    counts = {rows: pairs(rows) for rows in ways_to_split(path)}
    if not any(counts.values()):
        raise InputError(
            "This is neither an AT2 file nor two columns of numbers. Give the time in seconds, and "
            "then one component of the acceleration, in g."
        )
    if workbooks.suffix_of(path) in workbooks.WORKBOOKS and sum(map(bool, counts.values())) > 1:
        raise InputError(f'Several sheets hold a record. Name one, as in "{path.name}#Sheet1".')
    header, rows = _pairs(max(counts, key=counts.__getitem__), 2 * MAX_RECORD_SAMPLES)
    _require_few(len(rows))
    for line, cells in rows:
        if len(cells) != 2:
            raise InputError(
                f"line {line}: A row needs a time and an acceleration, and this has {len(cells)} "
                f"cell{'s' if cells[1:] else ''}. Mend it. The file may be cut short."
            )
    times, values = np.array([[_number(x, line) for x in cells] for line, cells in rows]).T
    unit = 1e-3 if re.search(r"[(\[]\s*ms(ec)?\s*[)\]]", " ".join(header[-2:])) else 1.0
    return _Series(unit * _even_step(times, [line for line, _ in rows]), values.copy(), header)


def _pairs(source: workbooks.Rows, most: int) -> tuple[list[str], list[workbooks.Row]]:
    """The lines of the header, and the time and the acceleration in each row below it.

    They are in the columns that are headed so, or else they are a row's only two cells.
    """
    rows = list(islice(source(), most))
    for start, (_, names) in enumerate(rows[:HEADER_ROWS], 1):
        found = [[i for i, x in enumerate(names) if each.match(x)] for each in _HEADINGS]
        if all(len(each) == 1 for each in found) and len(names) == len(rows[-2:][0][1]):
            own = [
                (line, [x[i] for (i,) in found if x[i:] and x[i]]) for line, x in rows[start - 1 :]
            ]
            has_units = len(own) > 1 and not any(map(_is_number, own[1][1]))
            above = [" ".join(cells) for _, cells in (*rows[: start - 1], *own[: 1 + has_units])]
            return above, [row for row in own[1 + has_units :] if row[1]]
    rows = [(line, list(filter(None, cells))) for line, cells in rows]
    first = next((i for i, (_, cells) in enumerate(rows) if _is_pair(cells)), len(rows))
    return [" ".join(cells) for _, cells in rows[:first]], rows[first:]


def _is_pair(cells: list[str]) -> bool:
    return len(cells) == 2 and all(map(_is_number, cells))


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(_NUMBER, _plain(cell)))


def _plain(cell: str) -> str:
    """No record has thousands, so a comma in a cell is its decimal mark. Fortran writes D."""
    return cell.replace(",", ".").replace("\u2212", "-").replace("D", "E")


def _number(cell: str, line: int) -> float:
    try:
        if abs(value := float(_plain(cell))) <= 1e15:
            return value
    except ValueError:
        pass
    raise InputError(f"line {line}: '{cell[:40]}' is not a number.")


def _even_step(times: Floats, lines: Sequence[int]) -> float:
    """Times that were saved with too few decimals for their step may be off by the last one."""
    if len(times) < 2:
        return STEPS[0]  # such a record is refused for its length
    step, steps = (times[-1] - times[0]) / (len(times) - 1), np.diff(times)
    decimals = (n for n in range(10) if np.allclose(times, times.round(n), rtol=0, atol=1e-11))
    last = 10.0 ** -next(decimals, 10)
    usual = float(np.median(steps))
    is_rounded = abs(step - usual) * len(steps) > 1.5 * last and last < step / 3
    allowed = max(0.01 * abs(step), 1.01 * last if is_rounded else 0)
    drift = np.abs(times - times[0] - step * np.arange(len(times)))
    if step > 0 and max(drift.max(), np.abs(steps - usual).max()) <= allowed:
        return float(step)
    worst = int(np.abs(steps - usual).argmax())
    if step <= 0 and np.ptp(steps) <= allowed:
        raise InputError("The times in the first column must rise.")
    raise InputError(
        f"line {lines[worst + 1]}: The time steps are uneven: {times[worst + 1]:.10g} follows "
        f"{times[worst]:.10g}, and the usual step is {usual:.6g}. Resample the record at one step, "
        "or save its times with more decimals."
    )


def _record(name: str, series: _Series) -> Record:
    step, values, header = series
    for words in reversed([line.lower() for line in header]):  # the last has the columns' names
        if re.search(r"\bacc|units? of g\b|[(\[]g('?s)?[)\]]", words):
            break
        if found := re.search(r"veloc|displ|\bvel\b|\bdisp\b|[(\[]c?m/s(ec)?[)\]]", words):
            raise _not_accelerations("displacements" if "disp" in found[0] else "velocities")
    if len(values) < 2 or not values.any():
        raise InputError("The record has no motion: it needs two samples or more, and not all 0.")
    if not STEPS[0] <= step <= STEPS[1]:
        raise InputError(
            f"The time step is {step:g} s. Give the times in seconds, at a step from {STEPS[0]:g} "
            f"to {STEPS[1]:g} s."
        )
    notes = []
    if unit := _stated_unit(header):
        values = values * (_UNITS[unit][1] / GRAVITY)
        notes.append(f"It is in {unit}, and not in g. It is converted to g, before any scale.")
    return Record(name, float(f"{step:.10g}"), values, (*notes, *_warnings(step, values, header)))


def _stated_unit(header: list[str]) -> str | None:
    """That of the last line to name one. An earlier line may quote a peak in another."""
    for words in reversed([line.lower() for line in header]):
        if re.search(r"units? of g\b|[(\[]g('?s)?[)\]]|\bin g\b", words):
            return None
        for unit, (pattern, _) in _UNITS.items():
            if re.search(pattern, words) and not re.search(rf"\d\s*({pattern})", words):
                return unit
    return None


def _warnings(step: float, values: Floats, header: list[str]) -> Iterator[str]:
    peak = np.abs(values).max()
    if not LOW_PEAK <= peak <= HIGH_PEAK:
        yield (
            f"Its peak is {peak:.4g}, so it is probably not in g. Name its unit in the heading, "
            "as in 'acceleration (cm/s2)', or set its peak with pga."
        )
    if len(values) > 20 and abs(values[-1]) > 2 * np.abs(values[:-1]).max():
        yield "Its last value is far the greatest. The file may be cut short within a number."
    if step > LONG_STEP:
        yield f"Its time step of {step:g} s is too long to show an earthquake's peaks."
    if any(re.search(r"(?i)\bvertical\b|,\s*(up|dwn|down|ud)\W*$", line) for line in header):
        yield "It seems to be a vertical component, and is taken as horizontal. Leave it out."


def _require_few(count: int) -> None:
    remedy = "Cut off its quiet ends, or resample it."
    require_within(count, MAX_RECORD_SAMPLES, "samples in the record", remedy)


def _not_accelerations(what: str) -> InputError:
    return InputError(f"This is a record of {what}. Give the accelerations, such as the AT2 file.")
