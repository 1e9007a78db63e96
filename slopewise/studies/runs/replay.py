"""Read a stored run without resuming it."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, suggestion
from slopewise.studies.runs.database import FILE_NAME, for_reading

SIDE_MODELS = PILOT, FAILING, FINER, SHARES = "pilot", "failing", "finer", "shares"
PASSES = ("", "pass 2", "pass 3")  # each on a finer shared mesh than the one before
FACE = "one face"  # begins the names of a run that had to be repeated on the study's own face
OBSERVED, AWAY = "observed", "reach"  # begin the names of the runs that follow a section's own
STATIC = "static"  # begins the names of the run with no earthquake, beside that of a displacement


def stored_seed(out: str | os.PathLike[str] | None) -> int | None:
    """The `seed` in the identity of the run stored in this folder, if there is one.

    Parameters
    ----------
    out : str or path
        A run's output folder.

    Returns
    -------
    int or None
    """
    seed = stored_options(out).get("seed")
    return seed if type(seed) is int and seed >= 0 else None


def stored_options(out: str | os.PathLike[str] | None) -> dict[str, Any]:
    """The identity of the run stored in this folder. It is empty if there is none."""
    if out is None or not os.path.isfile(Path(out) / FILE_NAME):
        return {}
    with for_reading(Path(out)) as file:
        return dict(file.identity())


def _is_side_model(name: str, names: Collection[str]) -> bool:
    """Whether a stored model only served the main one, as a pass that a later one replaced did."""
    if name.startswith((OBSERVED, AWAY, STATIC)):
        return True
    if own := [each.removeprefix(FACE).strip() for each in names if each.startswith(FACE)]:
        return not name.startswith(FACE) or _is_side_model(name.removeprefix(FACE).strip(), own)
    if name in PASSES:
        return any(later in names for later in PASSES[PASSES.index(name) + 1 :])
    return any(name == f"{each} {side}".strip() for each in PASSES for side in SIDE_MODELS)


def stored_solves(out: str | os.PathLike[str], name: str | None = None) -> tuple[Floats, Floats]:
    """The stored solves of a run, to replay.

    Above 32 standard normals a store keeps only those of failing samples. Solves of a model that a
    later release corrected are left out.

    Parameters
    ----------
    out : str or path
        A run's output folder.
    name : str, optional
        Which model, in a run that solved several. The error for leaving it out lists them. A
        default `pf` also has "pilot", on a coarser mesh, and "finer", with a row for each group.
        With observations, the default is the run before them.

    Returns
    -------
    u, outputs : ndarray
        The standard normals, (n, dimension), and their outputs, (n, k). The first output is
        the margin: for soil, the factor of safety less 1. Outputs that were not stored, such as the
        gradients of safe samples, are NaN.
    """
    if not os.path.isfile(Path(out) / FILE_NAME):
        raise InputError(f"There is no {FILE_NAME} in {out}. Name a run's output folder.")
    found: dict[str, list[tuple[Floats, Floats]]] = {}
    with for_reading(Path(out)) as file:
        first = max(
            (each.first_chunk for each in file.revisions() if each.changes_model), default=0
        )
        for chunk in file.chunks(first):
            parts = found.setdefault(chunk.name, [])
            if chunk.kept.any() and name in (None, chunk.name):
                parts.append(
                    (chunk.inputs.reshape(chunk.kept.sum(), -1), chunk.outputs[chunk.kept])
                )
    if name is None:  # those that only served the mesh or the shares of risk are had by name
        found = {key: parts for key, parts in found.items() if not _is_side_model(key, found)}
    if found and (len(found) > 1 if name is None else name not in found):
        raise InputError(f"Name one of the models in {out}. {suggestion(name or '', found)}")
    parts = [part for parts in found.values() for part in parts] or [(np.empty((0, 0)),) * 2]
    width = max(g.shape[1] for _, g in parts)
    padded = [
        np.pad(g, [(0, 0), (0, width - g.shape[1])], constant_values=np.nan) for _, g in parts
    ]
    return np.concatenate([u for u, _ in parts]), np.concatenate(padded)
