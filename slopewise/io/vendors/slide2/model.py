"""The sections of a Slide2 model as a study's table."""

import math
from collections import defaultdict
from collections.abc import Iterator

import shapely

from slopewise.errors import InputError
from slopewise.io.limits import MAX_VERTICES, require_within
from slopewise.io.vendors import zones
from slopewise.io.vendors.analysis import (
    Analysis,
    Refused,
    Table,
    distinct_names,
    number,
    placed,
    tidy_name,
)
from slopewise.io.vendors.slide2.text import Sections, listed, pairs, settings

Vertices = dict[str, list[float]]

_MUST_BE_EMPTY = {
    "piezos": "piezometric lines",
    "tension crack": "a tension crack",
    "pore pressures": "a grid of pore pressures",
    "weak layers": "weak layers",
}
_MUST_BE_OFF = {
    "design_selection": "a design standard",
    "transient": "transient groundwater",
    "advanced_options": "excess pore pressure or rapid drawdown",
    "seismic_stage2": "a staged pseudo-static analysis",
}
_MODELS = {"1": "an undrained", "5": "a tabled", "8": "a Hoek-Brown", "18": "a SHANSEP"}
_MODELS |= dict.fromkeys(("15", "16"), "an anisotropic")
_METHODS = {8: "spencer", 128: "morgenstern-price", 2: "bishop", 4: "janbu", 1: "ordinary"}
_RANDOM = {0: "cohesion", 1: "friction_angle", 2: "unit_weight"}


def fill_table(analysis: Analysis, sections: Sections) -> None:
    last = "slope limits" if "slope limits" in sections else "material properties"
    for name in ("model description", "material types", "vertices", "cells", last):
        if name not in sections:
            raise InputError(f"The model has no '{name}'. It may be cut short. Save it again.")
    about = settings(sections["model description"])
    _refuse_what_is_missed(sections, about)
    vertices = {
        line.split()[0]: [number(pairs(line).get(axis), f"Vertex {line[:20]}") for axis in "xy"]
        for line in sections["vertices"]
    }
    cells, names = _cells(sections, vertices), _names(sections)
    keys = {x.partition("=")[0].strip(): pairs(x) for x in sections["material types"]}
    table = analysis.table
    if about.get("units", "metric") != "metric":
        table["units"] = "us"
        analysis.guess("Its imperial units are taken as ft, psf and pcf.")
    table["direction"] = "right" if about["direction"] == "left to right" else "left"
    table["materials"] = {
        names[soil]: _material(analysis, names[soil], keys[soil]) for soil in cells
    }
    table["zones"] = zones.zones_of((names[soil], shape) for soil, shape in cells.items())
    _add_water(analysis, sections, about, vertices, {names[soil]: keys[soil] for soil in cells})
    outline = zones.ground_of(table["zones"])
    table["loads"] = [
        _load(analysis, pairs(line)) for line in sections.get("forces", ()) if "type:" in line
    ]
    table["supports"] = list(_supports(analysis, sections, outline))
    kh, kv = (number(about.get(key, 0), key) for key in ("seismic", "seismicv"))
    table["seismic"] = {key: value for key, value in (("kh", kh), ("kv", -kv)) if value}
    if kv:
        analysis.guess("Its vertical seismic coefficient is taken as positive downward.")
    if _is_on(about.get("probability_analysis")):
        _add_random_inputs(analysis, sections, names)
    methods = int(number(about.get("methods", 0), "methods"))
    if solver := next((name for bit, name in _METHODS.items() if methods & bit), None):
        table["analysis"] = {"solver": solver}
    analysis.leave_out("where its search may start and end")
    if sections.get("surfaces"):
        analysis.leave_out("its given non-circular surfaces")


def _is_on(value: str | None) -> bool:
    return value not in (None, "", "0", "no")


def _refuse_what_is_missed(sections: Sections, about: dict[str, str]) -> None:
    for name, feature in _MUST_BE_EMPTY.items():
        if any(
            listed(pairs(x).get("vertices", x)) and x != "num: 0" for x in sections.get(name, ())
        ):
            raise Refused.of(feature)
    for key, feature in _MUST_BE_OFF.items():
        if _is_on(about.get(key)):
            raise Refused.of(feature)
    if about.get("water", "hu") not in ("hu", "ru"):
        raise Refused.of(f"groundwater by the method '{about['water'][:30]}'")


def _cells(sections: Sections, vertices: Vertices) -> dict[str, shapely.Geometry]:
    """The triangles of each material, united."""
    require_within(len(sections["cells"]), 4 * MAX_VERTICES, "cells", "Thin the points.")
    corners = defaultdict(list)
    for cell in map(pairs, sections["cells"]):
        corners[cell["material"]].append([vertices[each] for each in listed(cell["vertices"])])
    triangles = {soil: shapely.polygons(own) for soil, own in sorted(corners.items())}
    return {
        soil: shapely.union_all(own[shapely.area(own) > 0], grid_size=zones.GRID)
        for soil, own in triangles.items()
    }


def _names(sections: Sections) -> dict[str, str]:
    """By the labels soil1, soil2 and so on."""
    given = [line.partition("red:")[0] for line in sections.get("material properties", ())]
    labels = [line.partition("=")[0].strip() for line in sections["material types"]]
    by_label = {f"soil{number}": name for number, name in enumerate(given, 1)}
    names = (tidy_name(by_label.get(label), tidy_name(label, "soil")) for label in labels)
    return dict(zip(labels, distinct_names(names), strict=True))


