"""Compiled kernels on disk, keyed on every source that goes into them.

Numba's own cache watches only the file of the function that Python calls, so it would keep the
old machine code of a function or constant that is inlined from another file.
"""

import hashlib
import pickle
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba import config, njit
from numba.core.caching import FunctionCache, IndexDataCacheFile

_IMPORT = re.compile(r"^from slopewise([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit` with these options, and a cache that follows the function's imports."""

    def decorate(function: Callable[..., Any]) -> Any:
        dispatcher: Any = njit(**options)(function)
        if not config.DISABLE_JIT:  # type: ignore[attr-defined]
            with suppress(RuntimeError):  # no folder can be written, so every run compiles
                dispatcher._cache = _SourceCache(function)
        return dispatcher

    return decorate


def can_cache() -> bool:
    try:
        FunctionCache(can_cache)
    except RuntimeError:
        return False
    return True


@cache
def source_digest(path: Path) -> str:
    """A hash of this file and of the package's files that it imports, directly or not."""
    sources, pending = {}, [path]
    while pending:
        if (file := pending.pop()) not in sources:
            sources[file], imported = _read(file)
            pending += imported
    return hashlib.sha256("".join(sorted(sources.values())).encode()).hexdigest()[:16]


@cache
def _read(file: Path) -> tuple[str, list[Path]]:
    text = file.read_text(encoding="utf-8")
    return text, [path for path in _imported(text) if path.is_file()]


def _imported(text: str) -> Iterator[Path]:
    for module, names in _IMPORT.findall(text):
        place = Path(__file__).parent.joinpath(*module.split(".")[1:])
        if not place.is_dir():
            yield place.with_suffix(".py")
            continue
        yield place / "__init__.py"
        for name in re.findall(r"\w+", names):
            yield from (place / f"{name}.py", place / name / "__init__.py")


class _CheckedFiles(IndexDataCacheFile):
    """A damaged file counts as missing, so its kernel is compiled and saved again.

    Damaged machine code could crash or miscalculate, so each entry has its key and a checksum.
    """

    def save(self, key: Any, data: Any) -> None:
        content = self._dump(data)
        super().save(key, (key, zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        try:
            saved_key, checksum, content = super().load(key)
            is_sound = saved_key == key and checksum == zlib.crc32(content)
            return pickle.loads(content) if is_sound else None
        except Exception:  # unpickling may raise anything
            return None

    def _load_index(self) -> Any:
        try:
            return dict(super()._load_index())
        except Exception:
            return {}


class _SourceCache(FunctionCache):
    """The digest is in the files' names, since a stale index may name classes that are gone."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._digest = source_digest(Path(function.__code__.co_filename))
        self._cache_file = _CheckedFiles(
            self.cache_path, f"{self._impl.filename_base}.{self._digest}", self._digest
        )

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:  # as on a full disk. The kernel is in memory, and serves this run
            return
        function = self._impl.filename_base.rpartition("-")[0]  # without its line number
        for file in Path(self.cache_path).glob(f"{function}-*.nb[ic]"):
            if self._digest not in file.name:
                with suppress(OSError):
                    file.unlink()
