"""One SLOPE/W analysis as a study's table."""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import shapely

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
from slopewise.io.vendors.geostudio.elements import by, holds_anything, point, text, value

# The parts of a stability entry that are read, or that only steer the vendor's own solver.
_KNOWN = {"DataPoints", "SlipSurface", "LambdaSettings", "Convergence", "InitialInputInfo"}
_KNOWN |= {"Seismic", "TensionCrack", "PiezometricSurfaces", "MaterialUsesPiezs", "Control"}
_KNOWN |= {"ReinforcementLines"}
_WORDS = {"Surcharges": "surcharges", "LineLoadPoints": "point loads"}
_RANDOM = {"EffectivePhi": "friction_angle", "EffectiveCohesion": "cohesion"}
_RANDOM |= {"UnitWeight": "unit_weight"}


class Model:
    """The XML of a whole file, indexed once for all its analyses."""

    def __init__(self, root: Element) -> None:
        self.root, self.analyses = root, by("ID", root, "Analyses/Analysis")
        self.materials = by("ID", root, "Materials/Material")
        names = (tidy_name(text(each, "Name"), "soil") for each in self.materials.values())
        self.names = dict(zip(self.materials, distinct_names(names), strict=True))
        self._items = {
            kind: by("AnalysisID", root, f"{kind}s/{kind}")
            for kind in ("Context", "StabilityItem", "WaterItem")
        }

    def entry(self, kind: str, key: str) -> Element:
        found = self._items[kind].get(key, Element(kind)).find("Entry")
        return Element("Entry") if found is None else found

    def water_option(self, key: str) -> str:
        return text(self.entry("WaterItem", key), "ResultInputInfo/Option")

    def fill_table(self, analysis: Analysis, key: str) -> None:
        """All but the pore pressures of a parent analysis."""
        own, entry, table = self.analyses[key], self.entry("StabilityItem", key), analysis.table
        _refuse_what_is_missed(own, entry)
        if text(self.root, "Coordinates/EngCoords@UnitSystem") == "Imperial":
            table["units"] = "us"
        is_leftward = text(entry, "SlipSurface/DirectionOfSlip") == "RightToLeft"
        table["direction"] = "left" if is_leftward else "right"
        regions = list(self._regions(own, self._items["Context"][key]))
        table["materials"] = {
            self.names[each]: self._material(analysis, each) for each in dict(regions)
        }
        table["zones"] = zones.zones_of((self.names[each], shape) for each, shape in regions)
        points = {
            n: point(each) for n, each in by("@Number", entry, "DataPoints/DataPoint").items()
        }
        self._add_water(analysis, key, points)
        table["supports"] = list(self._supports(analysis, entry, points))
        kh, kv = value(entry, "Seismic@Horizontal"), value(entry, "Seismic@Vertical")
        table["seismic"] = {name: x for name, x in (("kh", kh), ("kv", -kv)) if x}
        if kh or kv:
            analysis.guess("Its seismic coefficients are taken as kh, and as positive downward.")
        if text(own, "SampleSettings/Type") == "Probabilistic":
            self._add_random_inputs(analysis, own)
        analysis.leave_out("where its search may start and end")

    def _regions(self, own: Element, context: Element) -> Iterator[zones.Region]:
        geometries = self.root.findall("Geometries/Geometry")
        named = {text(g, "ID") or str(number): g for number, g in enumerate(geometries, 1)}
        geometry = named[text(own, "GeometryId") or "1"] if len(named) != 1 else geometries[0]
        points = {n: point(each) for n, each in by("@ID", geometry, "Points/Point").items()}
        regions = by("ID", geometry, "Regions/Region")
        shapes = zones.unnested(
            [
                zones.polygon([points[n.strip()] for n in text(each, "PointIDs").split(",")])
                for each in regions.values()
            ]
        )
        uses = by("@ID", context, "GeometryUsesMaterials/GeometryUsesMaterial")
        for label, shape in zip(regions, shapes, strict=True):
            material = text(uses.get(f"Regions-{label}"), "@Entry")
            if material and text(self.materials[material], "SlopeModel") not in ("", "None"):
                yield material, shape

    def _material(self, analysis: Analysis, key: str) -> Table:
        name, model = self.names[key], text(self.materials[key], "SlopeModel")
        own = self.materials[key].find("StressStrain")
        if model != "MohrCoulomb":
            analysis.guess(f"The {model[:40]} model of {name} is read by the names of its keys.")
        if model == "Bedrock":
            return {"model": "rigid"}
        if model not in ("MohrCoulomb", "UndrainedPhiZero"):
            raise Refused.of(f"the strength model {model[:40]} in {name}")
        for each in () if own is None else own:
            if re.search("PhiB|Suction|Anisotrop.*Fn|Liquef", each.tag) and holds_anything(each):
                raise Refused.of(f"{each.tag[:40]} in {name}")
        is_drained = model == "MohrCoulomb"
        table = {
            "unit_weight": value(own, "UnitWeight"),
            "cohesion": value(own, "CohesionPrime" if is_drained else "Cohesion"),
            "friction_angle": value(own, "PhiPrime") * is_drained,
        }
        if "true" in (text(x, "SlopeUseUnitWeightAboveWT") for x in (own, self.materials[key])):
            analysis.guess(f"DryWeight is taken as the unit weight of {name} above the water.")
            dry = value(own, "DryWeight")
            table |= {"unit_weight": dry, "saturated_unit_weight": table["unit_weight"]}
        return table

    def _add_water(self, analysis: Analysis, key: str, points: dict[str, list[float]]) -> None:
        option, entry = self.water_option(key), self.entry("StabilityItem", key)
        if option in ("", "None"):
            return
        weight = value(self.entry("WaterItem", key), "UnitWaterWeight")
        water: Table = {"unit_weight": weight} if weight else {}
        analysis.table["water"] = water
        if option == "Parent":
            return
        if option != "PiezoSurface":
            raise Refused.of(f"pore pressure by the option {option[:40]}")
        lines = {
            label: [points[text(each, "")] for each in own.iterfind("DataPoints/DataPoint")]
            for label, own in by("ID", entry, "PiezometricSurfaces/PiezometricSurface").items()
        }
        uses = by("@ID", entry, "MaterialUsesPiezs/MaterialUsesPiez")
        soils = {n: x for n, x in analysis.table["materials"].items() if "model" not in x}
        read = {
            n: lines.get(text(uses.get(k), "@UsesID")) for k, n in self.names.items() if n in soils
        }
        used = [each for each in lines.values() if each in read.values()]
        if not used:
            del analysis.table["water"]
            return
        water["phreatic"] = used[0]
        if is_inclined := text(entry, "Control/IsPiezPhreatic") == "true":
            water["inclined"] = True
            analysis.guess("Its phreatic correction is taken as water.inclined.")
        for name, line in read.items():
            if not line:
                soils[name]["ru"] = 0
                analysis.guess(f"{name} reads no line, and is taken to have no pore pressure.")
            elif line != used[0] and is_inclined:
                raise Refused.of("a phreatic correction on several piezometric lines")
            elif line != used[0]:
                soils[name]["phreatic"] = line
                analysis.guess("The first piezometric line is taken to give any pond.")

    def _supports(
        self, analysis: Analysis, entry: Element, points: dict[str, list[float]]
    ) -> Iterator[Table]:
        kinds = by("ID", self.root, "Reinforcements/Reinforcement")
        for line in entry.iterfind("ReinforcementLines/ReinforcementLine"):
            own, outline = (
                kinds[text(line, "@Reinforcement")],
                zones.ground_of(analysis.table["zones"]),
            )
            if (kind := text(own, "Type") or text(own, "ReinforcementType")) not in ("", "Anchor"):
                raise Refused.of(f"a reinforcement of the type {kind[:40]}")
            ends = (points[text(line, f"@Point{n}Id")] for n in (1, 2))
            head, tail = sorted(ends, key=lambda end: outline.distance(shapely.Point(end)))
            yield from _anchor(analysis, own, head, tail)

    def _add_random_inputs(self, analysis: Analysis, own: Element) -> None:
        """A modifier is a random offset from the material's value."""
        for each in own.iterfind("SampleSettings/ProbabilisticModifiers/Modifier"):
            key, function = text(each, "Key")[:200], text(each, "Entry@Function")[:200]
            place = re.fullmatch(r"Materials\[(\d+)\]\.Applied\.(\w+)", key)
            law = re.fullmatch(r"Normal\(Mean=([^,]+),SD=([^,]+)\)", function)
            if not (place and law and place[2] in _RANDOM):
                named = f"{place[2]} of {self.names.get(place[1])}" if place else key
                analysis.leave_out(f"the scatter of {named}, {function}")
            elif material := analysis.table["materials"].get(self.names.get(place[1])):
                analysis.guess("A probabilistic modifier is taken as an offset from the value.")
                ours, offset, std = _RANDOM[place[2]], number(law[1], key), number(law[2], key)
                if std > 0:
                    mean = material[ours] + offset
                    material[ours] = {"distribution": "normal", "mean": mean, "std": std}


