"""Run every published case, and write the manual's verification table."""

import functools
import json
import math
from collections.abc import Iterator
from pathlib import Path

import slopewise
from benchmarks.bounds import associated
from benchmarks.harness import CASES, HERE, target
from benchmarks.vendor_rows import vendor_rows
from tests.earthquake import motions
from tests.seepage import cases as water

PAGE = HERE.parent / "docs" / "verification.md"
SURFACE = ("circle", "surface", "surfaces", "min_depth")
INTRODUCTION = """# Verification

`python -m benchmarks.verification` writes this page from real runs of the study files in
`tests/cases`, at default settings. Where the last column names a project, the value is as that
project quotes it, and the original source was not seen. Finite-element values are the direct
search's, with associated flow. The Griffiths cases also have rows for the viscoplastic searches, at
the file's dilation angle.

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
OTHER_METHODS = """
## The other methods of slices

The water line of `xstabl-cap` is read from a figure, which lowers every method by 2%. So Spencer's
factor stands beside that of the Corps.

| Case | Solver | Published | slopewise | Difference | Allowed | Source | As quoted by |
|---|---|---|---|---|---|---|---|
"""

VENDORS = """
## Other programs

Real files, each [imported](how-to/import.md) and replayed on its stored surfaces. They are not part
of the project. Without them in a folder `vendor-files` among the tests, these rows are left out.

The last columns have the file's least stored factor, and the bounds of that analysis by finite
elements, which were given 30 s. The bounds are of the whole section, down to the thinnest slide,
and the vendor's search had limits. So where they lie far lower, they are mostly of another slide.

| Program | File | Factors | Worst difference | Allowed | Least stored | Bounds |
|---|---|---|---|---|---|---|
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
discharges in its square for each second, and times in seconds. Three-stage drawdown has no bounds,
since only slices take it.

| Case | Quantity | Published | Bounds | slopewise | Difference | Allowed | Source | As quoted by |
|---|---|---|---|---|---|---|---|---|
"""
PROBABILITIES = """
## Probabilities of failure

Each is one run with seed 1: the default method for finite elements, and 100,000 Monte Carlo
samples for slices. "Recomputed" is the value that a separate program gave for the same file.
For the dam that is the middle of its bounds, 9.4e-4 to 1.2e-3.

For Cho's two slopes, the published and recomputed values lie 5% to 10% below our interval, which
holds only our own sampling error. Theirs have sampling errors too, and their own cells and circles.
For the undrained slope, a separate program with 10,047 circles gives 0.0851, with a standard error
of 1.3%.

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
UPDATING = """
## Updating

These study files are in `tests/cases/updating`. The references are closed forms, quadrature, or
plain sampling by a separate program. Each value here is with seed 1. Bishop's method has 20,000
samples in each level, and finite elements have their defaults.

| Case | Solver | Quantity | Reference | slopewise | Difference | Allowed |
|---|---|---|---|---|---|---|
"""
SUPPORTS = """
## Supports

These study files are in `tests/cases/supports`. A value "worked here" is a closed form, or is from
a separate program. Forces are for a unit of run. Bounds agree if they overlap. The wedges' closed
forms leave out the thickness of their seam, which finite elements have. Probabilities have seed 1,
and by slices 30,000 samples in each level.

| Case | Solver | Quantity | Reference | slopewise | Allowed | Source | As quoted by |
|---|---|---|---|---|---|---|---|
"""
EARTHQUAKES = """
## Earthquakes

These study files are in `tests/cases/earthquake`. Displacements are in metres. Probabilities are of
one run with seed 1, and except by finite elements, with 50,000 samples in each level. The real
records are not part of the project, and their files are named in the studies. Without them in
a folder `records` among the tests, those rows are left out.

| Case | Solver | Quantity | Reference | slopewise | Allowed | Source | As quoted by |
|---|---|---|---|---|---|---|---|
"""
ROCK = """
## Rock slopes

Each value is by the default method, with 100,000 samples in each level and seed 1. Several
published values could not be reproduced, so the tests use values that a separate program computed
from the same [models](methods/rock.md) with millions of samples. The wedge is from Yang, Li, Cao
and Tang (2018), and the plane from Li and Zhou (2009).

| Case | Published | Recomputed | slopewise | 95% interval |
|---|---|---|---|---|
"""
# The example, its height or mode, and the published and recomputed probabilities.
ROCK_CASES = [
    ("rock-wedge", "system", 8.5e-2, 8.55e-2),
    ("rock-wedge", "both_joints", 1.80e-2, 1.778e-2),
    ("rock-wedge", "joint_1_only", 6.80e-2, 6.762e-2),
    ("rock-wedge", "joint_2_only", 3.55e-10, 3.44e-10),
    ("rock-wedge", "floating", 5.00e-6, 6.60e-6),
    ("rock-plane", 10, 2.4e-5, 1.93e-5),
    ("rock-plane", 40, 5.2e-2, 7.79e-2),
]
DESIGN = """
## Design

The probability that each allowable factor stands for, with seed 1. The source is Cao, Zhou and Li
(2023), and a separate program recomputed its cases.
[Design](methods/design.md#the-bundled-examples) says why the published values are thought too low.

| Case | Published | Recomputed | slopewise | 95% interval |
|---|---|---|---|---|
"""
# For each allowable factor of the example, the published and recomputed probabilities.
DESIGN_CASES = {
    "design-one-layer": [(1.29e-3, 2.1e-3), (4.38e-5, 7.9e-5), (5.21e-7, 1.9e-6)],
    "design-two-layer": [(6.41e-5, 1.1e-4)],
}


