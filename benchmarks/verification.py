"""Run every published case, and write the manual's verification table."""

import functools
import json
import math

import slopewise
from benchmarks.bounds import associated
from benchmarks.harness import CASES, HERE, target
from tests.seepage import cases as water

PAGE = HERE.parent / "docs" / "verification.md"
SURFACE = ("circle", "surface", "surfaces", "min_depth")
INTRODUCTION = """# Verification

`python -m benchmarks.verification` writes this page from real runs of the study files in
`tests/cases`, at default settings. No original source was seen: each value is as quoted by the
project in the last column. Finite-element values are the direct search's, with associated flow.
The Griffiths cases also have rows for the viscoplastic searches, at the file's dilation angle.

Beside each searched value are the slope's [strict bounds](methods/bounds.md), with associated flow
and no tension crack. Slices assume a shape of surface, and a published finite-element value has the
error of its mesh, so either may lie outside them.

## Factors of safety

| Case | Solver | Published | Bounds | slopewise | Difference | Allowed | Source | As quoted by |
|---|---|---|---|---|---|---|---|---|
"""
DEPARTURES = """
## Departures

These values lie below the published ones by more than is allowed. For slices, a separate plain
program gives the same factor on the surface that the search found.

| Case | Solver | Cause |
|---|---|---|
"""
STRENGTH = """
## Strength models and loads

These study files are in `tests/cases/strength`. A value quoted by "memory" was not checked against
any text, and one "worked here" is a closed form.

| Case | Solver | Published | Bounds | slopewise | Difference | Allowed | Source | As quoted by |
|---|---|---|---|---|---|---|---|---|
"""
WATER = """
## Water

These study files are in `tests/cases/water`. Heads and elevations are in the file's unit of length,
discharges in its square for each second, and times in seconds.

| Case | Changed | Quantity | Published | slopewise | Difference | Allowed | Source | As quoted by |
|---|---|---|---|---|---|---|---|---|
"""
PROBABILITIES = """
## Probabilities of failure

Each is one run with seed 1: the default method for finite elements, and 100,000 Monte Carlo
samples for slices. "Recomputed" is the value that a separate program gave for the same file.
For the dam that is the middle of its bounds, 9.4e-4 to 1.2e-3.

| Case | Solver | Published | Recomputed | slopewise | 95% interval | Source |
|---|---|---|---|---|---|---|
"""
SITE = """
## Site data

These study files are in `tests/cases/site`. A separate program computed the references, since no
published case has all its inputs. Each value here is by Bishop's method and subset simulation, with
100,000 samples in each level and seed 1.

| Case | Reference | slopewise | 95% interval | Difference | Allowed |
|---|---|---|---|---|---|
"""


def label(entry: dict) -> str:
    kinds = {"circle": "fixed circle", "surface": "fixed surface", "surfaces": "non-circular"}
    kinds["min_depth"] = f"at least {entry.get('min_depth', 0):.1f} m deep"
    keys = [key for key in SURFACE if entry.get(key, "circular") != "circular"]
    return ", ".join([entry["solver"], *(kinds[key] for key in keys)])


@functools.cache
def bounds_of(name: str, direction: str) -> str:
    """Finite elements slide either way, so a dam is kept to the study's face."""
    study = associated(CASES / f"{name}.toml")
    found = study.factor_of_safety()
    if found.mechanism and direction not in ("both", found.mechanism.direction):
        x, y = study.subject.section.ground.T
        crest = x[y == y.max()]
        found = study.factor_of_safety(
            region=[x[0], crest[-1]] if direction == "left" else [crest[0], x[-1]]
        )
    return outward(*found.bounds)


def outward(lower: float, upper: float) -> str:
    return f"{math.floor(1000 * lower) / 1000:.3f} to {math.ceil(1000 * upper) / 1000:.3f}"


def factor_rows(name: str, study: slopewise.Study, entry: dict, options: dict) -> list[str]:
    is_restricted = {"circle", "surface", "min_depth"} & entry.keys()
    bounds = "" if is_restricted else bounds_of(name, study.subject.section.direction)
    found = study.factor_of_safety(**options)
    values = {label(entry): found.associated_factor_of_safety or found.factor_of_safety}
    if entry["solver"] == "fem" and "griffiths" in name:
        for search in ("sifting", "bisection"):
            values[f"fem, {search}"] = study.factor_of_safety(search=search).factor_of_safety
    rows, published = [], entry["factor_of_safety"]
    allowed = f"{entry['tolerance']:.1%}" + ", [missed](#departures)" * ("departure" in entry)
    for solver, value in values.items():
        if "departure" not in entry:
            target(f"{name}, {solver}", abs(value / published - 1), at_most=entry["tolerance"])
        rows.append(
            f"| {name} | {solver} | {published:.3f} | {bounds} | {value:.3f} | "
            f"{value / published - 1:+.1%} | {allowed} | {entry['source']} | "
            f"{entry.get('quoted_from', '')} |\n"
        )
    return rows


