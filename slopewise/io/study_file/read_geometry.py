"""A study's zones, from polygons, layers, a drawing, a table of points or a mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError, suggestion
from slopewise.io.encoding import within
from slopewise.io.formats.csv_points import read_line, read_outlines
from slopewise.io.formats.csv_tables import plain_name
from slopewise.io.formats.dxf import read_strokes
from slopewise.io.formats.mesh import mesh_faces, read_mesh
from slopewise.io.geometry import snapping
from slopewise.io.geometry.material_labels import Labels
from slopewise.io.geometry.polygonize import (
    Face,
    closed_faces,
    enclosed,
    face_of,
    loose_faces,
    welded_faces,
)
from slopewise.io.geometry.snapping import Stroke, square_sides, weld
from slopewise.io.geometry.stratigraphy import layer_faces, left_to_right
from slopewise.io.limits import MAX_VERTICES, MAX_ZONES, require_within
from slopewise.io.study_file.soil_schema import SoilTable
from slopewise.meshes.mesh import Mesh
from slopewise.meshes.readers.meshio_formats import MESH_SUFFIXES
from slopewise.section import Zone, tile, tiling

_SHEETS = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")


@dataclass(frozen=True, eq=False)
class Geometry:
    materials: list[str]  # those in use, in the study's order
    zones: tuple[Zone, ...]
    mesh: Mesh | None
    phreatic: Floats | None
    warnings: list[str]


def read_geometry(study: SoilTable, materials: Sequence[str], folder: Path) -> Geometry:
    return _Reader(study, materials, folder).read()


class _Reader:
    def __init__(self, study: SoilTable, materials: Sequence[str], folder: Path):
        self.study, self.options, self.folder = study, study.geometry, folder
        self.labels = Labels(materials, self.options.labels)
        self.tolerance = self.options.tolerance or snapping.TOLERANCE
        self.suffix = Path(self.options.file or "").suffix.lower()
        self.notes: list[str] = []
        self.mesh: Mesh | None = None
        self.phreatic: Floats | None = None

    def read(self) -> Geometry:
        self._check_options()
        if self.options.file is not None:
            with within(self.options.file):
                geometry = self._tiled(self._from_file(self.folder / self.options.file))
        else:
            geometry = self._tiled(self._from_layers() if self.study.layers else self._from_zones())
        if self.study.water and self.study.water.phreatic is not None:
            return replace(
                geometry, phreatic=self._line("water.phreatic", self.study.water.phreatic)
            )
        return geometry

    def _check_options(self) -> None:
        study, options = self.study, self.options
        if (options.ground is None) == bool(study.layers):
            raise InputError("geometry.ground and [[layers]] go together. Give both or neither.")
        if bool(study.zones) + bool(study.layers) + (options.file is not None) != 1:
            raise InputError(
                "Give the geometry in exactly one way: as [[zones]], as geometry.file, or as "
                "geometry.ground with [[layers]]."
            )
        lines = [options.ground, study.water and study.water.phreatic]
        lines += [zone.polygon for zone in study.zones] + [layer.bottom for layer in study.layers]
        has_file = options.file is not None or any(isinstance(line, str) for line in lines)
        for key, given, applies, needs in (
            ("geometry.units", options.units, has_file, "a file of points; the study is in metres"),
            ("geometry.labels", options.labels, options.file, "geometry.file"),
            ("geometry.ignore", options.ignore, self.suffix == ".dxf", "a DXF drawing"),
            ("water.layer", study.water and study.water.layer, self.suffix == ".dxf", "a drawing"),
            ("geometry.tolerance", options.tolerance, self.suffix not in MESH_SUFFIXES, "lines"),
        ):
            if given and not applies:
                raise InputError(f"{key} has no effect without {needs}. Remove it.")

    def _tiled(self, faces: list[Face]) -> Geometry:
        require_within(len(faces), MAX_ZONES, "zones", "Merge some.")
        vertices = shapely.get_num_coordinates([face.polygon for face in faces]).sum()
        require_within(vertices - len(faces), MAX_VERTICES, "vertices", "Thin the points.")
        present = {face.label for face in faces}
        used = [name for name in self.labels.materials if name in present]
        zones = [Zone(used.index(face.label), face.polygon) for face in faces]
        tolerance = min(self.tolerance, tiling.TOLERANCE)
        mesh = self.mesh
        if mesh:
            index = np.cumsum([name in present for name in self.labels.materials]) - 1
            mesh = replace(mesh, material=index[mesh.material])
        tiled = tile(zones, [face.place for face in faces], tolerance)
        return Geometry(used, tiled, mesh, self.phreatic, self.notes)

    def _line(self, place: str, given: Sequence[Sequence[float]] | str) -> Floats:
        if not isinstance(given, str):
            return np.array(given, dtype=float)
        with within(f"{place}: {given}"):
            return read_line(self.folder / given, self.options.units, self.options.encoding)

    def _material(self, place: str, name: str) -> str:
        if name not in self.labels.materials:
            advice = suggestion(name, self.labels.materials)
            raise InputError(f"{place}.material: There is no material '{name}'. {advice}")
        return name

    def _welded(self, strokes: list[Stroke]) -> list[Stroke]:
        count = sum(len(stroke.points) for stroke in strokes)
        require_within(count, MAX_VERTICES, "vertices", "Thin the points.")
        for stroke in strokes:
            if stroke.closed and face_of(stroke).polygon.envelope.length < 8 * self.tolerance:
                raise InputError(f"{stroke.place} is too small to keep. Check its units.")
        return weld(square_sides(strokes, self.tolerance, self.notes), self.tolerance, self.notes)

    def _from_zones(self) -> list[Face]:
        strokes = []
        for number, zone in enumerate(self.study.zones, 1):
            name = self._material(f"zones.{number}", zone.material)
            points = self._line(f"zones.{number}.polygon", zone.polygon)
            strokes.append(Stroke(name, f"zone {number} ({name})", points, closed=True))
        drafted = self.options.tolerance or any(
            isinstance(z.polygon, str) for z in self.study.zones
        )
        if not drafted:
            return list(map(face_of, strokes))
        return [face for stroke in self._welded(strokes) for face in welded_faces(stroke)]

    def _from_layers(self) -> list[Face]:
        def boundary(place: str, given: Sequence[Sequence[float]] | str) -> Floats:
            line = self._line(place, given)
            with within(place):
                return left_to_right(line)

        ground, bottoms = boundary("geometry.ground", self.options.ground or ""), []
        for number, layer in enumerate(self.study.layers, 1):
            name, given = self._material(f"layers.{number}", layer.material), layer.bottom
            if isinstance(given, int | float):
                given = [[ground[0, 0], given], [ground[-1, 0], given]]
            points = boundary(f"layers.{number}.bottom", given)
            bottoms.append(Stroke(name, f"layer {number} ({name})", points))
        count = len(ground) + sum(len(bottom.points) for bottom in bottoms)
        require_within(count, MAX_VERTICES, "vertices", "Thin the points.")
        return layer_faces(Stroke("", "the ground", ground), bottoms, self.tolerance, self.notes)

    def _from_file(self, path: Path) -> list[Face]:
        units, encoding = self.options.units, self.options.encoding
        if self.suffix in MESH_SUFFIXES:
            self.mesh = read_mesh(path, self.labels, units, encoding, self.notes)
            return mesh_faces(self.mesh, self.labels)
        if self.suffix == ".dxf":
            return self._from_drawing(path)
        if self.suffix not in _SHEETS:
            raise InputError(f"Save the geometry as one of .dxf, .csv, {', '.join(MESH_SUFFIXES)}.")
        strokes = read_outlines(path, units, encoding)
        for stroke in strokes:
            if not self.labels.find(stroke.label):
                raise self.labels.unknown(stroke.place, [stroke.label])
        require_within(len(strokes), MAX_ZONES, "zones", "Merge some.")
        return closed_faces(self._welded(self._named(strokes)), self.notes)

    def _named(self, strokes: list[Stroke]) -> list[Stroke]:
        """Those that are of a material, labelled with its name."""
        return [replace(s, label=name) for s in strokes if (name := self.labels.find(s.label))]

    def _from_drawing(self, path: Path) -> list[Face]:
        ignored = {plain_name(layer) for layer in self.options.ignore}
        water = self.study.water and self.study.water.layer

        def is_water(layer: str) -> bool:
            return bool(water) and plain_name(layer) == plain_name(water or "")

        def wanted(layer: str, hidden: bool) -> bool:
            needed = is_water(layer) or self.labels.find(layer)
            return plain_name(layer) not in ignored and bool(needed or not hidden)

        strokes = read_strokes(path, self.options.units, self.options.encoding, wanted)
        if water:
            self.phreatic = self._one_line(water, [s for s in strokes if is_water(s.label)])
        strokes = [stroke for stroke in strokes if not is_water(stroke.label)]
        soil = self._welded(named) if (named := self._named(strokes)) else []
        self._leave_out([s for s in strokes if not self.labels.find(s.label)], soil)
        if not soil:
            raise InputError("No layer is named after a material. Rename the zones' layers.")
        if all(stroke.closed for stroke in soil):
            return closed_faces(soil, self.notes)
        return loose_faces(soil)

    def _one_line(self, layer: str, strokes: list[Stroke]) -> Floats:
        welded = weld(strokes, self.tolerance, self.notes) if strokes else []
        pieces = [shapely.LineString(s.points) for s in welded]
        line = shapely.line_merge(shapely.union_all(pieces))
        if not isinstance(line, shapely.LineString):
            raise InputError(
                f"Layer '{layer}' must hold the phreatic line, in one piece, and nothing else. "
                f"It holds {len(shapely.get_parts(line))} pieces."
            )
        return shapely.get_coordinates(line)

    def _leave_out(self, others: list[Stroke], soil: list[Stroke]) -> None:
        """Lines on other layers are annotation, unless they could be a zone."""

        def area(strokes: list[Stroke]) -> float:
            welded = weld(strokes, self.tolerance, []) if strokes else []
            return float(shapely.area(enclosed(welded)).sum()) if welded else 0.0

        layers = list(dict.fromkeys(stroke.label for stroke in others))
        known = area(soil) if layers else 0.0
        for layer in layers:
            own = [stroke for stroke in others if stroke.label == layer]
            if area(own) > 0 or area(soil + own) > known * 1.001:
                listed = ", ".join(f'"{name}"' for name in (*self.options.ignore, *layers))
                also = f" To leave layers out, add ignore = [{listed}]."
                raise self.labels.unknown(f"The zone beside {own[0].place}", [layer], also)
        if layers:
            self.notes.append(
                f"The lines on {', '.join(map(repr, layers))} are left out, because no material "
                "has such a name. List them under geometry.ignore to confirm it."
            )
