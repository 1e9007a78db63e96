"""What a key holds when it is added, or when it changes from one form to another."""

from itertools import pairwise
from typing import Any

import shapely

from slopewise.app.document import tables, typical
from slopewise.app.document.tables import Table, at
from slopewise.app.drawing.numbers import neat
from slopewise.app.drawing.shapes import Point, support_rows
from slopewise.app.page.forms.relevance import OF_FIELDS
from slopewise.app.page.forms.schema import Node
from slopewise.io.study_file.numbers import Path

COV, SCALES, DAY = 0.2, [30, 3], 86_400

_IN_SI: dict[str, Any] = {
    "seismic": {"kh": 0.1},
    "earthquake": {"model": "jibson-2007", "pga": 0.3, "magnitude": 7},
    "tension_crack": {"depth": 1.5},
    "retention": {"model": "van-genuchten", "alpha": 1, "n": 1.5, "saturated": 0.4},
    "bedding": {"dip": 20, "cohesion": 5, "friction_angle": 20},
    "undrained": {"cohesion": 20, "friction_angle": 15, "envelope": "r"},
    "reach": {"length": 1000, "scale_of_fluctuation": 100},
    "boundaries": {"type": "drain"},
}


def new_table(study: Table, path: Path, ground: list[Point]) -> Table:
    name = next(key for key in reversed(path) if isinstance(key, str))
    soil = next(iter(tables.names_at(study, "materials")), "soil")
    heights = [y for _, y in ground] or [0.0]
    low, rise = min(heights), max(heights) - min(heights)
    left, right = (ground[0][1], ground[-1][1]) if ground else (0, 0)
    levels = {"left_level": left - 0.2 * rise, "right_level": right - 0.2 * rise}
    levels = {key: max(level, low) for key, level in levels.items()}
    if abs(left - right) <= 0.2 * rise:  # a bank, with its pool on the left
        levels = {"left_level": low + 0.75 * rise, "right_level": right}
    own: dict[str, Any] = {
        "seepage": {key: neat(level, 1) for key, level in levels.items()},
        "drawdown": {"method": "b-bar", "left_level": neat(low + 0.4 * rise, 1)},
        "water": {
            "phreatic": [[neat(x), neat(max(y - 0.3 * rise, low), 1)] for x, y in _few(ground)]
        },
        "readings": {"of": f"{soil}.cohesion"},
        "priors": {"of": next(iter(random_inputs(study)), f"{soil}.cohesion")},
        "correlations": {"between": [*random_inputs(study), "", ""][:2], "rho": 0},
        "observations": {"outcome": "survived"},
    }
    return dict(own.get(name) or typical.in_units(study, path, _IN_SI.get(name, {})))


def completed(study: Table) -> tuple[Table, list[str]]:
    """The study with a placeholder for each key that its water needs, and those keys."""
    needed = {"permeability": typical.PERMEABILITY} if "seepage" in study else {}
    needed |= {"b_bar": 1} if at(study, ("drawdown", "method")) == "b-bar" else {}
    soils = [
        n
        for n in tables.names_at(study, "materials")
        if at(study, ("materials", n, "model")) != "rigid"
    ]
    lacking = [
        key for key in needed if all(at(study, ("materials", n, key)) is None for n in soils)
    ]
    for path in (("materials", name, key) for name in soils for key in lacking):
        study = tables.put(study, path, typical.in_units(study, path, needed[path[2]]))
    return study, lacking if soils else []


def with_step(study: Table, path: Path, ground: list[Point]) -> Table:
    """Several rows need a step. They start out spread down the face that the first one is on."""
    parameters, support = tables.parameters_of(study), at(study, path)
    count, rows = (
        tables.number(support.get("rows"), parameters) or 1,
        support_rows(support, parameters),
    )
    if count < 2 or "step" in support or not rows or len(ground) < 2:
        return study
    head = shapely.Point(rows[0][0])
    faces = shapely.LineString(ground).simplify(1e-3 * (ground[-1][0] - ground[0][0])).coords
    edge = min(pairwise(faces), key=lambda ends: shapely.LineString(ends).distance(head))
    (x, y), (top_x, top_y) = sorted(edge, key=lambda end: end[1])
    if (drop := round((head.y - y) / (count - 0.5), 1)) <= 0:
        return tables.put(
            study, (*path, "step"), [neat((x + top_x - 2 * head.x) / 2 / count, 1) or 1, 0]
        )
    return tables.put(
        study, (*path, "step"), [neat(-drop * (top_x - x) / (top_y - y or 1)), neat(-drop)]
    )


def random_inputs(study: Table) -> list[str]:
    return [name for name in soil_inputs(study) if isinstance(_input(study, name), dict)]


