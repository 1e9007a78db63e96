"""One open study. It belongs to the server, so every tab shows the same text and history."""

import hashlib
import json
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

from slopewise.app.document.rewriting import rewritten
from slopewise.app.document.saved_form import as_saved
from slopewise.app.document.splicing import Source
from slopewise.app.document.tables import Table
from slopewise.app.folder import Folder
from slopewise.errors import InputError
from slopewise.io.confinement import Stamp, stamp_of
from slopewise.io.encoding import decode
from slopewise.io.limits import MAX_STUDY_BYTES
from slopewise.io.study_file.toml import parse_table

MOST_STEPS, MOST_CHARACTERS = 500, 20 * 2**20  # of the history
TYPING = 2.0  # seconds within which changes to one field are one step


class ChangedOnDisk(Exception):
    """Another program has written the file since it was read."""


class Version:
    """One text, and what it reads as."""

    def __init__(self, text: str) -> None:
        self.text, self.error = text, ""
        self.table: Table = {}
        try:
            self.table = parse_table(text)
        except InputError as error:
            self.error = str(error)

    @cached_property
    def key(self) -> str:
        """It changes with the study, and not with its comments."""
        return digest(self.text if self.error else repr(self.table))

    @cached_property
    def source(self) -> Source:
        return Source("" if self.error else self.text)


class Document:
    def __init__(self, folder: Folder, name: str) -> None:
        """`name` is the file's path within the folder. Any draft of it is taken up again."""
        self.folder, self.name = folder, name
        self.picture: dict[str, Any] | None = None  # to trace over
        self.draft_error = ""
        self._past: list[str] = []
        self._future: list[str] = []
        self._typed: tuple[object, float] = (None, 0.0)
        self._saved, self._content = "", b""  # as the disk last had it
        self._stamp: Stamp = None
        self._read()
        self._on_disk = self._saved_digest = digest(self._content)
        self.now = Version(self._saved)
        self._restore(folder.recall(draft_name(self.name)))

    @property
    def is_saved(self) -> bool:
        return self.now.text == self._saved and self._stamp is not None

    @property
    def has_conflict(self) -> bool:
        return self._on_disk != self._saved_digest

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def edit(self, change: Callable[[Table], Table], field: object = None) -> None:
        if self.now.error:
            raise InputError("The file is not valid TOML. Mend it under Text, or undo.")
        self.set_text(rewritten(self.now.text, change(self.now.table)), field)

    def set_text(self, text: str, field: object = None) -> None:
        """Quick changes to one `field` are undone together."""
        if text == self.now.text:
            return
        if len(text.encode(errors="replace")) > MAX_STUDY_BYTES:
            raise InputError("The study would be larger than its limit. Put the points in a file.")
        last, when = self._typed
        if field is None or field != last or time.monotonic() > when + TYPING:
            self._past.append(self.now.text)
        while len(self._past) > MOST_STEPS or sum(map(len, self._past)) > MOST_CHARACTERS:
            del self._past[0]
        self._future.clear()
        self._show(text.encode(errors="replace").decode(), field)

    def undo(self) -> None:
        if self._past:
            self._future.append(self.now.text)
            self._show(self._past.pop())

    def redo(self) -> None:
        if self._future:
            self._past.append(self.now.text)
            self._show(self._future.pop())

    def set_picture(self, picture: dict[str, Any] | None) -> None:
        self.picture = picture
        self._keep_draft()

    @property
    def content(self) -> bytes:
        return as_saved(self.now.text, self._content)

    def save(self, overwrite: bool = False) -> None:
        self.follow_disk(always=True)
        if self.has_conflict and not overwrite:
            raise ChangedOnDisk
        if not self.is_saved:
            self.folder.write(self.name, self.content)
            self._read()
        self._on_disk = self._saved_digest = digest(self._content)
        self._keep_draft()

    def take_disk(self) -> None:
        """The text that it replaces can be had back by undoing."""
        self._saved_digest = self._on_disk
        self.set_text(self._saved)
        self._keep_draft()

    def follow_disk(self, always: bool = False) -> bool:
        """Whether the file has changed. If nothing here is unsaved, its new text is shown."""
        if not always and stamp_of(self.folder.root / self.name) == self._stamp:
            return False
        was_saved = self.is_saved and not self.has_conflict
        try:
            self._read()
        except InputError:
            self._stamp = stamp_of(self.folder.root / self.name)
            if self._stamp is not None:  # it is there, and cannot be read
                self._on_disk, self._saved = "", ""
            return True
        self._on_disk = digest(self._content)
        if self.has_conflict and (was_saved or self.is_saved):
            self.take_disk()
        return True

    def _read(self) -> None:
        stamp = stamp_of(self.folder.root / self.name)
        content = self.folder.read(self.name, MAX_STUDY_BYTES)
        self._saved, self._content, self._stamp = decode(content), content, stamp

    def _show(self, text: str, field: object = None) -> None:
        self.now, self._typed = Version(text), (field, time.monotonic())
        self._keep_draft()

    def _keep_draft(self) -> None:
        draft: dict[str, Any] = {"picture": self.picture} if self.picture else {}
        if not self.is_saved:
            draft |= {"of": self.name, "from": self._saved_digest, "text": self.now.text}
        try:
            self.folder.remember(draft_name(self.name), draft)
            self.draft_error = ""
        except InputError as error:
            self.draft_error = "" if self.is_saved else str(error)

    def _restore(self, draft: dict[str, Any]) -> None:
        self.picture = picture if isinstance(picture := draft.get("picture"), dict) else None
        if isinstance(text := draft.get("text"), str) and text != self._saved:
            self._past.append(self._saved)
            self.now, self._saved_digest = Version(text), str(draft.get("from"))


def draft_name(study: str) -> str:
    return f"draft-{digest(study)}"


def digest(value: Any) -> str:
    content = value if isinstance(value, bytes) else json.dumps(value, default=str).encode()
    return hashlib.sha256(content).hexdigest()[:16]