def _material(analysis: Analysis, name: str, keys: dict[str, str]) -> Table:
    if keys["type"] != "0":
        raise Refused.of(f"{_MODELS.get(keys['type'], 'an unknown')} strength model in {name}")
    for key, feature in (("phib", "suction"), ("withru", "ru beside a water table")):
        if _is_on(keys.get(key)):
            raise Refused.of(f"{feature} in {name}")
    own = {"unit_weight": "uw", "cohesion": "c", "friction_angle": "phi"}
    if keys.get("uwbwt"):
        own["saturated_unit_weight"] = "uwbwt"
        analysis.guess("uwbwt is taken as the saturated unit weight.")
    return {ours: number(keys.get(key), f"{key} of {name}") for ours, key in own.items()}


def _add_water(
    analysis: Analysis,
    sections: Sections,
    about: dict[str, str],
    vertices: Vertices,
    keys: dict[str, dict[str, str]],
) -> None:
    labels = listed(pairs(" ".join(sections.get("water table", ()))).get("vertices", ""))
    line, materials = [vertices[each] for each in labels], analysis.table["materials"]
    shares = {name: number(own.get("water", 0), f"water of {name}") for name, own in keys.items()}
    if line:
        analysis.table["water"] = {
            "phreatic": line,
            "unit_weight": number(about["gammaw"], "gammaw"),
        }
    if about.get("water") == "ru":
        for name in (each for each in materials if shares[each] or line):
            materials[name]["ru"] = shares[name]
        return
    is_automatic = {name: _is_on(own.get("hutype")) for name, own in keys.items()}
    for name, own in keys.items() if line else ():
        if own.get("wtable") == "0" or not (shares[name] or is_automatic[name]):
            materials[name]["ru"] = 0
            analysis.guess(f"{name} reads no water table, and is taken to have no pore pressure.")
        elif own.get("wtable", "1") != "1":
            raise Refused.of(f"another water surface than the water table in {name}")
        elif is_automatic[name]:
            analysis.table["water"]["inclined"] = True
        elif shares[name] != 1:
            raise Refused.of(f"a Hu of {shares[name]:g} in {name}")
        elif any(is_automatic.values()):
            materials[name]["phreatic"] = line  # which is never inclined


def _load(analysis: Analysis, keys: dict[str, str]) -> Table:
    def value(key: str) -> float:
        return number(keys.get(key), f"{key} of a load")

    angle = math.radians(value("angle"))
    if keys["type"] == "1":
        force = [round(value("load") * each(angle), 9) + 0.0 for each in (math.cos, math.sin)]
        return {"at": [value("x1"), value("y1")], "force": force}
    (left, first), (right, second) = sorted(
        [(value("x1"), value("load")), (value("x2"), value("load2" if "load2" in keys else "load"))]
    )
    if keys["type"] != "0" or math.sin(angle) > -0.99999 or left == right:
        raise Refused.of("a distributed load that does not press straight down")
    stretch = math.hypot(right - left, value("y2") - value("y1")) / (right - left)
    if stretch > 1.001:
        analysis.guess("A pressure on sloping ground is taken for each unit of its own length.")
    ends = [first * stretch, second * stretch]
    return {"x": [left, right], "pressure": ends[0] if first == second else ends}


def _supports(analysis: Analysis, sections: Sections, outline: shapely.Geometry) -> Iterator[Table]:
    kinds = {x.partition("=")[0].strip(): pairs(x) for x in sections.get("anchor types", ())}
    for own in map(pairs, sections.get("anchors", ())):
        kind = kinds[own["material"]]
        if kind["type"] != "1":
            raise Refused.of(
                f"a support of the type {kind['type'][:10]}, which is not end-anchored"
            )
        analysis.guess("Supports of type 1 are taken as end-anchored, and as active if fa is 0.")
        ends = ([number(own[axis + end], "An anchor's end") for axis in "xy"] for end in "12")
        head, tail = sorted(ends, key=lambda end: outline.distance(shapely.Point(end)))
        yield {
            "type": "anchor",
            **placed(head, tail),
            "spacing": number(kind["sp"], "An anchor's spacing"),
            "tensile_strength": number(kind["cap"], "An anchor's capacity"),
            "factored": _is_on(kind.get("fa")),
        }


def _add_random_inputs(analysis: Analysis, sections: Sections, names: dict[str, str]) -> None:
    for line in (x for x in sections.get("material random vars", ()) if not x.startswith("num:")):
        values = [number(each, "A random variable") for each in line.replace(",", " ").split()[:7]]
        soil, key, kind, std, below, above, mean = values
        name = names[f"soil{int(soil) + 1}"]
        if name not in analysis.table["materials"]:
            continue
        material, ours = analysis.table["materials"][name], _RANDOM.get(int(key))
        if not ours or kind != 2 or not math.isclose(mean, material[ours], rel_tol=1e-4):
            analysis.leave_out(f"the scatter of a property of {name}")
        elif std > 0 and below + above > 0:
            analysis.guess(
                "Its random variables are taken as normal, within their relative limits."
            )
            material[ours] = {"distribution": "truncated-normal", "mean": mean, "std": std}
            material[ours] |= {"lower": mean - below, "upper": mean + above}
    analysis.leave_out("any correlations, and any scatter of loads, water and supports")