def soil_inputs(study: Table) -> list[str]:
    soils = tables.names_at(study, "materials")
    return [f"{name}.{key}" for name in soils for key in tables.names_at(study, "materials", name)]


def in_form(study: Table, path: Path, node: Node, kind: str, ground: list[Point]) -> Any:
    """The value at this path, turned into another of its forms. An expression stays one."""
    old, parameters = at(study, path), tables.parameters_of(study)
    value, given = central_value(old, parameters), at(old, ("mean",)) or old
    is_expression = isinstance(given, str) and tables.number(given, parameters) is not None
    number = given if is_expression else value
    if kind in ("random", "field"):
        law = old if at(old, ("distribution",)) else _law(path, number, value)
        if kind == "random":
            return {key: each for key, each in law.items() if key not in OF_FIELDS}
        scales = typical.in_units(study, (*path, OF_FIELDS[0]), SCALES)
        return tables.put(law, ("sample_size",), None) | {OF_FIELDS[0]: scales}
    ends = [neat(x) for x, _ in (ground[:1] + ground[-1:])] or [0, 1]
    if kind == "rows" and "random" in node.forms:
        return [[0, number], [DAY, number]]
    if kind == "rows":
        return [[x, *[value] * (node.forms[kind].item.length - 1)] for x in ends]
    forms: dict[str, Any] = {
        "number": number,
        "points": {"points": [[x, 0, value] for x in ends]},
        "quantities": [number, number],
        "pair": [number, number],
        "list": [number] * int(tables.number(at(study, (*path[:-1], "rows")), parameters) or 1),
        "text": "known" if path[0] == "priors" else "",
    }
    return forms[kind]


def with_law(old: Table, law: str, parameters: dict[str, float]) -> Table:
    """Another distribution, of about the same mean and scatter."""
    mean = central_value(old, parameters)
    std = (
        tables.number(old.get("std"), parameters)
        or abs(mean) * (tables.number(old.get("cov"), parameters) or COV)
        or 1
    )
    spread: Table = {key: old[key] for key in ("cov", "std") if key in old} or {"std": _short(std)}
    moments: Table = {"mean": old.get("mean", mean), **spread}
    low, high = (
        _short(max(mean - 3 * std, 0) if mean > 0 else mean - 3 * std),
        _short(mean + 3 * std),
    )
    own: dict[str, Table] = {
        "uniform": {"lower": _short(mean - 3**0.5 * std), "upper": _short(mean + 3**0.5 * std)},
        "beta": {"lower": low, "upper": high, **moments},
        "truncated-normal": {**moments, "lower": low, "upper": high},
        "truncated-exponential": {"mean": moments["mean"], "lower": 0, "upper": high},
        "table": {
            "values": [_short(mean + n * std) for n in range(3)],
            "exceedance": [0.5, 0.1, 0.01],
        },
    }
    shape = (
        "distribution",
        "mean",
        "cov",
        "std",
        "lower",
        "upper",
        "shapes",
        "values",
        "exceedance",
    )
    rest = {k: x for k, x in old.items() if k not in (*shape, "file", "curve", "scale")}
    return {"distribution": law, **own.get(law, moments), **rest}


def central_value(value: Any, parameters: dict[str, float]) -> float:
    if isinstance(value, dict):
        ends = [value[key] for key in ("lower", "upper") if key in value]
        value = value.get("mean") or ends or value.get("values") or value.get("points")
    if isinstance(value, list):
        own = [central_value(x[-1] if isinstance(x, list) and x else x, parameters) for x in value]
        return _short(sum(own) / len(own)) if own else 0
    number = tables.number(value, parameters) or 0.0
    return int(number) if number.is_integer() else number


def _law(path: Path, mean: Any, value: float) -> Table:
    """A level has no natural zero, so its scatter is no share of it."""
    if value <= 0 or str(path[-1]).endswith(("level", "head", "shift")):
        return {
            "distribution": "normal",
            "mean": mean,
            "std": 1 if value >= 0 else _short(-COV * value),
        }
    cov = {"friction_angle": 0.1, "unit_weight": 0.05, "permeability": 1}.get(str(path[-1]), COV)
    return {"distribution": "lognormal", "mean": mean, "cov": cov}


def _short(value: float) -> float:
    own = float(f"{value:.4g}")
    return int(own) if own.is_integer() else own


def _input(study: Table, name: str) -> Any:
    found = at(study, ("materials", *name.rsplit(".", 1)))
    return found if isinstance(found, dict) and "distribution" in found else None


def _few(ground: list[Point]) -> list[Point]:
    return ground if len(ground) <= 8 else [*ground[: -1 : len(ground) // 7], ground[-1]]
