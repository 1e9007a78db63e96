"""A study's identity: all its inputs that affect a solve, field by field.

Stores of format 1 hold only a hash of those fields, in one fixed spelling. `_FORMAT_1` freezes
that spelling, so renaming or reordering a class's fields cannot orphan a store. A field that is
added later counts once it differs from its default. So old stores still open, and no solve is
reused for other inputs. A field with `compare=False` affects no solve, and is left out.

The later fields and classes are spelt by their names. A test holds the fingerprints that release
cfc2c6f gave, and so fails if one of those is renamed. A class may keep its old name in `stored_as`.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from slopewise.results import plain

_MOMENTS, _BOUNDS = ("mean", "std"), ("lower", "upper")
# fmt: off
_FORMAT_1 = {
    "Material": (
        "name", "unit_weight", "cohesion", "friction_angle", "dilation_angle", "youngs_modulus",
        "poisson_ratio", "saturated_unit_weight", "ru", "cohesion_gradient", "cohesion_datum"),
    "Load": ("left", "right", "pressure"),
    "Crack": ("depth", "water_fill"),
    "Grid": ("left", "bottom", "dx", "dy", "columns", "rows"),
    "Variable": ("name", "distribution", "field"),
    "Field": ("columns", "rows", "dx", "dy", "scales", "autocorrelation", "domain"),
    "Normal": _MOMENTS,
    "Lognormal": _MOMENTS,
    "Gumbel": _MOMENTS,
    "Uniform": _BOUNDS,
    "Beta": ("a", "b", *_BOUNDS),
    "TruncatedNormal": ("parent_mean", "parent_std", *_BOUNDS),
    "TruncatedExponential": ("parent_mean", *_BOUNDS),
    "Quantity": ("mean", "distribution", *_BOUNDS, "scales", "autocorrelation"),
    "FaultTree": ("top", "gates"),
    "SpaceTable": (
        "height", "angle", "height_step", "angle_step", "margin", "characteristic_quantile",
        "characteristic_load_quantile", "target_probability", "allowable_factors", "designs",
        "critical_designs"),
    "SurchargeTable": ("pressure", "setback", "width"),
}
# fmt: on
_LONGEST = 2000  # characters of one input that a store keeps; of a longer one it keeps a hash


@dataclass(frozen=True)
class Identity:
    fingerprint: str  # equal for studies that have the same solves
    inputs: Mapping[str, Any]  # as JSON, to tell a user where two studies differ
    features: frozenset[str] = frozenset()  # those that a correction may concern

    @classmethod
    def of(cls, *groups: Mapping[str, Any], later: Mapping[str, Any] | None = None) -> "Identity":
        """`groups` are the inputs of format 1, in its order. `later` are those added since."""
        spelt = tuple(tuple(g.values()) if len(g) > 1 else next(iter(g.values())) for g in groups)
        text = _spelling(spelt) + (json.dumps(_described(later), sort_keys=True) if later else "")
        inputs = {name: value for group in (*groups, later or {}) for name, value in group.items()}
        return cls(_hash(text), {name: _abridged(_described(x)) for name, x in inputs.items()})

    @classmethod
    def of_several(cls, studies: Sequence["Identity"]) -> "Identity":
        features = frozenset().union(*(each.features for each in studies))
        return cls(" ".join(each.fingerprint for each in studies), studies[0].inputs, features)


def digest(*parts: Any) -> str:
    """A short name for these values, which differs if any of them does."""
    return _hash(json.dumps(plain(parts), sort_keys=True, default=str))


def later_fields(record: Any, known: Sequence[str]) -> dict[str, Any]:
    """The fields that are not among `known` and are not at their defaults."""
    if isinstance(record, BaseModel):
        defaults = {
            name: each.get_default(call_default_factory=True)
            for name, each in type(record).model_fields.items()
        }
    else:
        defaults = {
            each.name: each.default for each in fields(record) if each.init and each.compare
        }
    values = {name: getattr(record, name) for name in defaults if name not in known}
    return {name: value for name, value in values.items() if _differs(value, defaults[name])}


def _differs(value: Any, default: Any) -> bool:
    return type(value) is not type(default) or plain(value) != plain(default)


def _name(record: Any) -> str:
    return getattr(record, "stored_as", type(record).__name__)


def _fields(value: Any) -> dict[str, Any] | None:
    if not (is_dataclass(value) or isinstance(value, BaseModel)):
        return None
    known = _FORMAT_1.get(_name(value), ())
    return {name: getattr(value, name) for name in known} | later_fields(value, known)


def _spelling(value: Any) -> str:
    if (own := _fields(value)) is not None:
        return f"{_name(value)}({', '.join(f'{k}={_spelling(v)}' for k, v in own.items())})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_spelling(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_spelling, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(_spelling, value))}{',' if len(value) == 1 else ''})"
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)


def _described(value: Any) -> Any:
    if (own := _fields(value)) is not None:
        return {"type": _name(value)} | _described(own)
    if isinstance(value, Mapping):
        return {str(key): _described(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_described(item) for item in value]
    return plain(value)


def _abridged(described: Any) -> Any:
    """Records by their names or numbers, and long lists by their hash."""
    if isinstance(described, list) and described and all(type(each) is dict for each in described):
        return {str(each.get("name", i)): each for i, each in enumerate(described, 1)}
    text = json.dumps(described)
    return described if len(text) <= _LONGEST else _hash(text)


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]
