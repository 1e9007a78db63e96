"""The folder that the app was started in. The server reads and writes files only through this."""

import contextlib
import json
import os
import re
import secrets
import shutil
from collections.abc import Collection, Iterator
from itertools import count, islice
from pathlib import Path, PurePosixPath
from typing import Any

from slopewise.errors import InputError, within
from slopewise.io.confinement import require_under

OWN = ".slopewise-app"  # drafts, and the list of recent studies
RESULTS = "results"
DEEPEST, MOST_FOLDERS, MOST_LISTED = 1, 300, 200  # of a listing
_UNSAFE = re.compile(r'[\x00-\x1f<>:"/\\|?*]+')


class Folder:
    """A name is a path within the folder, with forward slashes."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def path(self, name: str) -> Path:
        with within(name):
            require_under(self.root, self.root / name)
        return Path(os.path.realpath(self.root / name))

    def read(self, name: str, limit: int) -> bytes:
        path = self.path(name)
        try:
            if not path.is_file():
                raise InputError(f"There is no file named {name}.")
            if path.stat().st_size > limit:
                raise InputError(f"{name} is larger than the limit of {limit / 2**20:g} MB.")
            return path.read_bytes()
        except OSError as error:
            raise InputError(f"{name} cannot be read: {error.strerror}.") from None

    def write(self, name: str, content: bytes, is_flushed: bool = True) -> None:
        """A new file is written and then renamed, so the old one is never half overwritten."""
        path = self.path(name)
        draft = path.with_name(f".{secrets.token_hex(6)}.part")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with open(draft, "xb") as file:
                file.write(content)
                if is_flushed:
                    file.flush()
                    os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
        except OSError as error:
            with contextlib.suppress(OSError):
                draft.unlink()
            raise InputError(f"{name} could not be written: {error.strerror}.") from None

    def add(self, wanted: str, content: bytes, beside: str = "", is_new: bool = False) -> str:
        """The name of a file with this content, in the folder of the file `beside`.

        Nothing is overwritten. A file that has this content already serves, unless it must be new.
        """
        own = PurePosixPath(_UNSAFE.sub("-", wanted.replace("\\", "/").rpartition("/")[2]))
        stem, home = own.stem.strip(". -")[:100] or "file", PurePosixPath(beside).parent
        for number in count(1):
            name = (
                home / f"{stem}{f'-{number}' if number > 1 else ''}{own.suffix[:20]}"
            ).as_posix()
            if not os.path.lexists(self.root / name):
                self.write(name, content)
                break
            with contextlib.suppress(InputError):
                if not is_new and self.read(name, len(content)) == content:
                    break
        return name

    def files(self, suffixes: Collection[str]) -> list[str]:
        return list(islice(self._walk(suffixes), MOST_LISTED))

    def recall(self, name: str) -> dict[str, Any]:
        return self.read_json(f"{OWN}/{name}.json")

    def remember(self, name: str, values: dict[str, Any]) -> None:
        """An empty table removes the file."""
        if values:
            self.write(f"{OWN}/{name}.json", json.dumps(values).encode(), is_flushed=False)
        else:
            with contextlib.suppress(OSError):
                self.path(f"{OWN}/{name}.json").unlink()

    def read_json(self, name: str) -> dict[str, Any]:
        """Empty, if the file is missing or damaged."""
        try:
            found = json.loads(self.read(name, 100 * 2**20))
        except (ValueError, RecursionError):
            return {}
        return found if isinstance(found, dict) else {}

    def _walk(self, suffixes: Collection[str]) -> Iterator[str]:
        for folder, folders, files in islice(os.walk(self.root), MOST_FOLDERS):
            here = Path(folder).relative_to(self.root)
            shown = sorted(each for each in folders if each[0] not in "._" and each != RESULTS)
            folders[:] = shown if len(here.parts) < DEEPEST else []
            own = (each for each in sorted(files) if Path(each).suffix.lower() in suffixes)
            yield from ((here / each).as_posix() for each in own if each[0] != ".")
