"""A D-Stability file's calculations, each with its stages and its result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from slopewise.errors import InputError
from slopewise.io.limits import MAX_ANALYSES, require_within
from slopewise.io.vendors import zones
from slopewise.io.vendors.analysis import Analysis, Stored, Table, number
from slopewise.io.vendors.archive import Archive
from slopewise.io.vendors.dstability.model import fill_table
from slopewise.io.vendors.dstability.parts import Part, Parts, items, xy
from slopewise.io.vendors.dstability.stage import Stage

SOLVERS = {"bishop": "bishop", "spencer": "spencer", "upliftvan": "uplift-van"}
MOST_STAGES = 50


def read(archive: Archive) -> list[Analysis]:
    parts = Parts(archive)
    found = list(_calculations(parts))
    require_within(len(found), MAX_ANALYSES, "calculations", "Save a copy with fewer.")
    if not found:
        raise InputError("It has no calculation of stability. It may be a file of D-Geo Flow.")
    return [
        Analysis(name).filled_by(partial(_fill, parts, stages, own)) for name, stages, own in found
    ]


def _calculations(parts: Parts) -> Iterator[tuple[str, list[Stage], Part]]:
    """In the old layout each stage is a calculation, and those before it are its history."""
    soils = {str(each["Id"]): each for each in parts.archive.json("soils.json")["Soils"]}
    stages = [Stage(parts, each, soils) for each in parts.in_order("stages")]
    for count, stage in enumerate(stages, 1):
        yield str(stage.own.get("Label") or f"Stage {count}"), stages[:count], stage.own
    for scenario in parts.in_order("scenarios"):
        stages = [Stage(parts, each, soils) for each in items(scenario, "Stages")]
        for each in items(scenario, "Calculations"):
            yield (
                f"{scenario.get('Label') or 'Scenario'} / {each.get('Label') or 'Calculation'}",
                stages,
                each,
            )


def _fill(parts: Parts, stages: Sequence[Stage], calculation: Part, analysis: Analysis) -> None:
    require_within(len(stages), MOST_STAGES, "stages", "Merge some.")
    settings = parts.get("calculationsettings", calculation["CalculationSettingsId"])
    name = parts.name_of("results", key) if (key := calculation.get("ResultId")) else None
    result, kind = (parts.get("results", key), name.split("/")[1]) if name else ({}, "")
    is_solved = (
        isinstance(result.get("FactorOfSafety"), int | float) and result["FactorOfSafety"] > 0
    )
    if is_solved:
        analysis.stored = [
            Stored(_solver(kind), kind, float(result["FactorOfSafety"]), _surface(result))
        ]
    elif isinstance(index := result.get("ReliabilityIndex"), float):
        analysis.leave_out(f"its stored reliability index, {index:.3f}, which is not replayed")
    fill_table(analysis, stages, settings)
    analysis.table["analysis"] = _options(analysis, settings)
    if ends := [xy(each) for each in items(result, "Points")]:
        analysis.table["direction"] = _direction(ends[0], ends[-1])
    if is_solved and (stale := _why_stale(analysis, result, kind, settings)):
        analysis.stored = [replace(each, stale=stale) for each in analysis.stored]


def _solver(kind: str) -> str | None:
    return next((ours for own, ours in SOLVERS.items() if kind.lower().startswith(own)), None)


def _options(analysis: Analysis, settings: Part) -> Table:
    """Its method, with a search of the same shapes."""
    kind = str(settings.get("AnalysisType"))
    options: Table = {"solver": solver} if (solver := _solver(kind)) else {}
    options |= {"surfaces": "non-circular"} if solver == "spencer" else {}
    limits = (settings.get(kind) or {}).get("SlipPlaneConstraints") or {}
    if limits.get("IsSizeConstraintsEnabled"):
        depth = number(limits.get("MinimumSlipPlaneDepth", 0), "The least depth")
        options |= {"min_depth": depth} if depth > 0 else {}
    return options


def _direction(first: list[float], last: list[float]) -> str:
    return "right" if (first[1] > last[1]) == (first[0] < last[0]) else "left"


def _surface(result: Part) -> Table:
    if circle := result.get("Circle"):
        return {"circle": [*xy(circle["Center"]), number(circle["Radius"], "A radius")]}
    if "LeftCenter" in result:
        level = number(result["TangentLine"], "A tangent line")
        return {"two_circles": [*xy(result["LeftCenter"]), *xy(result["RightCenter"]), level]}
    return {"surface": [xy(each) for each in result["SlipPlane"]]}


def _why_stale(analysis: Analysis, result: Part, kind: str, settings: Part) -> str:
    if _solver(kind) != _solver(str(settings.get("AnalysisType", kind))):
        return "it is of another method than the calculation is set to"
    tops = [xy(each["TopLeft"]) for each in items(result, "Slices") if each.get("TopLeft")]
    if tops and zones.is_off(zones.ground_of(analysis.table["zones"]), tops):
        return "the tops of its slices are off the ground"
    return ""
