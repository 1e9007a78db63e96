"""Finished solves in SQLite: one record for each chunk, appended and never changed."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.errors import InputError
from slopewise.notices import notices
from slopewise.results import plain
from slopewise.studies.runs.corrections import (
    CORRECTIONS,
    Correction,
    earlier_result,
    kept_name,
    warning,
    with_new_defaults,
)
from slopewise.studies.runs.database import (
    APPLICATION,
    FLOAT,
    FORMAT,
    KEY,
    OPTIONAL_TABLES,
    TABLES,
    Database,
    Keys,
    checksum_of,
)

MOST_DIFFERENCES = 3  # of the inputs, in a message
SMALL_INPUT = 32  # columns; inputs up to this are always kept
LARGE_INPUT_BYTES = 100 * 2**20  # of larger inputs, those that fail are kept, up to this in all


def row_keys(name: str, u: Floats) -> Keys:
    """The first 16 bytes of SHA-256 of the name, a zero byte, and the row."""
    prefix, rows = name.encode() + b"\0", u.astype(FLOAT, copy=False)
    digests = b"".join([hashlib.sha256(prefix + row.tobytes()).digest()[:16] for row in rows])
    return np.frombuffer(digests, KEY)


class Store:
    """What earlier runs solved, to look up, and a place for what this one solves."""

    def __init__(
        self,
        folder: Path,
        identity: Mapping[str, Any],
        inputs: Mapping[str, Any] | None = None,
        corrections: Sequence[Correction] = (),
    ):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"The folder {folder} cannot be made ({error.strerror}). Choose another."
            ) from None
        self._file = Database(folder)
        try:
            self._claim(
                json.loads(json.dumps(plain(identity), default=str)), inputs or {}, corrections
            )
            self._mixed = self._file.warnings()
            self._corrected = [each.warning for each in self._file.revisions() if each.warning]
        except BaseException:
            self.close()
            raise

    @property
    def warnings(self) -> list[str]:
        return notices("corrected")(*self._corrected) + notices("mixed-run")(*self._mixed)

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
        if self._if_changed:
            self._correct_slightly()
        kept = np.ones(len(u), dtype=bool)
        if u.shape[1] > SMALL_INPUT:
            kept = outputs[:, 0] < 0
            kept &= np.cumsum(kept) * u[0].nbytes <= LARGE_INPUT_BYTES - self._input_bytes
            self._input_bytes += int(kept.sum()) * u[0].nbytes
        blobs = [a.tobytes() for a in (keys, outputs.astype(FLOAT), kept, u[kept].astype(FLOAT))]
        statement = "INSERT INTO chunks VALUES (NULL, ?, ?, ?, ?, ?, ?)"
        self._file.run(statement, name, *blobs, checksum_of(name, blobs))

    def elements(self, name: str, now: int) -> int:
        """The size of the mesh that this model was first solved on."""
        if name not in (known := self._file.meshes()):
            stated = json.loads(self._earlier or "{}").get("elements") if not name else None
            known[name] = stated if type(stated) is int else now
            self._file.append("meshes", name, known[name])
        return known[name]

    def record(self, key: str) -> bytes | None:
        return self._file.record(key)

    def add_record(self, key: str, record: bytes) -> None:
        self._file.append("records", key, record, checksum_of(key, [record]))

    def warn(self, text: str) -> None:
        """Keep a warning about the stored solves for every later run. The first one is enough."""
        if not self._mixed:
            self._file.append("warnings", text)
            self._mixed.append(text)

    def _claim(
        self, identity: dict[str, Any], inputs: Mapping[str, Any], corrections: Sequence[Correction]
    ) -> None:
        file = self._file
        file.run("BEGIN EXCLUSIVE")
        if (state := file.run("PRAGMA quick_check(1)")[0][0]) != "ok":
            raise file.damaged(state.splitlines()[-1])
        self._index()
        stored, revision = file.identity(), file.revisions()[-1].number
        due = list(corrections)
        if stored:
            is_other = stored.get("study") != identity.get("study")
            due = [
                each
                for each in due
                if each.revision > revision
                and (not each.rereads or (is_other and each.explains(file.inputs(), inputs)))
            ]
        is_slight = bool(stored) and all(each.is_slight for each in due)
        self._if_changed, due = (due, []) if is_slight else ([], due)
        self._earlier = earlier_result(file.path.parent, stored) if stored and not due else None
        if stored:
            _require_same(file, with_new_defaults(stored, identity, due), identity, inputs)
            _require_known(file.path, revision)
        for statement in TABLES if file.is_new else ():
            file.run(statement)
        # A record's key holds all that it depends on, so it suits any run.
        for table in ["inputs"] if stored else OPTIONAL_TABLES.keys() - {"records"}:
            file.run(f"DROP TABLE IF EXISTS {table}")
        for name, value in inputs.items():
            file.append("inputs", name, json.dumps(value))
        if due:
            self._begin_revision(stored, revision, due)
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

    def _begin_revision(self, stored: dict[str, Any], old: int, due: Sequence[Correction]) -> None:
        """No solve from before it is reused, so that models are never mixed."""
        file = self._file
        earlier = earlier_result(file.path.parent, stored) if stored else None
        self._keep_result(earlier, old)
        [(first,)] = file.run("SELECT coalesce(max(id), 0) + 1 FROM chunks")
        changes_model = any(each.changes_model for each in due)
        text = warning(earlier, old, due) if stored else None
        file.append("revisions", due[-1].revision, first, changes_model, text, earlier)
        for table in ("warnings", "meshes"):  # they were of the earlier solves
            file.run(f"DROP TABLE IF EXISTS {table}")
        self._index()

    def _correct_slightly(self) -> None:
        """A finished run that needs a new solve has left its path. Its solves still hold."""
        due, self._if_changed, last = self._if_changed, [], self._file.revisions()[-1]
        self._keep_result(self._earlier, last.number)
        text = self._earlier and warning(self._earlier, last.number, due)
        self._file.append(
            "revisions", due[-1].revision, last.first_chunk, False, text, self._earlier
        )
        self._corrected += [text] if text else []

    def _keep_result(self, earlier: str | None, revision: int) -> None:
        if earlier is None:
            return
        path = self._file.path.parent / kept_name(revision)
        try:
            path.write_text(earlier, "utf-8")
        except OSError as error:
            raise InputError(
                f"The earlier result cannot be kept in {path} ({error.strerror}). Mend that, or "
                "choose another folder."
            ) from None

    def _index(self) -> None:
        keys = [np.empty(0, KEY)]
        self._numbers, self._input_bytes = [], 0
        for chunk in self._file.chunks(self._file.revisions()[-1].first_chunk):
            keys.append(chunk.keys)
            self._numbers.append(chunk.id)
            self._input_bytes += chunk.inputs.nbytes
        self._starts = np.cumsum([len(part) for part in keys])
        self._keys, self._positions = np.unique(np.concatenate(keys), return_index=True)


def _require_same(
    file: Database, stored: dict[str, Any], wanted: dict[str, Any], inputs: Mapping[str, Any]
) -> None:
    differences = list(_differences(stored, wanted))
    if stored.get("study") != wanted.get("study") and (there := file.inputs()):
        differences += list(_differences(there, inputs))[:MOST_DIFFERENCES]
    if differences:
        raise InputError(
            f"The store {file.path} belongs to another run: {'; '.join(differences)}. "
            "Repeat that run's command to resume it, or choose another folder."
        )


def _require_known(path: Path, revision: int) -> None:
    if revision > max((each.revision for each in CORRECTIONS), default=0):
        raise InputError(
            f"The store {path} holds results that a later slopewise has corrected. "
            "Upgrade slopewise, or choose another folder."
        )


def _differences(
    stored: Mapping[str, Any], wanted: Mapping[str, Any], place: str = ""
) -> Iterator[str]:
    for name in {**stored, **wanted}:
        there, here = stored.get(name), wanted.get(name)
        if isinstance(there, dict) and isinstance(here, dict):
            yield from _differences(there, here, f"{place}{name}.")
        elif there != here:
            there, here = ("not given" if value is None else value for value in (there, here))
            if len(f"{there}{here}") > 200:
                yield f"the two differ in {place}{name}"
            else:
                yield f"its {place}{name} is {there}, and this one's is {here}"