def _refuse_what_is_missed(own: Element, entry: Element) -> None:
    for each in entry:
        if each.tag not in _KNOWN and holds_anything(each):
            raise Refused.of(_WORDS.get(each.tag, each.tag[:40]))
    crack = entry.find("TensionCrack")
    if crack is not None and any(holds_anything(x) for x in crack if x.tag != "UnitWaterWeight"):
        raise Refused.of("a tension crack")
    for each in (*own, *entry.iterfind("Control/*")):
        if re.search("Drawdown|Staged|PartialFactor|LimitState", each.tag) and holds_anything(each):
            raise Refused.of(each.tag[:40])


def _anchor(
    analysis: Analysis, own: Element, head: list[float], tail: list[float]
) -> Iterator[Table]:
    """Each capacity is over its own reduction factor."""
    length = math.dist(head, tail)
    row = placed(head, tail) | {"spacing": value(own, "Spacing", 1)}
    row["factored"] = text(own, "FofSDependent") == "true"
    bond = value(own, "PulloutResistance") * math.pi * value(own, "BondDiameter")
    yield {"type": "anchor", **row} | {
        "tensile_strength": value(own, "TensileCapacity")
        / value(own, "ReinforcementForceReductionFactor", 1),
        "bond": bond / value(own, "PulloutReductionFactor", 1),
        "bond_length": min(value(own, "BondLength", length), length),
    }
    if shear := value(own, "ShearForce") / value(own, "ShearReductionFactor", 1):
        analysis.guess("An anchor's shear force is carried by a pile along the same line.")
        resistance = 100 * shear / length  # enough that the shear governs, except at the very ends
        yield {"type": "pile", **row, "shear_strength": shear, "lateral_resistance": resistance}
