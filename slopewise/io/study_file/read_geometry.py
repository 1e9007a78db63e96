"""A study's zones, from polygons, layers, a drawing, a table of points or a mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError, at_key, key_error, suggestion, within
from slopewise.io.formats.csv_boundaries import GROUND, WATER, bottom_headings, layers_of
from slopewise.io.formats.csv_tables import plain_name
from slopewise.io.formats.mesh import mesh_faces, read_mesh
from slopewise.io.formats.workbooks import OTHER_WORKBOOKS, WORKBOOKS, suffix_of
from slopewise.io.geometry import snapping
from slopewise.io.geometry.material_labels import Labels
from slopewise.io.geometry.overlays import overlaid, overlay_shapes
from slopewise.io.geometry.polygonize import Face, closed_faces, face_of, welded_faces
from slopewise.io.geometry.snapping import Stroke, square_sides, weld
from slopewise.io.geometry.stratigraphy import layer_faces, left_to_right
from slopewise.io.limits import MAX_VERTICES, MAX_ZONES, require_within
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.point_files import PointFiles
from slopewise.io.study_file.read_drawing import DrawingReader
from slopewise.io.study_file.soil_schema import SoilTable
from slopewise.meshes.mesh import Mesh
from slopewise.meshes.readers.meshio_formats import MESH_SUFFIXES
from slopewise.notices import notices
from slopewise.section import Zone, tile, tiling
from slopewise.section.bedrock import without_bedrock
from slopewise.section.ground import Bedrock
from slopewise.section.point_values import PointValues

_SHEETS = (".csv", ".tsv", ".txt", *WORKBOOKS, *OTHER_WORKBOOKS)


@dataclass(frozen=True, eq=False)
class Geometry:
    materials: list[str]  # those in use and not rigid, in the study's order
    zones: tuple[Zone, ...]
    mesh: Mesh | None
    phreatic: Floats | None
    warnings: list[str]
    has_files: bool
    piezometric: dict[str, Floats] = field(default_factory=dict)  # by material
    bedrock: tuple[Bedrock, ...] = ()
    drawn_down: Floats | None = None  # the phreatic line after a drawdown
    pressures: PointValues | None = None  # that the study gives at points


def read_geometry(
    study: SoilTable, materials: Mapping[str, MaterialTable], folder: Path
) -> Geometry:
    whole = GeometryReader(study, list(materials), folder).read()
    rigid = {i: name for i, name in enumerate(whole.materials) if materials[name].is_rigid}
    if not rigid:
        return whole
    zones, bedrock = without_bedrock(whole.zones, rigid)
    soils = [name for name in whole.materials if name not in rigid.values()]
    mesh = whole.mesh and whole.mesh.without(list(rigid))
    return replace(whole, materials=soils, zones=zones, bedrock=bedrock, mesh=mesh)


class GeometryReader:
    def __init__(self, study: SoilTable, materials: Sequence[str], folder: Path):
        self.study, self.options, self.folder = study, study.geometry, folder
        self.labels = Labels(materials, self.options.labels)
        self.units = study.system
        self.tolerance = self.options.tolerance or self.units.from_si(snapping.TOLERANCE)
        self.suffix = suffix_of(self.options.file or "")
        self.notes: list[str] = []
        self.mesh: Mesh | None = None
        self.phreatic: Floats | None = None

    def read(self) -> Geometry:
        self._check_options()
        self.files = PointFiles(self._files(), self.folder, self.options, self.units)
        if self.options.file is not None:
            with within(self.options.file):
                geometry = self._tiled(faces := self._from_file(self.options.file))
        else:
            faces = self._from_layers() if self.study.layers else self._from_zones()
            geometry = self._tiled(faces)
        tiles = zip(faces, geometry.zones, strict=True)
        self.beneath_overlays = [replace(face, polygon=zone.polygon) for face, zone in tiles]
        if any(zone.overlay for zone in self.study.zones):
            geometry = self._tiled(self._overlaid(self.beneath_overlays))
        for name, line in self._piezometric.items():
            names = [f"{plain_name(name)}_phreatic", *WATER]
            geometry.piezometric[name] = self.files.line(f"materials.{name}.phreatic", line, names)
        if self.study.water and (line := self.study.water.phreatic) is not None:
            geometry = replace(geometry, phreatic=self.files.line("water.phreatic", line, WATER))
        if self.study.drawdown and (line := self.study.drawdown.phreatic) is not None:
            geometry = replace(
                geometry, drawn_down=self.files.line("drawdown.phreatic", line, WATER)
            )
        self.notes += self.files.notes()
        return geometry

    @property
    def _lines(self) -> dict[str, Any]:
        """Each line of the study by its key: points, a level, or a file's name."""
        study = self.study
        return {
            "geometry.ground": self.options.ground,
            **{f"zones.{i}.polygon": zone.polygon for i, zone in enumerate(study.zones, 1)},
            **{f"layers.{i}.bottom": layer.bottom for i, layer in enumerate(study.layers, 1)},
            "water.phreatic": study.water and study.water.phreatic,
            "drawdown.phreatic": study.drawdown and study.drawdown.phreatic,
            **{f"materials.{name}.phreatic": line for name, line in self._piezometric.items()},
        }

    @property
    def _has_files(self) -> bool:
        return self.options.file is not None or bool(self._files())

    def _files(self) -> list[tuple[str, str]]:
        named = [(f"{key}: {line}", line) for key, line in self._lines.items() if type(line) is str]
        file = self.options.file or ""
        return [(file, file), *named] if self.suffix in _SHEETS else named

    @property
    def _piezometric(self) -> dict[str, Any]:
        materials = {} if isinstance(self.study.materials, str) else self.study.materials
        return {name: each.phreatic for name, each in materials.items() if each.phreatic}

    def _check_options(self) -> None:
        study, options = self.study, self.options
        if (options.ground is None) == bool(study.layers):
            raise key_error("geometry.ground and [[layers]] go together. Give both or neither.")
        has_zones = any(not zone.overlay for zone in study.zones)
        if has_zones + bool(study.layers) + (options.file is not None) != 1:
            raise InputError(
                "Give the geometry in exactly one way: as [[zones]], as geometry.file, or as "
                "geometry.ground with [[layers]]. Zones with an overlay may be added to any."
            )
        if study.zones and self.suffix in MESH_SUFFIXES:
            raise key_error(
                "zones cannot be laid over a mesh, whose elements would not follow them. Give the "
                "section as zones, layers or a drawing."
            )
        points = f"a file of points; the study is in {self.units.length_name}"
        for key, given, applies, needs in (
            ("geometry.units", options.units, self._has_files, points),
            ("geometry.labels", options.labels, options.file, "geometry.file"),
            ("geometry.ignore", options.ignore, self.suffix == ".dxf", "a DXF drawing"),
            ("geometry.inside", options.inside, self.suffix == ".dxf", "a DXF drawing"),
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
        mesh = self.mesh
        if mesh:
            index = np.cumsum([name in present for name in self.labels.materials]) - 1
            mesh = replace(mesh, material=index[mesh.material])
        tiled = tile(zones, [face.place for face in faces], self._rounding, self.units)
        return Geometry(used, tiled, mesh, self.phreatic, self.notes, self._has_files)

    @property
    def _rounding(self) -> float:
        """Points that are closer than this count as one."""
        return min(self.tolerance, self.units.from_si(tiling.TOLERANCE))

    def _overlaid(self, faces: list[Face]) -> list[Face]:
        for number, zone in enumerate(self.study.zones, 1):
            if not zone.overlay:
                continue
            key = f"zones.{number}"
            name = "" if zone.overlay == "dig" else self._material(key, zone.material)
            points = self.files.line(f"{key}.polygon", zone.polygon, ())
            with at_key(key):
                shapes, before = overlay_shapes(points, self._rounding), faces
                for shape in shapes:
                    overlay = Face(name, f"zone {number} ({name})", shape)
                    faces = overlaid(faces, overlay, zone.overlay, self._rounding) or faces
            if shapes and faces is before:
                where = "within" if zone.overlay == "fill" else "outside"
                self.notes += notices("geometry", key)(
                    f"{key} lies wholly {where} the ground, so its {zone.overlay} does nothing."
                )
        return faces

    def _material(self, place: str, name: str | None) -> str:
        if name is None or name not in self.labels.materials:
            advice = suggestion(str(name), self.labels.materials)
            raise key_error(f"{place}.material: There is no material '{name}'. {advice}")
        return name

    def _welded(self, strokes: list[Stroke]) -> list[Stroke]:
        count = sum(len(stroke.points) for stroke in strokes)
        require_within(count, MAX_VERTICES, "vertices", "Thin the points.")
        for stroke in strokes:
            if stroke.closed and face_of(stroke).polygon.envelope.length < 8 * self.tolerance:
                raise InputError(f"{stroke.place} is too small to keep. Check its units.")
        squared = square_sides(strokes, self.tolerance, self.notes, self.units)
        return weld(squared, self.tolerance, self.notes, self.units)

    def _from_zones(self) -> list[Face]:
        strokes = []
        drawn = {n: zone for n, zone in enumerate(self.study.zones, 1) if not zone.overlay}
        for number, zone in drawn.items():
            name = self._material(f"zones.{number}", zone.material)
            points = self.files.line(f"zones.{number}.polygon", zone.polygon, ())
            strokes.append(Stroke(name, f"zone {number} ({name})", points, closed=True))
        drafted = self.options.tolerance or any(isinstance(z.polygon, str) for z in drawn.values())
        if not drafted:
            return list(map(face_of, strokes))
        return [face for stroke in self._welded(strokes) for face in welded_faces(stroke)]

    def _from_layers(self) -> list[Face]:
        def boundary(place: str, given: Any, headings: Sequence[str]) -> Floats:
            line = self.files.line(place, given, headings)
            with at_key(place):
                return left_to_right(line)

        ground, bottoms = boundary("geometry.ground", self.options.ground, GROUND), []
        beneath = [*(layer.material for layer in self.study.layers[1:]), None]
        for number, layer in enumerate(self.study.layers, 1):
            name, given = self._material(f"layers.{number}", layer.material), layer.bottom
            if isinstance(given, int | float):
                given = [[ground[0, 0], given], [ground[-1, 0], given]]
            points = boundary(
                f"layers.{number}.bottom", given, bottom_headings(name, beneath[number - 1])
            )
            bottoms.append(Stroke(name, f"layer {number} ({name})", points))
        return self._layered(Stroke("", "the ground", ground), bottoms)

    def _layered(self, ground: Stroke, bottoms: list[Stroke]) -> list[Face]:
        count = sum(len(line.points) for line in (ground, *bottoms))
        require_within(count, MAX_VERTICES, "vertices", "Thin the points.")
        return layer_faces(ground, bottoms, self.tolerance, self.notes, self.units)

    def _from_file(self, name: str) -> list[Face]:
        path, units, encoding = self.folder / name, self.options.units, self.options.encoding
        if self.suffix in MESH_SUFFIXES:
            scale = self.units.from_si(snapping.METRES[units or self.units.length])
            self.mesh = read_mesh(path, self.labels, scale, encoding, self.notes)
            return mesh_faces(self.mesh, self.labels)
        if self.suffix == ".dxf":
            return self._from_drawing(path)
        if self.suffix not in _SHEETS:
            raise InputError(
                f"Save the geometry as one of .dxf, .csv, .xlsx, {', '.join(MESH_SUFFIXES)}."
            )
        if not (table := self.files.tables[name]).has_zones:
            top, bottoms = layers_of(table, self.labels)
            top, *bottoms = (replace(s, points=left_to_right(s.points)) for s in (top, *bottoms))
            return self._layered(top, bottoms)
        strokes = table.outlines()
        for stroke in strokes:
            if not self.labels.find(stroke.label):
                raise self.labels.unknown(stroke.place, [stroke.label])
        require_within(len(strokes), MAX_ZONES, "zones", "Merge some.")
        return closed_faces(self._welded(self.labels.named(strokes)), self.notes)

    def _from_drawing(self, path: Path) -> list[Face]:
        reader = DrawingReader(path, self.study, self.labels, self._welded, self.notes)
        self.phreatic, faces = reader.phreatic(), reader.faces()
        left, _, right, _ = shapely.total_bounds([face.polygon for face in faces])
        self.files.follow_drawing(reader.drawing.scale, (left, right), self.notes)
        return faces
