"""The published cases as sections, read without the study-file machinery."""

import json
import tomllib
from pathlib import Path

import numpy as np
import shapely

from slopewise.section import Crack, Load, Material, Section, Water, Zone, tile

CASES = Path(__file__).parent / "cases"
FAULTS = CASES.with_name("faults")
EXPECTED = json.loads((CASES / "expected.json").read_text())


def case(name):
    return section_of(tomllib.loads((CASES / f"{name.removesuffix('.toml')}.toml").read_text()))


def section_of(table):
    names = list(table["materials"])
    materials = tuple(
        Material(name, **{k: v["mean"] if isinstance(v, dict) else v for k, v in values.items()})
        for name, values in table["materials"].items()
    )
    zones = [
        Zone(names.index(z["material"]), shapely.Polygon(z["polygon"])) for z in table["zones"]
    ]
    water = table.get("water")
    return Section(
        materials,
        tile(zones, [f"zone {i + 1}" for i in range(len(zones))]),
        water and Water(np.array(water["phreatic"], float), water.get("unit_weight", 9.81)),
        tuple(Load(*load["x"], load["pressure"]) for load in table.get("loads", [])),
        table.get("seismic", {}).get("kh", 0.0),
        Crack(**table["tension_crack"]) if "tension_crack" in table else None,
        table.get("direction", "both"),
    )
