"""Samples and tables as CSV."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.results import plain
from slopewise.studies.model.protocol import FieldValues, Slope
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.outcome import Outcome
from slopewise.studies.solvers.protocol import factor_of
from slopewise.variables.joint_distribution import free_memory

if TYPE_CHECKING:
    from slopewise.reliability.weighted_samples import Samples

# A surrogate's samples cost nothing, and there may be a million of them.
MOST_REAL_ROWS, MOST_SURROGATE_ROWS = 100_000, 10_000
_BLOCK = 2**21  # values in memory at once


def samples_csv(slope: Slope, result: Outcome) -> bytes:
    """A row for each sample. The weights of a run's failed rows add up to its probability."""
    runs, blocks = result.sampled_runs(), []
    for run in runs:
        headings, lines = _sample_lines(run.slope or slope, run.result, len(runs))
        place = "".join(f"{value!r}," for value in run.place.values())
        blocks += [place + line for line in lines]
        if run.slope:
            free_memory(run.slope.variables)
    return _encoded(_lines([[*runs[0].place, *headings]]) + "".join(blocks))


def _sample_lines(slope: Slope, result: Any, runs: int) -> tuple[list[str], list[str]]:
    """The headings and lines of one of `runs`, which share the file's room."""
    samples, real = result.samples, result.basis == "real model"
    rows, weights = thinned(samples, (MOST_REAL_ROWS if real else MOST_SURROGATE_ROWS) // runs)
    g, on_soil = samples.g[rows], isinstance(slope, SoilSlope)
    columns = {"weight": weights, "failed": g < 0}
    if on_soil:
        name = "factor_over_model_factor" if result.model_factor else "factor_of_safety"
        columns[name] = factor_of(g)
    else:
        columns["margin"] = g
    for mode, margins in zip(result.modes, samples.modes.T, strict=False):
        columns[f"{mode.name}.margin"] = margins[rows]
    columns |= _inputs(slope, samples, rows)
    source = "real model" if real else "surrogate"
    template = f"%d,{source}{',%.9g' * len(columns)}\r\n"
    table = np.column_stack([rows + 1, *columns.values()]).tolist()
    lines = [(template % tuple(row)).replace("nan", "") for row in table]
    return ["sample", "source", *columns], lines


def table_csv(records: Sequence[Any]) -> bytes:
    """The rows of a sweep, comparison or design study, with the keys of their JSON."""
    rows = [dict(_flat(plain(record))) for record in records]
    headings = list(dict.fromkeys(key for row in rows for key in row))
    return _encoded(_lines([headings, *([row.get(key) for key in headings] for row in rows)]))


def thinned(samples: "Samples", most: int) -> tuple[Ints, Floats]:
    """Choose at most `most` evenly spaced rows.

    Failed and safe ones each keep their whole weight.
    """
    failed, held = samples.g < 0, np.zeros(len(samples.g), dtype=bool)
    held[samples.kept] = True
    weights = np.zeros(len(failed))
    chosen = np.zeros(len(failed), dtype=bool)
    for group in (failed, ~failed):
        room = max(most // 2, most - int((~group).sum()))
        rows = np.flatnonzero(group)
        if len(rows) > room:
            rows = np.flatnonzero(group & held) if (group & held).any() else rows
            rows = rows[np.linspace(0, len(rows) - 1, min(room, len(rows))).astype(int)]
        share = samples.weight[rows].sum()
        weights[rows] = samples.weight[rows] * (samples.weight[group].sum() / share if share else 0)
        chosen[rows] = True
    return np.flatnonzero(chosen), weights[chosen]


def _inputs(slope: Slope, samples: "Samples", rows: Ints) -> dict[str, Floats]:
    """NaN in the rows whose inputs were not kept, for want of memory."""
    place = np.full(len(samples.g), -1)
    place[samples.kept] = np.arange(len(samples.kept))
    known, dimension = np.flatnonzero(place[rows] >= 0), slope.variables.dimension
    example = slope.realisation(np.zeros(dimension))
    names = [name for name, _ in _physical(slope, np.zeros((1, dimension)), example)]
    columns = {name: np.full(len(rows), np.nan) for name in names}
    step = max(_BLOCK // slope.variables.cells, 1)
    for start in range(0, len(known), step):
        block = known[start : start + step]
        for name, values in _physical(slope, samples.u[place[rows[block]]], example):
            columns[name][block] = values
    return columns


def _physical(slope: Slope, u: Floats, example: Mapping[str, Any]) -> Iterator[tuple[str, Floats]]:
    """The inputs as the solvers saw them.

    A field is summarised over the cells within its material.
    """
    for name, drawn in slope.variables.values(u).items():
        limits = slope.quantities[name]
        values = np.clip(drawn, limits.lower, limits.upper)
        if not isinstance(field := example[name], FieldValues):
            yield name, values
            continue
        values = values[:, field.inside.ravel()] if field.inside.any() else values
        for summary in ("mean", "min", "max"):
            yield f"{name}.{summary}", getattr(values, summary)(axis=1)


def _flat(row: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in row.items():
        if key.startswith("scale_of_fluctuation") and isinstance(value, list):
            for axis, each in zip(("horizontal", "vertical"), value, strict=True):
                yield from _flat({key.replace("scale_of_fluctuation", f"{axis}_scale"): each})
        elif key.endswith("interval") or key.endswith("bounds"):
            yield from zip((f"{key}_low", f"{key}_high"), value or (None, None), strict=True)
        elif not isinstance(value, list | dict) and key != "mesh_error":  # a table, or null
            yield key, value


def _lines(rows: Sequence[Sequence[Any]]) -> str:
    csv.writer(buffer := io.StringIO()).writerows([map(_inert, row) for row in rows])
    return buffer.getvalue()


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    runs = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if runs else cell


def _encoded(text: str) -> bytes:
    """Excel needs a byte-order mark to read anything but ASCII."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
