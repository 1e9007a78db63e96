"""A study's zones and phreatic line, from the layers of a drawing."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError, key_error
from slopewise.io.formats.csv_tables import plain_name
from slopewise.io.formats.dxf import Fill, read_drawing
from slopewise.io.geometry import polygonize
from slopewise.io.geometry.material_labels import Labels
from slopewise.io.geometry.snapping import TOLERANCE, Stroke, weld
from slopewise.io.study_file.soil_schema import SoilTable

_SMALLEST = 0.5  # m; a lower section was probably drawn in metres on a template in millimetres
# They bound no zone. Any other kind might, so on a material's layer it is refused.
_DECORATION = {"IMAGE", "WIPEOUT", "OLE2FRAME", "PDFUNDERLAY", "XLINE", "RAY", "SHAPE", "LIGHT"}
# The layers of the drawings that Slide2 and GEO5 exchange.
OUTER_LAYERS = {"external", "external_boundary", "boundary"}
WATER_LAYERS = {"water_table", "watertable", "water", "gwt", "piezo", "piezometric_line"}


class DrawingReader:
    def __init__(
        self,
        path: Path,
        study: SoilTable,
        labels: Labels,
        welded: Callable[[list[Stroke]], list[Stroke]],
        notes: list[str],
    ) -> None:
        self.options, self.labels, self.welded, self.notes = study.geometry, labels, welded, notes
        self.units = study.system
        self.tolerance = self.options.tolerance or self.units.from_si(TOLERANCE)
        self.water = study.water and study.water.layer
        self._ignored = {plain_name(layer) for layer in self.options.ignore}
        self.drawing = read_drawing(
            path, self.options.units, self.options.encoding, self._wants, self.units
        )

    def phreatic(self) -> Floats | None:
        if not self.water:
            return None
        strokes = [stroke for stroke in self.drawing.lines if self._is_water(stroke.label)]
        welded = weld(strokes, self.tolerance, self.notes, self.units) if strokes else []
        line = shapely.line_merge(shapely.union_all([shapely.LineString(s.points) for s in welded]))
        if not isinstance(line, shapely.LineString):
            raise InputError(
                f"Layer '{self.water}' must hold the phreatic line, in one piece, and nothing "
                f"else. It holds {len(shapely.get_parts(line))} pieces."
            )
        return shapely.get_coordinates(line)

    def faces(self) -> list[polygonize.Face]:
        self._account_for_the_rest()
        lines = [stroke for stroke in self.drawing.lines if not self._is_water(stroke.label)]
        fills = [fill for fill in self.drawing.fills if not self._is_water(fill.outlines[0].label)]
        if not lines and not fills:
            raise InputError("The model space has no lines or polylines. Draw the zones there.")
        drawn = {stroke.label for stroke in lines}
        doubled = [fill for fill in fills if fill.outlines[0].label in drawn]
        strokes = lines + [s for fill in fills if fill not in doubled for s in fill.outlines]
        if not self.labels.named(strokes) and self._is_exchanged(strokes):
            return self._by_inner_points(lines or strokes)
        if self.options.inside:
            raise key_error(
                "geometry.inside has no effect, since the drawing's layers name its materials. "
                "Remove it."
            )
        if not self.labels.named(strokes) and (texts := self._texts()):
            self._check_height(lines or strokes)
            return polygonize.labelled_faces(self.welded(lines or strokes), texts, self.notes)
        count, faces = len(self.notes), self._by_layer(strokes)
        # A hatch mostly fills a zone that its layer's lines bound. If not, it is one more zone.
        if more := [s for fill in doubled if self._is_new(fill, faces) for s in fill.outlines]:
            del self.notes[count:]
            faces = self._by_layer(strokes + more)
        return faces

    def _is_exchanged(self, strokes: list[Stroke]) -> bool:
        """Whether it is an outer boundary and lines between materials, with no names."""
        has_boundary = any(plain_name(stroke.label) in OUTER_LAYERS for stroke in strokes)
        return bool(self.options.inside) or (has_boundary and not self._texts())

    def _by_inner_points(self, strokes: list[Stroke]) -> list[polygonize.Face]:
        for layer in (s.label for s in strokes if plain_name(s.label) in WATER_LAYERS):
            raise InputError(
                f"Layer '{layer}' is water, and bounds no zone. Give layer = \"{layer}\" under "
                "[water], or list it under geometry.ignore."
            )
        self._check_height(strokes)
        strokes, texts = self.welded(strokes), []
        for label, points in self.options.inside.items():
            if not (name := self.labels.find(label)):
                raise self.labels.unknown("A point of geometry.inside", [label])
            texts += [(name, np.array(point)) for point in points]
        return polygonize.faces_around(strokes, texts, self.labels.materials, self.notes)

    def _is_water(self, layer: str) -> bool:
        return bool(self.water) and plain_name(layer) == plain_name(self.water or "")

    def _is_needed(self, layer: str) -> bool:
        return self._is_water(layer) or bool(self.labels.find(layer))

    def _wants(self, layer: str, is_hidden: bool) -> bool:
        return plain_name(layer) not in self._ignored and (not is_hidden or self._is_needed(layer))

    def _texts(self) -> list[tuple[str, Floats]]:
        """The texts whose first line names a material, each with its point."""
        first = ((text.strip().split("\n")[0], point) for text, point in self.drawing.texts)
        return [(name, point) for text, point in first if (name := self.labels.find(text))]

    def _is_new(self, fill: Fill, faces: list[polygonize.Face]) -> bool:
        if not (material := self.labels.find(fill.outlines[0].label)):
            return False
        own = shapely.make_valid([face.polygon for face in faces if face.label == material])
        return (fill.area - shapely.union_all(own)).area > 2 * self.tolerance * fill.area.length

    def _by_layer(self, strokes: list[Stroke]) -> list[polygonize.Face]:
        named = self.labels.named(strokes)
        self._check_height(named or strokes)
        soil = self.welded(named) if named else []
        self._leave_out([s for s in strokes if not self.labels.find(s.label)], soil)
        if not soil:
            raise InputError(
                "No layer is named after a material. Rename the zones' layers, or write each "
                "zone's material inside it."
            )
        if all(stroke.closed for stroke in soil):
            return polygonize.closed_faces(soil, self.notes)
        return polygonize.loose_faces(soil)

    def _check_height(self, strokes: list[Stroke]) -> None:
        height = np.ptp(np.concatenate([stroke.points[:, 1] for stroke in strokes]))
        if height < self.units.from_si(_SMALLEST) and not self.options.units:
            unit = self.units.length
            raise InputError(
                f"The drawing says that its unit is {self.drawing.unit}, which makes it only "
                f"{height:.3g} {unit} high. State the true unit under [geometry], such as "
                f'units = "{unit}".'
            )

    def _account_for_the_rest(self) -> None:
        for layer, kind in self.drawing.unread:
            what = "an external reference or a sealed block" if kind == "INSERT" else f"a {kind}"
            if self._is_needed(layer) and kind not in _DECORATION:
                raise InputError(
                    f"Layer '{layer}' holds {what}, which cannot be read. Bind or explode it "
                    "into lines, or move it to another layer."
                )
            if kind != "SOLID":  # the head of an arrow
                self.notes.append(f"Layer '{layer}' holds {what}, which is left out.")
        if hidden := ", ".join(map(repr, self.drawing.hidden)):
            self.notes.append(
                f"The drawing hides {hidden}, which the study needs, so it is read all the same. "
                "To leave a layer out, list it under geometry.ignore."
            )

    def _leave_out(self, others: list[Stroke], soil: list[Stroke]) -> None:
        """Lines on other layers are annotation, unless they could be a zone."""

        def area(strokes: list[Stroke]) -> float:
            welded = weld(strokes, self.tolerance, []) if strokes else []
            return float(shapely.area(polygonize.enclosed(welded)).sum()) if welded else 0.0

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