def probability_row(name: str, study: slopewise.Study, entry: dict, options: dict) -> str:
    by_slices = entry["solver"] != "fem"
    sampling = {"method": "monte-carlo", "samples": 100_000} if by_slices else {}
    found = study.probability_of_failure(seed=1, **options, **sampling)
    value, (low, high) = found.probability_of_failure, found.interval
    recomputed = entry["recomputed"]
    target(f"{name}, Pf", abs(value / recomputed - 1), at_most=0.15 if by_slices else 0.25)
    return (
        f"| {name} | {label(entry)} | {entry['probability_of_failure']:.3g} | {recomputed:.3g} | "
        f"{value:.3g} | {low:.3g} to {high:.3g} | {entry['source']} |\n"
    )


def strength_rows() -> list[str]:
    rows = []
    for file, entries in json.loads((CASES / "strength" / "expected.json").read_text()).items():
        name, study = file.removesuffix(".toml"), slopewise.load(CASES / "strength" / file)
        for entry in entries:
            key = "critical_kh" if "critical_kh" in entry else "factor_of_safety"
            options = {each: entry[each] for each in ("solver", *SURFACE) if each in entry}
            found = study.factor_of_safety(critical_kh=key == "critical_kh", **options)
            value, published = getattr(found, key), entry[key]
            solver = label(entry) + ", critical kh" * (key == "critical_kh")
            bounds = outward(*found.bounds) if found.bounds and key != "critical_kh" else ""
            target(f"{name}, {solver}", abs(value / published - 1), at_most=entry["tolerance"])
            rows.append(
                f"| {name} | {solver} | {published:.3f} | {bounds} | {value:.3f} | "
                f"{value / published - 1:+.1%} | {entry['tolerance']:.1%} | {entry['source']} | "
                f"{entry['quoted_from']} |\n"
            )
    return rows


def water_quantity(entry: dict) -> str:
    words = [label(entry) if "solver" in entry else entry["quantity"].replace("_", " ")]
    for key, form in (("stage", "stage {}"), ("at", "at {}"), ("time", "time {}")):
        if key in entry:
            words.append(form.format(entry[key]))
    return ", ".join(words)


def water_rows() -> list[str]:
    rows = []
    for file, entries in water.EXPECTED.items():
        for entry in entries:
            name, quantity = file.removesuffix(".toml"), water_quantity(entry)
            value, published = water.value_of(file, entry), entry["value"]
            target(f"{name}, {quantity}", abs(value - published), at_most=water.allowed(entry))
            gap, allowed = f"{value - published:+.3f}", f"{entry['tolerance']:g}"
            if entry["tolerance_is"] == "relative":
                gap, allowed = f"{value / published - 1:+.2%}", f"{100 * entry['tolerance']:g}%"
            changes = ", ".join(f"`{key} = {to}`" for key, to in entry.get("set", {}).items())
            rows.append(
                f"| {name} | {changes} | {quantity} | {published:.4g} | {value:.4g} | {gap} | "
                f"{allowed} | {entry['source']} | {entry['quoted_from']} |\n"
            )
    return rows


def site_rows() -> list[str]:
    rows = []
    for file, (entry,) in json.loads((CASES / "site" / "expected.json").read_text()).items():
        study, name = slopewise.load(CASES / "site" / file), file.removesuffix(".toml")
        found = study.probability_of_failure(solver=entry["solver"], samples=100_000, seed=1)
        value, (low, high) = found.probability_of_failure, found.interval
        reference, allowed = entry["probability_of_failure"], entry["tolerance"]
        target(f"{name}, Pf", abs(value / reference - 1), at_most=allowed)
        rows.append(
            f"| {name} | {reference:.3g} | {value:.3g} | {low:.3g} to {high:.3g} | "
            f"{value / reference - 1:+.0%} | {allowed:.0%} |\n"
        )
    return rows


def main() -> None:
    factors, departures, probabilities = [], [], []
    for file, entries in json.loads((CASES / "expected.json").read_text()).items():
        name, study = file.removesuffix(".toml"), slopewise.load(CASES / file)
        for entry in entries:
            options = {key: entry[key] for key in ("solver", *SURFACE) if key in entry}
            if "departure" in entry:
                departures.append(f"| {name} | {label(entry)} | {entry['departure']} |\n")
            if "factor_of_safety" in entry:
                factors += factor_rows(name, study, entry, options)
            else:
                probabilities.append(probability_row(name, study, entry, options))
    parts = [INTRODUCTION, *factors, DEPARTURES, *departures, STRENGTH, *strength_rows()]
    parts += [WATER, *water_rows(), PROBABILITIES, *probabilities, SITE, *site_rows()]
    PAGE.write_text("".join(parts))


if __name__ == "__main__":
    main()
