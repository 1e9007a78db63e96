"""Generated records, and the studies that the tests of earthquakes share."""

import json
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

import slopewise
from slopewise.earthquake.record import Record

CASES = Path(__file__).parents[1] / "cases" / "earthquake"
EXPECTED = json.loads((CASES / "expected.json").read_text())
PLANE = {"solver": "spencer", "surface": [[0, 0], [21.44507, 10]]}
HAZARD = {
    "distribution": "table",
    "values": [0, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6],
    "exceedance": [1, 0.05, 0.015, 0.004, 0.0008, 0.0001, 5e-06],
}
SCENARIO = {"model": "jibson-2007", "pga": 0.45, "magnitude": 7, "allowable_displacement": 0.05}


def motion(seed, count=600, step=0.01, peak=0.4):
    """White noise through a soil's resonance, under a rising and falling envelope."""
    rng = np.random.default_rng(seed)
    angle = 2 * np.pi * rng.uniform(1, 4) * step
    radius = np.exp(-0.4 * angle)
    noise = lfilter([1, 0, -1], [1, -2 * radius * np.cos(angle), radius**2], rng.normal(size=count))
    time = np.linspace(0, 8, count)
    values = noise * time**2 * np.exp(-1.2 * time)
    return Record(f"motion-{seed}.csv", step, peak * values / np.abs(values).max())


def halved(record):
    times = np.arange(2 * len(record.accelerations) - 1) * record.step / 2
    return Record(
        record.name, record.step / 2, np.interp(times, record.times, record.accelerations)
    )


def saved(record, folder):
    rows = (
        f"{t:.4f},{a!r}\n" for t, a in zip(record.times, record.accelerations.tolist(), strict=True)
    )
    (path := folder / record.name).write_text("time (s),acceleration (g)\n" + "".join(rows))
    return str(path)


def block(earthquake, **keys):
    return slopewise.Study(kind="sliding-block", earthquake=earthquake, **keys)


def lognormal(mean, cov, **keys):
    return {"distribution": "lognormal", "mean": mean, "cov": cov, **keys}


def wedge(earthquake, cohesion=10, friction_angle=28, seam=None, **keys):
    """A block of rock on a seam that dips at 25 degrees."""
    table = slopewise.load(CASES / "wedge-annual.toml").table
    own = {
        "unit_weight": 22,
        "cohesion": cohesion,
        "friction_angle": friction_angle,
        **(seam or {}),
    }
    table |= {"materials": table["materials"] | {"seam": own}, "earthquake": earthquake}
    return slopewise.Study({key: x for key, x in table.items() if x is not None}, **keys)


def wedge_kh(cohesion, friction_angle):
    """From the forces along its plane and across it."""
    dip, tan_phi = np.radians(25), np.tan(np.radians(friction_angle))
    weight, length = 22 * 21.44507 * 10 / 2, 10 / np.sin(dip)
    reserve = cohesion * length / weight + np.cos(dip) * tan_phi - np.sin(dip)
    return reserve / (np.cos(dip) + np.sin(dip) * tan_phi)


def bank(earthquake, soil=None, **keys):
    """A slope of 2 to 1, 10 m high."""
    own = {"unit_weight": 20, "cohesion": 10, "friction_angle": 28} | (soil or {})
    table = {
        "direction": "right",
        "geometry": {"ground": [[0, 15], [20, 15], [40, 5], [60, 5]]},
        "layers": [{"material": "fill", "bottom": 0}],
        "materials": {"fill": own},
    }
    return slopewise.Study(table | ({"earthquake": earthquake} if earthquake else {}), **keys)


def needs_real_records(file):
    """They are not ours to share. Put them in tests/records to run those cases."""
    return "../../records" in (CASES / file).read_text() and not (CASES / "../../records").exists()


def compared(file, entry):
    """Each quantity of an entry of expected.json, with its reference and our value."""
    options = {key: entry[key] for key in ("solver", "surface") if key in entry}
    if "allowable_displacement" in entry:
        options["set"] = {"allowable_displacement": entry["allowable_displacement"]}
    study = slopewise.load(CASES / file)
    if "probability_of_failure" in entry:
        options |= {} if entry.get("solver") == "fem" else {"samples": 50_000}
        found = study.probability_of_failure(seed=1, **options)
        assert found.converged and found.cov < entry["tolerance"] / 3
    else:
        found = study.displacement(**options)
    keys = ("critical_kh", "displacement", "log_std", "probability_of_no_displacement")
    for key in (each for each in (*keys, "probability_of_failure") if each in entry):
        yield key, entry[key], getattr(found, key)
    for number, row in enumerate(entry.get("records", ()), 1):
        for polarity, value in row.items():
            yield (
                f"record {number}, {polarity}",
                value,
                getattr(found.records[number - 1], polarity),
            )
