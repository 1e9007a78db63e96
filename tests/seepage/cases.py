"""The published cases of water, and small studies that several tests share."""

import copy
import functools
import json

import slopewise
from tests.sections import CASES

FOLDER = CASES / "water"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
SOLVING = ("solver", "circle", "surfaces", "time")
SLOPE = [[-10, -4], [35, -4], [35, 10], [20, 10], [0, 0], [-10, 0]]


def changed(table, changes):
    """With values set at dotted paths, where lists count from 1. None removes a key."""
    table = copy.deepcopy(table)
    for path, value in changes.items():
        *parents, key = path.split(".")
        holder = table
        for part in parents:
            holder = holder[int(part) - 1] if part.isdigit() else holder.setdefault(part, {})
        if value is None:
            del holder[key]
        else:
            holder[key] = value
    return table


def case(name, **changes):
    table = slopewise.load(FOLDER / f"{name}.toml").table
    return slopewise.Study(changed(table, {k.replace("__", "."): v for k, v in changes.items()}))


def bank(**changes):
    """A 10 m slope of silt with a river at its toe, and groundwater behind it."""
    soil = {"unit_weight": 18, "cohesion": 8, "friction_angle": 28, "permeability": 1e-6}
    table = {
        "materials": {"soil": soil},
        "zones": [{"material": "soil", "polygon": SLOPE}],
        "seepage": {"left_level": 2, "right_level": 7, "elements": 800},
        "direction": "left",
    }
    return slopewise.Study(changed(table, {k.replace("__", "."): v for k, v in changes.items()}))


def lognormal(mean, cov, *scales):
    field = {"scale_of_fluctuation": list(scales)} if scales else {}
    return {"distribution": "lognormal", "mean": mean, "cov": cov} | field


def normal(mean, std):
    return {"distribution": "normal", "mean": mean, "std": std}


@functools.cache
def _study(file, changes):
    return slopewise.Study(changed(slopewise.load(FOLDER / file).table, json.loads(changes)))


def value_of(file, row):
    """Our value for a row of expected.json."""
    study, quantity = _study(file, json.dumps(row.get("set", {}))), row["quantity"]
    options = {key: row[key] for key in SOLVING if key in row}
    if quantity == "factor_of_safety":
        found = study.factor_of_safety(**options)
        return found.stages[row["stage"] - 1] if "stage" in row else found.factor_of_safety
    if quantity == "head":
        return study.seepage(at=[row["at"]], **options).heads[0]
    return getattr(study.seepage(**options), quantity)


def allowed(row):
    return row["tolerance"] * (row["value"] if row["tolerance_is"] == "relative" else 1)
