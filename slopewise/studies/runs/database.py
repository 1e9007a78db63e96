"""The store's SQLite file: its format, its lock, and what its faults mean to a user."""

import json
import os
import shutil
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from slopewise.arrays import Floats
from slopewise.errors import InputError

Keys = NDArray[np.bytes_]

FILE_NAME = "solves.sqlite"
FORMAT = 1
APPLICATION = int.from_bytes(b"slpw")
KEY = np.dtype("S16")
FLOAT = np.dtype("<f8")
TABLES = (
    "CREATE TABLE identity (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE chunks (id INTEGER PRIMARY KEY, name TEXT NOT NULL, keys BLOB NOT NULL, "
    "outputs BLOB NOT NULL, kept BLOB NOT NULL, inputs BLOB NOT NULL, checksum INTEGER NOT NULL)",
)
# Made on first need, so a store without them is still whole in this format.
OPTIONAL_TABLES = {
    "warnings": "text TEXT NOT NULL",
    "inputs": "name TEXT NOT NULL, value TEXT NOT NULL",
    "meshes": "name TEXT NOT NULL, elements INTEGER NOT NULL",
    "revisions": "number INTEGER NOT NULL, first_chunk INTEGER NOT NULL, "
    "changes_model INTEGER NOT NULL, warning TEXT, earlier_result TEXT",
    "records": "key TEXT NOT NULL, record BLOB NOT NULL, checksum INTEGER NOT NULL",
}


class Revision(NamedTuple):
    """The chunks from `first_chunk` on were solved after the correction with this number."""

    number: int = 0
    first_chunk: int = 0
    changes_model: bool = False
    warning: str | None = None
    earlier_result: str | None = None


@dataclass(frozen=True)
class Chunk:
    id: int
    name: str
    keys: Keys
    outputs: Floats
    kept: NDArray[np.bool_]
    inputs: Floats  # of the kept rows, flat


class Database:
    """The open database, locked against every other run until it is closed."""

    def __init__(self, folder: Path):
        self.path = folder / FILE_NAME
        self._lock = Lock()
        with self._faults_explained():
            self._connection = sqlite3.connect(
                self.path, timeout=0.5, isolation_level=None, check_same_thread=False
            )
        try:
            self.run("PRAGMA locking_mode = EXCLUSIVE")
            self.is_new = not self.run("SELECT name FROM sqlite_master")
            if not self.is_new:
                self._check_format()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._connection.close()

    def run(self, statement: str, *values: Any) -> list[Any]:
        with self._lock, self._faults_explained():
            return self._connection.execute(statement, values).fetchall()

    def identity(self) -> dict[str, Any]:
        if self.is_new or not self.run("SELECT id FROM chunks LIMIT 1"):
            return {}  # a run that solved nothing has no claim on the folder
        try:
            return {name: json.loads(text) for name, text in self.run("SELECT * FROM identity")}
        except (ValueError, TypeError):
            raise self.damaged("its identity cannot be read") from None

    def warnings(self) -> list[str]:
        return [str(text) for (text,) in self._rows("warnings")]

    def inputs(self) -> dict[str, Any]:
        """The study, field by field. Stores of release 0.2.0 have only its fingerprint."""
        try:
            return {name: json.loads(text) for name, text in self._rows("inputs")}
        except (ValueError, TypeError):
            raise self.damaged("its inputs cannot be read") from None

    def meshes(self) -> dict[str, int]:
        return dict(self._rows("meshes"))

    def record(self, key: str) -> bytes | None:
        """One that fails its checksum is as good as missing, since it can be made again."""
        rows = self._rows("records", "WHERE key = ?", key)
        intact = (x for _, x, check in rows if type(x) is bytes and check == checksum_of(key, [x]))
        return next(intact, None)

    def revisions(self) -> list[Revision]:
        """Oldest first. Every store starts at revision 0."""
        return [Revision(), *(Revision(*row) for row in self._rows("revisions"))]

    def append(self, table: str, *values: Any) -> None:
        self.run(f"CREATE TABLE IF NOT EXISTS {table} ({OPTIONAL_TABLES[table]})")
        self.run(f"INSERT INTO {table} VALUES ({', '.join('?' * len(values))})", *values)

    def chunks(self, first: int = 0) -> Iterator[Chunk]:
        statement = "SELECT id FROM chunks WHERE id >= ? ORDER BY id"
        numbers = [] if self.is_new else self.run(statement, first)
        return (self.chunk(number) for (number,) in numbers)

    def chunk(self, number: int) -> Chunk:
        try:
            [(_, name, *blobs, checksum)] = self.run("SELECT * FROM chunks WHERE id = ?", number)
            intact = checksum == checksum_of(name, blobs)
        except (ValueError, TypeError, AttributeError) as error:
            if isinstance(error, InputError):
                raise
            intact = False
        if not intact:
            raise self.damaged(f"chunk {number} fails its checksum")
        kinds = (KEY, FLOAT, np.dtype(bool), FLOAT)
        arrays: list[Any] = [np.frombuffer(*pair) for pair in zip(blobs, kinds, strict=True)]
        keys, outputs, kept, inputs = arrays
        return Chunk(number, name, keys, outputs.reshape(len(keys), -1), kept, inputs)

    def damaged(self, cause: object) -> InputError:
        return InputError(
            f"The store {self.path} is damaged ({cause}), and has been left as it is. "
            "Restore it from a copy, or start afresh in another folder."
        )

    def _rows(self, table: str, condition: str = "", *values: Any) -> list[Any]:
        if not self.run("SELECT name FROM sqlite_master WHERE name = ?", table):
            return []
        return self.run(f"SELECT * FROM {table} {condition} ORDER BY rowid", *values)

    def _check_format(self) -> None:
        [(application,)], [(version,)] = map(
            self.run, ("PRAGMA application_id", "PRAGMA user_version")
        )
        if application != APPLICATION:
            raise InputError(f"{self.path} is not a slopewise store. Choose another folder.")
        if version != FORMAT:
            raise InputError(
                f"The store {self.path} is in format {version}, and this slopewise reads format "
                f"{FORMAT}. Upgrade slopewise, or choose another folder."
            )

    @contextmanager
    def _faults_explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeError) as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                raise InputError(
                    f"Another run is using {self.path.parent}. "
                    "Wait for it to end, or choose another folder."
                ) from None
            if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                raise InputError(
                    f"{self.path} cannot be written: the disk is full or failing ({error}). "
                    "What is stored is safe. Free some space, and run the same command again."
                ) from None
            if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
                raise InputError(
                    f"{self.path} cannot be written ({error}). Choose another folder."
                ) from None
            raise self.damaged(error) from None


@contextmanager
def for_reading(folder: Path) -> Iterator[Database]:
    """Even reading takes a lock and a log, so a store that cannot be written is read in a copy."""
    with ExitStack() as stack:
        if not (os.access(folder, os.W_OK) and os.access(folder / FILE_NAME, os.W_OK)):
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            try:
                for file in folder.glob(f"{FILE_NAME}*"):
                    shutil.copyfile(file, copy / file.name)
            except OSError as error:
                raise InputError(f"The store in {folder} cannot be read ({error}).") from None
            folder = copy
        yield stack.enter_context(closing(Database(folder)))


def checksum_of(name: str, blobs: list[bytes]) -> int:
    return zlib.crc32(b"".join([name.encode(), *blobs]))
