"""The whole one-layer design study, beside pyslope's searches for 1,000 samples of one design."""

import numpy as np

from benchmarks.harness import cpu_seconds, peer, target
from slopewise.io.study_file import locate, read_table
from slopewise.lem import SliceModel
from slopewise.studies.design import DesignStudy

SEARCHES = 50  # of pyslope's, timed and then scaled to 1,000: each starts afresh


def main() -> None:
    study = DesignStudy.from_table(read_table(locate("design-one-layer")))
    slope = study.slope(9.4, 39.3)
    SliceModel(slope.section, slope.cells).analyse(slope.mean_soils())  # compiles
    seconds, result = cpu_seconds(lambda: study.design(seed=1, workers=1))
    print(f"slopewise: {seconds:.1f} s for {result.evaluations:,} factors of safety")
    print(f"           R^2 {result.r_squared:.4f}")
    for each in result.calibrations:
        print(
            f"           {each.allowable_factor}: P_T {each.target_probability:.2g}, accepts "
            f"{each.accepted_by_factor} by factor and {each.accepted_by_reliability} by reliability"
        )

    # pyslope has no fields, so its samples are uniform soils.
    strengths = np.random.default_rng(1).lognormal(np.log([10, 30]), [0.3, 0.2], (SEARCHES, 2))
    request = {"height": 9.4, "angle": 39.3, "unit_weight": 20, "slices": 30, "circles": 1000}
    theirs = (
        peer("run_pyslope", strengths=strengths.tolist(), **request)["seconds"] * 1000 / SEARCHES
    )
    print(f"pyslope:   {theirs:.0f} s for 1,000 searches of 1,000 circles")
    target("the study's time over pyslope's", seconds / theirs, at_most=1)


if __name__ == "__main__":
    main()
