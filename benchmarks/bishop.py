"""Slices: Bishop beside pyslope, the cost of each kind of study, and what a batch gives up."""

import tomllib

import numpy as np

from benchmarks.harness import CASES, cpu_seconds, peer, target
from slopewise.lem import SliceModel
from slopewise.studies.slopes.soil import SoilSlope

SLICES = 30


def slope_of(name: str, fields: bool = True) -> SoilSlope:
    table = tomllib.loads((CASES / f"{name}.toml").read_text())
    for material in () if fields else table["materials"].values():
        for key in ("cohesion", "friction_angle"):
            material[key] = {k: material[key][k] for k in ("distribution", "mean", "cov")}
    return SoilSlope.from_table(table)


def samples_of(slope: SoilSlope, count: int):
    return slope.soils(np.random.default_rng(1).standard_normal((count, slope.variables.dimension)))


def beside_pyslope() -> None:
    slope = slope_of("cho-2010-c-phi", fields=False)
    soils, model = samples_of(slope, 20_000), SliceModel(slope.section, slope.cells, slices=SLICES)
    model.factors(soils.take([0]))
    seconds, factors = cpu_seconds(lambda: model.factors(soils), repeats=3)
    ours = seconds / soils.count / model.surface_count

    strengths = np.column_stack([soils.cohesion, np.degrees(np.arctan(soils.tan_phi))])[:10]
    request = {"height": 10, "angle": 45, "unit_weight": 20, "slices": SLICES, "circles": 2000}
    answer = peer("run_pyslope", strengths=strengths.tolist(), **request)
    theirs = answer["seconds"] / answer["circles"]
    print(f"pyslope:   {theirs * 1e9:,.0f} ns a circle, {answer['peak_megabytes']:.0f} MB")
    print(f"slopewise: {ours * 1e9:,.1f} ns a circle, {model.surface_count} circles a sample")
    print(f"factors:   {np.round(answer['factors'][:4], 3)} and {factors[:4].round(3)}")
    target("pyslope's time a circle over Bishop's", theirs / ours, at_least=1000)
    target(
        "our factor over pyslope's, at worst", max(factors[:10] / answer["factors"]), at_most=1.005
    )


def cost_and_accuracy(name: str, method: str, surfaces: str, searches: int) -> None:
    slope = slope_of(name)
    model = SliceModel(slope.section, slope.cells, method=method, surfaces=surfaces)
    soils = samples_of(slope, 4000 if method == "bishop" else 400)
    model.analyse(slope.mean_soils())  # compiles
    preparing, count = cpu_seconds(lambda: model.surface_count)
    batch, factors = cpu_seconds(lambda: model.factors(soils))
    searching, full = cpu_seconds(
        lambda: [model.analyse(soils.take([row])).factor_of_safety for row in range(searches)]
    )
    excess = factors[:searches] / full - 1
    print(
        f"{name}, {method}, {surfaces}: full search {searching / searches:.2f} s; "
        f"{count} surfaces prepared in {preparing:.1f} s; {batch / soils.count * 1e6:.0f} us a "
        f"sample; above the full search by {excess.mean():.2%}, at most {excess.max():.2%}",
        flush=True,
    )


def main() -> None:
    beside_pyslope()
    for name in ("cannon-dam", "cho-2010-c-phi", "cho-2010-undrained"):
        cost_and_accuracy(name, "bishop", "circular", searches=30)
    for name in ("cannon-dam", "cho-2010-c-phi"):
        cost_and_accuracy(name, "spencer", "circular", searches=15)
        cost_and_accuracy(name, "spencer", "non-circular", searches=8)


if __name__ == "__main__":
    main()