def label(entry: dict) -> str:
    kinds = {"circle": "fixed circle", "surface": "fixed surface", "surfaces": "non-circular"}
    kinds["min_depth"] = f"at least {entry.get('min_depth', 0):.1f} m deep"
    keys = [key for key in SURFACE if entry.get(key, "circular") != "circular"]
    return ", ".join([entry["solver"], *(kinds[key] for key in keys)])


def is_searched(entry: dict) -> bool:
    """Whether the row is the least factor of the whole slope, which is what the bounds hold."""
    return not {"circle", "surface", "min_depth", "critical_kh"} & entry.keys()


@functools.cache
def bounds_of(name: str) -> str:
    return bounds_text(associated(CASES / f"{name}.toml"))


def bounds_text(study: slopewise.Study, **options: float) -> str:
    """Finite elements slide either way, so a dam is kept to the study's face."""
    found, direction = study.factor_of_safety(**options), study.subject.section.direction
    if found.mechanism and direction not in ("both", found.mechanism.direction):
        x, y = study.subject.section.ground.T
        crest = x[y == y.max()]
        found = study.factor_of_safety(
            region=[x[0], crest[-1]] if direction == "left" else [crest[0], x[-1]], **options
        )
    return outward(*found.bounds)


def outward(lower: float, upper: float) -> str:
    return f"{math.floor(1000 * lower) / 1000:.3f} to {math.ceil(1000 * upper) / 1000:.3f}"


def factor_rows(name: str, study: slopewise.Study, entry: dict, options: dict) -> list[str]:
    bounds = bounds_of(name) if is_searched(entry) else ""
    found = study.factor_of_safety(**options)
    values = {label(entry): found.associated_factor_of_safety or found.factor_of_safety}
    if entry["solver"] == "fem" and "griffiths" in name:
        for search in ("sifting", "bisection"):
            values[f"fem, {search}"] = study.factor_of_safety(search=search).factor_of_safety
    rows, published = [], entry["factor_of_safety"]
    allowed = f"{entry['tolerance']:.1%}" + ", [exceeded](#departures)" * ("departure" in entry)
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


def other_method_rows() -> list[str]:
    rows = []
    for file, entries in json.loads((CASES / "other_methods.json").read_text()).items():
        study = slopewise.load(CASES / file)
        for entry in entries:
            options = {key: entry[key] for key in ("solver", *SURFACE) if key in entry}
            found, published = study.factor_of_safety(**options), entry["factor_of_safety"]
            rows.append(
                f"| {Path(file).stem} | {label(entry)} | {published:.3f} | "
                f"{found.factor_of_safety:.3f} | {found.factor_of_safety / published - 1:+.1%} | "
                f"{entry['tolerance']:.1%} | {entry['source']} | {entry['quoted_from']} |\n"
            )
    return rows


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
            bounds = bounds_of(f"strength/{name}") if is_searched(entry) else ""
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
            changes = "".join(f", `{key} = {to}`" for key, to in entry.get("set", {}).items())
            rows.append(
                f"| {name}{changes} | {quantity} | {published:.4g} | {water_bounds(file, entry)} | "
                f"{value:.4g} | {gap} | {allowed} | {entry['source']} | {entry['quoted_from']} |\n"
            )
    return rows


def water_bounds(file: str, entry: dict) -> str:
    table = water.changed(associated(water.FOLDER / file).table, entry.get("set", {}))
    by_stages = table.get("drawdown", {}).get("method") == "three-stage"
    if entry["quantity"] != "factor_of_safety" or not is_searched(entry) or by_stages:
        return ""
    time = {"time": entry["time"]} if "time" in entry else {}
    return bounds_text(slopewise.Study(table), **time)


def recomputed_row(
    name: str, published: float, recomputed: float, value: float, interval: tuple[float, float]
) -> str:
    low, high = interval
    # Twice the half-width leaves room for the error of the recomputed value.
    target(name, abs(math.log(value / recomputed)), at_most=math.log(high / low))
    return (
        f"| {name} | {published:.3g} | {recomputed:.3g} | {value:.3g} | {low:.3g} to {high:.3g} |\n"
    )


def rock_rows() -> list[str]:
    rows = []
    for example, which, published, recomputed in ROCK_CASES:
        study, is_height = slopewise.load(example), isinstance(which, int)
        study = study.with_value("height", which) if is_height else study
        found = study.probability_of_failure(samples=100_000, seed=1)
        mode = next((each for each in found.modes if each.name == which), found)
        name = f"{example}, {which}" + " m high" * is_height
        rows.append(
            recomputed_row(name, published, recomputed, mode.probability_of_failure, mode.interval)
        )
    return rows


