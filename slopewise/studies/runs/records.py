"""A whole result as bytes, for the store.

It is JSON and plain arrays, and not a pickle, so reading a store runs no code of its author's.
"""

import io
import json
import zipfile
from collections.abc import Collection, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from slopewise.notices import Notice


def packed(result: Any) -> bytes:
    arrays: list[np.ndarray] = []
    tree = np.frombuffer(json.dumps(_tree(result, arrays)).encode(), np.uint8)
    np.savez_compressed(file := io.BytesIO(), *arrays, tree=tree)
    return file.getvalue()


def unpacked(record: bytes, classes: Collection[type]) -> Any:
    """The result, or None if the record does not fit these classes as they are today."""
    try:
        with np.load(io.BytesIO(record)) as arrays:
            tree = json.loads(arrays["tree"].tobytes())
            return _value(tree, arrays, {each.__name__: each for each in classes})
    except (KeyError, OSError, TypeError, ValueError, zipfile.BadZipFile):
        return None


def _tree(value: Any, arrays: list[np.ndarray]) -> Any:
    """A scalar as it is, and all else as its kind and its contents."""
    if isinstance(value, Notice):
        return ["notice", [str(value), value.code, value.path]]
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return ["array", f"arr_{len(arrays) - 1}"]
    if isinstance(value, list | tuple):
        return [type(value).__name__, [_tree(each, arrays) for each in value]]
    if is_dataclass(value):
        own = {each.name: _tree(getattr(value, each.name), arrays) for each in fields(value)}
        return [type(value).__name__, own]
    if isinstance(value, Mapping):
        return ["dict", {key: _tree(each, arrays) for key, each in value.items()}]
    return value.item() if isinstance(value, np.generic) else value


def _value(tree: Any, arrays: Mapping[str, np.ndarray], classes: Mapping[str, type]) -> Any:
    if not isinstance(tree, list):
        return tree
    kind, contents = tree
    if kind == "notice":
        text, code, path = contents
        return Notice(text, code, path)
    if kind == "array":
        return arrays[contents]
    if kind in ("list", "tuple"):
        items = [_value(each, arrays, classes) for each in contents]
        return items if kind == "list" else tuple(items)
    own = {key: _value(each, arrays, classes) for key, each in dict(contents).items()}
    return own if kind == "dict" else classes[kind](**own)
