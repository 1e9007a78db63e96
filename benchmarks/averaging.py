"""What averaging a field's cells in blocks does to the bounds, beside the allowance for it.

Typical failures are bounded on a mesh that follows every cell, and on meshes that follow ever fewer
blocks. With their allowances, those bounds must overlap the strict ones.
"""

from dataclasses import replace

import numpy as np

import slopewise
from benchmarks.harness import CASES, on_every_core, target
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_solver
from slopewise.studies.solvers.bounds import with_allowances

STUDIES = (
    "cho-c-phi",
    "cho-undrained",
    str(CASES / "exact" / "clay-layered-field.toml"),
    str(CASES / "fill-on-erratic-clay.toml"),
)
FAILURES, WIDTH, TRIANGLES = 8, 0.01, 12_000
SHARES = (1 / 4, 1 / 16)  # of the blocks that would follow every cell


def overlaps(name: str) -> list[bool]:
    study = slopewise.load(name)
    soils = study.subject.soils(study.probability_of_failure(seed=1, workers=1).failures(FAILURES))
    solver = replace(plan_solver(study.subject, Options.of({}), WIDTH).ready().solver, threads=1)
    strict = solver.bounded(soils, WIDTH, TRIANGLES)
    least, most = with_allowances(strict)
    cells, found = sum(each.count for each in strict.domain.cell_blocks), []
    for share in SHARES:
        following = replace(solver.following, most_blocks=max(round(share * cells), 2))
        try:
            bounded = solver.refined(following.for_samples(soils, None), soils, WIDTH, TRIANGLES)
        except slopewise.AnalysisError:
            print(f"{study.title}, {following.most_blocks} blocks: the solves break down")
            continue
        hidden = max(each.hidden for each in bounded.domain.cell_blocks)
        shifts = bounded.estimates / strict.estimates - 1
        print(
            f"{study.title}, {following.most_blocks} blocks for {cells}: they hide a c.o.v. of "
            f"{hidden:.3f}, and move the factor by {shifts.min():+.2%} to {shifts.max():+.2%}",
            flush=True,
        )
        lower, upper = with_allowances(bounded)
        found += ((lower <= most) & (upper >= least)).tolist()
    return found


def main() -> None:
    found = np.concatenate(on_every_core(overlaps, [(name,) for name in STUDIES]))
    target(f"share of {len(found)} averaged bounds that overlap", found.mean(), at_least=1)