def design_rows() -> list[str]:
    rows = []
    for example, references in DESIGN_CASES.items():
        calibrations = slopewise.load(example).design(seed=1).calibrations
        for each, known in zip(calibrations, references, strict=True):
            name = f"{example}, factor {each.allowable_factor}"
            rows.append(recomputed_row(name, *known, each.target_probability, each.interval))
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


def updating_rows() -> list[str]:
    rows, folder, results = [], CASES / "updating", {}
    for file, entries in json.loads((folder / "expected.json").read_text()).items():
        for entry in entries:
            options = {key: entry[key] for key in ("solver", "circle") if key in entry}
            options |= (
                {"method": "subset", "samples": 20_000} if entry["solver"] == "bishop" else {}
            )
            if (run := (file, entry["solver"])) not in results:
                results[run] = slopewise.load(folder / file).probability_of_failure(
                    seed=1, **options
                )
            key, name, allowed = next(iter(entry)), file.removesuffix(".toml"), entry["tolerance"]
            wanted, found = entry[key], getattr(results[run], key)
            if not isinstance(wanted, dict):
                wanted, found = {key: wanted}, {key: found}
            for quantity, reference in wanted.items():
                change = found[quantity] / reference - 1
                target(f"{name}, {quantity}", abs(change), at_most=allowed)
                rows.append(
                    f"| {name} | {entry['solver']} | `{quantity}` | {reference:.3g} | "
                    f"{found[quantity]:.3g} | {change:+.0%} | {allowed:.0%} |\n"
                )
    return rows


def support_values(study: slopewise.Study, entry: dict) -> Iterator[tuple[str, float, float]]:
    """Each quantity of an entry, with its reference and our value."""
    options = {key: entry[key] for key in ("solver", *SURFACE) if key in entry}
    if "probability_of_failure" in entry:
        options |= {} if entry["solver"] == "fem" else {"samples": 30_000}
        found = study.probability_of_failure(seed=1, **options)
    else:
        found = study.factor_of_safety(critical_kh="critical_kh" in entry, **options)
    for key in ("factor_of_safety", "critical_kh", "probability_of_failure", "bounds"):
        if key in entry:
            yield key.replace("_", " "), entry[key], getattr(found, key)
    for number, wanted in enumerate(entry.get("supports", ())):
        row = found.supports[number]
        target(f"row {row.row} has its limit", row.governs == wanted["governs"], at_least=1)
        yield f"force of row {row.row}, {row.governs}", wanted["force"], row.force


def support_rows() -> list[str]:
    rows, folder = [], CASES / "supports"
    for file, entries in json.loads((folder / "expected.json").read_text()).items():
        for entry in entries:
            name, solver = file.removesuffix(".toml"), label(entry).replace(" m deep", " deep")
            for quantity, wanted, value in support_values(slopewise.load(folder / file), entry):
                if quantity == "bounds":
                    overlap = min(value[1], wanted[1]) - max(value[0], wanted[0])
                    target(f"{name}, overlap", overlap, at_least=0)
                    cells = f"{wanted[0]:.3f} to {wanted[1]:.3f} | {outward(*value)} | "
                else:
                    target(
                        f"{name}, {quantity}", abs(value / wanted - 1), at_most=entry["tolerance"]
                    )
                    cells = f"{wanted:.5g} | {value:.5g} | {entry['tolerance']:.1%}"
                source = f"{entry['source']} | {entry['quoted_from']}"
                rows.append(f"| {name} | {solver} | {quantity} | {cells} | {source} |\n")
    return rows


def earthquake_rows() -> list[str]:
    rows = []
    for file, entries in motions.EXPECTED.items():
        for entry in () if motions.needs_real_records(file) else entries:
            name, allowed = file.removesuffix(".toml"), entry["tolerance"]
            name += (
                f", {entry['allowable_displacement']:g} m"
                if "allowable_displacement" in entry
                else ""
            )
            for quantity, wanted, value in motions.compared(file, entry):
                target(f"{name}, {quantity}", abs(value - wanted), at_most=allowed * wanted)
                rows.append(
                    f"| {name} | {entry.get('solver', '')} | {quantity.replace('_', ' ')} | "
                    f"{wanted:.4g} | {value:.4g} | {allowed:.1%} | {entry['source']} | "
                    f"{entry['quoted_from']} |\n"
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
    parts = [INTRODUCTION, *factors, DEPARTURES, *departures]
    parts += [OTHER_METHODS, *other_method_rows(), VENDORS, *vendor_rows()]
    parts += [STRENGTH, *strength_rows()]
    parts += [WATER, *water_rows(), PROBABILITIES, *probabilities, SITE, *site_rows()]
    parts += [UPDATING, *updating_rows(), SUPPORTS, *support_rows()]
    parts += [EARTHQUAKES, *earthquake_rows()]
    parts += [ROCK, *rock_rows(), DESIGN, *design_rows()]
    PAGE.write_text("".join(parts))


if __name__ == "__main__":
    main()
