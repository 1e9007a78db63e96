"""Which keys of a table its other keys make useful, and which of those show before the rest.

A key that nothing here knows of is useful, and shows under More.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from slopewise.app.document.tables import Table, at
from slopewise.io.study_file.earthquake_schema import EarthquakeTable
from slopewise.io.study_file.numbers import Path
from slopewise.section.strength import MODELS
from slopewise.section.supports import KINDS

_SPREAD, _BOUNDS = ("mean", "cov", "std"), ("lower", "upper")
_OF_LAWS = {
    "uniform": (*_BOUNDS, *_SPREAD),
    "beta": (*_BOUNDS, *_SPREAD, "shapes"),
    "truncated-normal": (*_SPREAD, *_BOUNDS),
    "truncated-exponential": ("mean", *_BOUNDS),
    "table": ("values", "exceedance", "file", "curve", "scale"),
}
OF_FIELDS = ("scale_of_fluctuation", "autocorrelation", "dip", "trend", "trend_datum")
_OF_STRIPS, _OF_LINES = ("x", "pressure", "consolidation"), ("at", "force", "width")
_FIRST = {
    "zones": ("material",),
    "water": ("phreatic",),
    "seepage": ("left_level", "right_level", "boundaries"),
    "drawdown": ("left_level", "right_level"),
    "seismic": ("kh",),
    "readings": ("file", "points", "error_cov"),
    "observations": ("outcome",),
    "correlations": ("rho",),
    "project": ("name", "author", "checker"),
    "site": ("line",),
    "tension_crack": ("water_fill",),
    "fields": ("cell_size",),
    "partial_factors": ("permanent", "variable", "friction", "cohesion", "undrained"),
}


@dataclass(frozen=True)
class Relevance:
    first: Collection[str] = ()
    idle: Collection[str] = ()  # they are offered only while the table still has them


def relevance(study: Table, path: Path) -> Relevance:
    own = found if isinstance(found := at(study, path), dict) else {}
    name = next((key for key in reversed(path) if isinstance(key, str)), "")
    if "distribution" in own:
        return _of_distribution(own)
    if path[:1] == ("materials",) and len(path) == 2:
        return _of_material(study, own)
    if name == "supports" and (kind := KINDS.get(str(own.get("type")))):
        every = {x for k in KINDS.values() for x in (*k.required, *k.optional, *k.capacity_keys)}
        useful = {*kind.required, *kind.optional, *kind.capacity_keys}
        first = [*kind.required, "rows", *(["step"] if own.get("rows", 1) != 1 else [])]
        return Relevance(first, every - useful)
    if name == "loads":
        is_line = bool(own.keys() & _OF_LINES)
        return (
            Relevance(_OF_LINES[:2], _OF_STRIPS)
            if is_line
            else Relevance(_OF_STRIPS[:2], _OF_LINES)
        )
    if name == "boundaries":
        return Relevance([str(own.get("type"))], {"head", "flux"} - {str(own.get("type"))})
    if name == "retention":
        return Relevance(idle=["n"]) if own.get("model") == "gardner" else Relevance(["n"])
    if name == "earthquake":
        return _of_earthquake(study, own)
    return Relevance(_FIRST.get(name, ()))


def _of_distribution(own: Table) -> Relevance:
    law, is_field = str(own["distribution"]), "scale_of_fluctuation" in own
    useful = _OF_LAWS.get(law, _SPREAD)
    first = [key for key in useful if key in ("mean", *_BOUNDS, "values", "exceedance")]
    first += [] if "cov" not in useful else ["std"] if "std" in own else ["cov"]
    idle = {key for each in _OF_LAWS.values() for key in each} - set(useful)
    idle |= {"sample_size"} if is_field or law not in ("normal", "lognormal") else set()
    return Relevance(
        _BOUNDS if law == "uniform" else first, idle if is_field else {*idle, *OF_FIELDS}
    )


def _of_material(study: Table, own: Table) -> Relevance:
    every = {key for each in MODELS.values() for key in (*each.required, *each.optional)}
    if own.get("model") == "rigid":
        return Relevance(idle={*every, *own, "unit_weight"} - {"model"})
    model = MODELS.get(str(own.get("model")), MODELS["mohr-coulomb"])
    first = ["unit_weight", *model.required, *(["permeability"] if "seepage" in study else [])]
    method: Any = at(study, ("drawdown", "method"))
    first += ["b_bar"] if method == "b-bar" else ["undrained"] if method == "three-stage" else []
    return Relevance(first, every - {*model.required, *model.optional})


def _of_earthquake(study: Table, own: Table) -> Relevance:
    needed = EarthquakeTable.model_construct(model=str(own.get("model"))).needed
    of_records = ("records", "polarity", "scale", "pga")
    useful = {*needed, *(of_records if "records" in needed else ["pga"] if "sa" in needed else [])}
    every = {*of_records, "sa", "pgv", "magnitude", "slide_period", "damping"}
    if study.get("kind") == "sliding-block":
        return Relevance([*needed, "allowable_displacement", "critical_kh"], every - useful)
    return Relevance([*needed, "allowable_displacement"], {*every, "critical_kh"} - useful)
