"""Slices: Bishop beside pyslope, the cost of each kind of study, and what a batch gives up."""

import tomllib

import numpy as np

from benchmarks.harness import CASES, cpu_seconds, peer, target
from slopewise.lem import SliceModel
from slopewise.studies.model.soil import SoilSlope

SLICES, SEARCHES, SAMPLES, ACCURACY = 30, 10, 10_000, 0.005


def slope_of(name: str, fields: bool = True) -> SoilSlope:
    table = tomllib.loads((CASES / f"{name}.toml").read_text())
    for material in () if fields else table["materials"].values():
        for key in ("cohesion", "friction_angle"):
            material[key] = {k: material[key][k] for k in ("distribution", "mean", "cov")}
    return SoilSlope.from_table(table)


def samples_of(slope: SoilSlope, count: int):
    return slope.soils(np.random.default_rng(1).standard_normal((count, slope.variables.dimension)))


def beside_pyslope() -> None:
    """Whole jobs. pyslope gets the fewest circles that bring its mean factor as near as ours."""
    slope = slope_of("cho-2010-c-phi", fields=False)
    soils = samples_of(slope, SAMPLES)

    def model() -> SliceModel:
        return SliceModel(slope.section, slope.cells, slices=SLICES)

    model().factors(soils.take([0]))  # compiles
    searching, full = cpu_seconds(
        lambda: [model().analyse(soils.take([row])).factor_of_safety for row in range(SEARCHES)], 2
    )
    study, factors = cpu_seconds(lambda: model().factors(samples_of(slope, SAMPLES)), 2)
    strengths = np.column_stack([soils["cohesion"], np.degrees(np.arctan(soils["tan_phi"]))])[
        :SEARCHES
    ]
    request = {"height": 10, "angle": 45, "unit_weight": 20, "slices": SLICES}
    for circles in (250, 500, 1000, 2000, 5000, 10_000, 20_000):
        answer = peer("run_pyslope", strengths=strengths.tolist(), circles=circles, **request)
        if (excess := np.mean(np.divide(answer["factors"], full)) - 1) <= ACCURACY:
            break
    ours, theirs = searching / SEARCHES, answer["seconds"] / SEARCHES
    print(f"pyslope, {circles:,} circles, {excess:+.2%} from our search: {theirs:.3f} s a search")
    print(f"slopewise: {ours:.3f} s a search, and {study:.2f} s for {SAMPLES:,} samples")
    target(
        "our study's factors over our search's",
        np.mean(factors[:SEARCHES] / full) - 1,
        at_most=ACCURACY,
    )
    target("pyslope's time over ours, for one search", theirs / ours, at_least=1)
    # It has no batch, so its study is so many searches.
    target("the same, for the study", theirs * SAMPLES / study, at_least=1000)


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
