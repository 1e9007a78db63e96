"""Finished solves in SQLite: one record for each chunk, appended and never changed."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.errors import InputError, suggestion
from slopewise.results import plain
from slopewise.studies.runs.database import (
    APPLICATION,
    FILE_NAME,
    FLOAT,
    FORMAT,
    KEY,
    TABLES,
    Database,
    Keys,
    checksum_of,
)

SMALL_INPUT = 32  # columns; inputs up to this are always kept
LARGE_INPUT_BYTES = 100 * 2**20  # of larger inputs, those that fail are kept, up to this in all


def row_keys(name: str, u: Floats) -> Keys:
    """The first 16 bytes of SHA-256 of the name, a zero byte, and the row."""
    prefix, rows = name.encode() + b"\0", u.astype(FLOAT, copy=False)
    digests = b"".join([hashlib.sha256(prefix + row.tobytes()).digest()[:16] for row in rows])
    return np.frombuffer(digests, KEY)


class Store:
    """What earlier runs solved, to look up, and a place for what this one solves."""

    def __init__(self, folder: Path, identity: Mapping[str, Any]):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"The folder {folder} cannot be made ({error.strerror}). Choose another."
            ) from None
        self._file = Database(folder)
        try:
            self._claim(json.loads(json.dumps(plain(identity), default=str)))
            self.warnings = self._file.warnings()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    def find(self, keys: Keys) -> Iterator[tuple[Ints, Floats]]:
        """Indices into `keys` that an earlier run solved, and their outputs, a chunk at a time."""
        if not len(self._keys):
            return
        nearest = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        rows = np.flatnonzero(self._keys[nearest] == keys)
        positions = self._positions[nearest[rows]]
        rows, positions = rows[np.argsort(positions)], np.sort(positions)
        owners = np.searchsorted(self._starts, positions, side="right") - 1
        for owner, first, count in zip(
            *np.unique(owners, return_index=True, return_counts=True), strict=True
        ):
            part = slice(first, first + count)
            outputs = self._file.chunk(self._numbers[owner]).outputs
            yield rows[part], outputs[positions[part] - self._starts[owner]]

    def add(self, name: str, keys: Keys, u: Floats, outputs: Floats) -> None:
        kept = np.ones(len(u), dtype=bool)
        if u.shape[1] > SMALL_INPUT:
            kept = outputs[:, 0] < 0
            kept &= np.cumsum(kept) * u[0].nbytes <= LARGE_INPUT_BYTES - self._input_bytes
            self._input_bytes += int(kept.sum()) * u[0].nbytes
        blobs = [a.tobytes() for a in (keys, outputs.astype(FLOAT), kept, u[kept].astype(FLOAT))]
        statement = "INSERT INTO chunks VALUES (NULL, ?, ?, ?, ?, ?, ?)"
        self._file.run(statement, name, *blobs, checksum_of(name, blobs))

    def warn(self, text: str) -> None:
        """Keep a warning about the stored solves for every later run. The first one is enough."""
        if not self.warnings:
            self._file.warn(text)
            self.warnings.append(text)

    def _claim(self, identity: dict[str, Any]) -> None:
        file = self._file
        file.run("BEGIN EXCLUSIVE")
        if (state := file.run("PRAGMA quick_check(1)")[0][0]) != "ok":
            raise file.damaged(state.splitlines()[-1])
        self._index()
        if self._numbers:
            _require_same(file.path, file.identity(), identity)
        for statement in TABLES if file.is_new else ():
            file.run(statement)
        # Always a write, so that a folder that is read-only is found before any solve.
        file.run(f"PRAGMA application_id = {APPLICATION}")
        file.run(f"PRAGMA user_version = {FORMAT}")
        file.run("DELETE FROM identity")
        for name, value in identity.items():
            file.run("INSERT INTO identity VALUES (?, ?)", name, json.dumps(value))
        file.run("COMMIT")
        # A commit then survives a kill without waiting for the disk. A power cut may lose the
        # last few, but leaves the file whole.
        file.run("PRAGMA journal_mode = WAL")
        file.run("PRAGMA synchronous = NORMAL")

    def _index(self) -> None:
        keys = [np.empty(0, KEY)]
        self._numbers, self._input_bytes = [], 0
        for chunk in self._file.chunks():
            keys.append(chunk.keys)
            self._numbers.append(chunk.id)
            self._input_bytes += chunk.inputs.nbytes
        self._starts = np.cumsum([len(part) for part in keys])
        self._keys, self._positions = np.unique(np.concatenate(keys), return_index=True)


def _require_same(path: Path, stored: dict[str, Any], wanted: dict[str, Any]) -> None:
    if differences := list(_differences(stored, wanted)):
        raise InputError(
            f"The store {path} belongs to another run: {'; '.join(differences)}. "
            "Repeat that run's command to resume it, or choose another folder."
        )


def _differences(stored: dict[str, Any], wanted: dict[str, Any]) -> Iterator[str]:
    for name in stored | wanted:
        there, here = stored.get(name), wanted.get(name)
        if isinstance(there, dict) and isinstance(here, dict):
            yield from _differences(there, here)
        elif there != here:
            there, here = ("not given" if value is None else value for value in (there, here))
            yield f"its {name} is {there}, and this one's is {here}"


def stored_seed(out: str | os.PathLike[str] | None) -> int | None:
    """The `seed` in the identity of the run stored in this folder, if there is one."""
    if out is None or not os.path.isfile(Path(out) / FILE_NAME):
        return None
    with closing(Database(Path(out))) as file:
        seed = file.identity().get("seed")
    return seed if type(seed) is int and seed >= 0 else None


def stored_solves(out: str | os.PathLike[str], name: str | None = None) -> tuple[Floats, Floats]:
    """The stored inputs, (n, d) standard normals, and their outputs, (n, k), to replay.

    `name` chooses among the functions of a run that wrapped several.
    """
    if not os.path.isfile(Path(out) / FILE_NAME):
        raise InputError(f"There is no {FILE_NAME} in {out}. Name a run's output folder.")
    found: dict[str, list[tuple[Floats, Floats]]] = {}
    with closing(Database(Path(out))) as file:
        for chunk in file.chunks():
            parts = found.setdefault(chunk.name, [])
            if chunk.kept.any() and name in (None, chunk.name):
                parts.append(
                    (chunk.inputs.reshape(chunk.kept.sum(), -1), chunk.outputs[chunk.kept])
                )
    if found and (len(found) > 1 if name is None else name not in found):
        raise InputError(f"Name one of the models in {out}. {suggestion(name or '', found)}")
    parts = [part for parts in found.values() for part in parts] or [(np.empty((0, 0)),) * 2]
    return np.concatenate([u for u, _ in parts]), np.concatenate([g for _, g in parts])
