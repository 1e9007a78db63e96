"""Studies that together give every input of release cfc2c6f a value.

Run with that release on the path, this prints `fingerprints_cfc2c6f.json`.
"""

import json
from pathlib import Path

import slopewise

CASES = Path(__file__).parents[2] / "cases"
RANDOM = {"distribution": "normal", "mean": 0.1, "std": 0.02}
FIELD = {"distribution": "lognormal", "mean": 20, "cov": 0.2, "scale_of_fluctuation": [20, 4]}
OUTLINE = [(0, 0), (30, 0), (30, 5), (20, 5), (10, 10), (0, 10)]
SOIL = {"unit_weight": 20, "cohesion": 20, "friction_angle": 20}
FLOW = {"permeability": 1e-6, "permeability_ratio": 0.5, "b_bar": 1}
CHANGES = {
    "level": {"water": {"phreatic": [(0, 8), (30, 5)], "inclined": True, "level_shift": RANDOM}},
    "loads": {
        "loads": [
            {"at": (5, 10), "force": [RANDOM, -9], "width": 2},
            {"x": (1, 4), "pressure": RANDOM},
        ],
        "seismic": {"kh": RANDOM, "kv": 0},
        "tension_crack": {"depth": 1, "water_fill": 0.5},
    },
    "hazard": {
        "seismic": {"kh": {"distribution": "table", "values": [0, 1], "exceedance": [0.9, 0.1]}}
    },
    "feet": {"units": "us"},
    "expansion": {
        "materials": {"soil": SOIL | {"cohesion": FIELD | {"trend": 1, "trend_datum": 9}}},
        "fields": {"method": "karhunen-loeve", "terms": 5, "cell_size": [2, 1]},
    },
    "lowered": {
        "materials": {"soil": SOIL | FLOW},
        "seepage": {"right_level": 9, "rain": 1e-9, "elements": 500},
        "drawdown": {"method": "b-bar", "right_level": 6},
    },
}


def fingerprints():
    zones = [{"material": "soil", "polygon": OUTLINE}]
    studies = {
        name: slopewise.Study({"materials": {"soil": SOIL}, "zones": zones} | keys)
        for name, keys in CHANGES.items()
    }
    for folder in ("site", "strength", "water"):
        paths = sorted((CASES / folder).glob("*.toml"))
        studies |= {f"{folder}/{path.stem}": slopewise.load(path) for path in paths}
    return {name: study.subject.identity.fingerprint for name, study in studies.items()}


if __name__ == "__main__":
    print(json.dumps(fingerprints(), indent=0))
