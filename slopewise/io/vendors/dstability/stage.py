"""One stage of construction: its layers, its water, its loads, and the stresses that they give."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely

from slopewise.arrays import Floats, Ints, sum_by
from slopewise.errors import InputError
from slopewise.io.formats.point_values import as_point_values
from slopewise.io.vendors import zones
from slopewise.io.vendors.analysis import Refused, number
from slopewise.io.vendors.dstability.parts import Part, Parts, items, line_of, xy
from slopewise.io.vendors.dstability.soils import weights_of
from slopewise.section.point_values import PointValues
from slopewise.section.vertical_strips import Strata
from slopewise.section.water.pressure_table import water_table
from slopewise.section.water.reference_lines import ReferenceHeads, ReferenceLine


def _berm(line: Floats, layers: list[shapely.Geometry]) -> shapely.Geometry:
    ground = shapely.union_all(layers, grid_size=zones.GRID)
    low = ground.bounds[1] - 1
    under = zones.polygon([*line, [line[-1, 0], low], [line[0, 0], low]])
    parts = shapely.get_parts(shapely.difference(under, ground, grid_size=zones.GRID))
    return shapely.union_all([part for part in parts if part.bounds[1] > low + 0.5])


class Stage:
    def __init__(self, parts: Parts, own: Part, soils: dict[str, Part]) -> None:
        self.parts, self.own, self.all_soils = parts, own, soils

    def part(self, folder: str, key: str) -> Part:
        return self.parts.get(folder, self.own.get(f"{key}Id"))

    @cached_property
    def layers(self) -> dict[str, shapely.Geometry]:
        """By Id. An excavation removes what lies above its line. A berm fills up to its own."""
        drawn = items(self.part("geometries", "Geometry"), "Layers")
        if not drawn:
            raise InputError("It has no section: no layer is drawn.")
        shapes = zones.unnested([zones.polygon([xy(p) for p in each["Points"]]) for each in drawn])
        layers = {str(each["Id"]): shape for each, shape in zip(drawn, shapes, strict=True)}
        decorations = self.part("decorations", "Decorations")
        for each in items(decorations, "Elevations") or items(decorations, "Berms"):
            if (key := str(each["AddedLayerId"])) not in layers:
                layers[key] = _berm(line_of(each["Points"]), list(layers.values()))
        for each in items(decorations, "Excavations"):
            line = line_of(each["Points"])
            _, _, _, top = shapely.total_bounds(list(layers.values()))
            top = max(top, line[:, 1].max()) + 1
            pit = zones.polygon([*line, [line[-1, 0], top], [line[0, 0], top]])
            layers = {
                key: shapely.difference(x, pit, grid_size=zones.GRID) for key, x in layers.items()
            }
        return {key: shape for key, shape in layers.items() if not shape.is_empty}

    @cached_property
    def soils(self) -> list[str]:
        """The Id of each layer's soil."""
        links = items(self.part("soillayers", "SoilLayers"), "SoilLayers")
        by_layer = {str(each["LayerId"]): str(each["SoilId"]) for each in links}
        return [by_layer[key] for key in self.layers]

    @cached_property
    def strata(self) -> Strata:
        """Its materials are the indices of the layers."""
        parts, owner = shapely.get_parts(list(self.layers.values()), return_index=True)
        return Strata.of(parts, owner)

    def extent(self, x: Floats) -> tuple[Floats, Floats]:
        """The levels of the base and of the ground."""
        column, bottom, top, _ = self.strata.layers(x)
        base, ground = np.full(len(x), np.inf), np.full(len(x), -np.inf)
        np.minimum.at(base, column, bottom)
        np.maximum.at(ground, column, top)
        return base, ground

    @cached_property
    def _waternet(self) -> Part:
        is_meshed = self.own.get("WaterDefinitionType") == "WaterMesh"
        return (
            self.part("watermeshes", "WaterMesh")
            if is_meshed
            else self.part("waternets", "Waternet")
        )

    @property
    def water_weight(self) -> float:
        return number(self._waternet.get("UnitWeightWater") or 9.81, "The unit weight of water")

    @cached_property
    def pressures(self) -> PointValues | None:
        """The mesh stops just above the water. Beyond it the outline is given a suction."""
        elements = [each["WaterMeshNodes"] for each in items(self._waternet, "Elements")]
        if not elements:
            return None
        rows = [[*xy(each["Point"]), each["TotalPorePressure"]] for own in elements for each in own]
        nodes = np.array(rows, dtype=float)
        owner = np.repeat(np.arange(len(elements)), list(map(len, elements)))
        mesh = shapely.STRtree(
            shapely.convex_hull(shapely.multipoints(nodes[:, :2], indices=owner))
        )
        outline = shapely.union_all(list(self.layers.values()), grid_size=zones.GRID).boundary
        edge = shapely.get_coordinates(outline.segmentize(outline.length / 600))
        _, gap = mesh.query_nearest(shapely.points(edge), return_distance=True, all_matches=False)
        dry = np.column_stack([edge, -self.water_weight * gap])[gap > 0.01]
        return as_point_values(np.vstack([nodes, dry]))

    @cached_property
    def _head_lines(self) -> dict[str, Floats]:
        lines = items(self._waternet, "HeadLines")
        return {str(each["Id"]): line_of(each["Points"]) for each in lines if each["Points"]}

    @cached_property
    def phreatic(self) -> Floats | None:
        if not self.pressures:
            return self._head_lines.get(str(self._waternet.get("PhreaticLineId")))
        x = self.strata.x
        base, ground = (np.column_stack([x, each]) for each in self.extent(x))
        return water_table(self.pressures, ground, base, self.water_weight)

    @cached_property
    def reference_lines(self) -> tuple[ReferenceLine, ...]:
        lines = []
        for each in items(self._waternet, "ReferenceLines"):
            heads = (
                self._head_lines.get(str(each.get(f"{side}HeadLineId")))
                for side in ("Top", "Bottom")
            )
            if (known := [head for head in heads if head is not None]) and each["Points"]:
                lines.append(ReferenceLine(line_of(each["Points"]), known[0], known[-1]))
        if lines and self.phreatic is None:
            raise Refused.of("reference lines with no phreatic line")
        return tuple(lines)

    @property
    def loads(self) -> Part:
        return self.part("loads", "Loads")

    def strips(self) -> Iterator[tuple[float, float, float, Floats]]:
        """Each one's ends and pressure, and the degree of consolidation of each layer under it."""
        for each in items(self.loads, "UniformLoads"):
            left, right = sorted(number(each[key], "A load's end") for key in ("Start", "End"))
            given = {
                str(x["LayerId"]): number(x["Degree"], "A degree")
                for x in items(each, "Consolidations")
            }
            degrees = np.array([given.get(key, 100) / 100 for key in self.layers])
            yield left, right, number(each["Magnitude"], "A load"), degrees

    def layer_at(self, x: Floats, y: Floats) -> Ints:
        return self.strata.material_at(x, y)

    def effective_stress(self, x: Floats, y: Floats) -> Floats:
        """The vertical one, under the soil, any pond and the strip loads."""
        level = np.full(len(x), -1e30) if self.phreatic is None else np.interp(x, *self.phreatic.T)
        column, bottom, top, layer = self.strata.layers(x)
        bottom = np.minimum(np.maximum(bottom, y[column]), top)
        wet = np.clip(level[column], bottom, top)
        weights = np.array([weights_of(self.all_soils[each]) for each in self.soils])[layer]
        stress = sum_by(
            column, weights[:, 0] * (top - wet) + weights[:, 1] * (wet - bottom), len(x)
        )
        ground = self.extent(x)[1]
        stress += self.water_weight * np.maximum(level - ground, 0)
        for left, right, pressure, degrees in self.strips():
            borne = np.where(y < level, degrees[self.layer_at(x, y)], 1)
            stress += pressure * borne * ((x > left) & (x < right))
        if self.pressures:
            return np.maximum(stress - np.maximum(self.pressures.at(x, y), 0), 0)
        heads = ReferenceHeads(self.reference_lines).pressure_heads(x, y, level, ground)
        return np.maximum(stress - self.water_weight * heads, 0)
