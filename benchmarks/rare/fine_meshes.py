"""The default `pf`, mesh error included, beside references from real solves on much finer meshes.

    python -m benchmarks.rare.fine_meshes [references]

A reference is importance sampling in which every sample is solved. A sample is bounded on ever
finer meshes, until its bounds are clear of a factor of 1 or are 0.5% apart. Those that still
straddle 1 count as half a failure, and their share is part of the reference's error. The samples
are drawn about the design directions of real failing solves. Each study takes several minutes.
"""

import json
import math
import sys
from pathlib import Path

import numpy as np
from scipy.special import logsumexp

import slopewise
from benchmarks.harness import target
from benchmarks.rare.accuracy import runs_of
from benchmarks.rare.references import stored
from slopewise.arrays import Floats
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_solver

FILE = Path(__file__).with_name("fine_meshes.json")
STUDIES = (
    "1-03-seam-variables",
    "1-05-dam-variables",
    "1-08-two-faces-variables",
    "2-06-benches-variables",
    "1-07-seam-fields",
    "2-04-two-faces-fields",
)
SAMPLES, CENTRES, SEED = 2000, 32, 100
# The width to reach, the most triangles, the samples that share a mesh, and how far from 1 the
# bounds must be to settle a sample. That margin allows for the averaging of a field's cells.
STAGES = ((0.08, 900, 40, 0.04), (0.02, 3000, 8, 0.005), (0.005, 12_000, 4, 0.0))


def study_of(name: str) -> slopewise.Study:
    return slopewise.Study({k: v for k, v in stored()[name]["study"].items() if k != "analysis"})


def importance_samples(study: slopewise.Study, solver) -> tuple[Floats, Floats]:
    failures = study.probability_of_failure(seed=SEED, workers=1).failures(CENTRES)
    *_, by_entry = solver.columns(True).split(solver.rows(failures, True))
    ways = solver.inputs.pullback(failures, by_entry)
    ways /= np.linalg.norm(ways, axis=1, keepdims=True) + 1e-300
    centres = (failures * ways).sum(axis=1)[:, None] * ways
    centres = np.vstack([0.95 * centres, 0.7 * centres[::8]])
    rng = np.random.default_rng(SEED)
    u = centres[np.arange(SAMPLES) % len(centres)] + rng.standard_normal((SAMPLES, study.dimension))
    densities = logsumexp(u @ centres.T - (centres**2).sum(axis=1) / 2, axis=1)
    return u, len(centres) * np.exp(-densities) / SAMPLES


def reference(name: str) -> dict[str, float]:
    study = study_of(name)
    solver = plan_solver(study.subject, Options.of({}), 0.01).ready().solver
    u, weight = importance_samples(study, solver)
    failed, doubtful, finest = np.full(SAMPLES, 0.5), np.arange(SAMPLES), 0
    for width, limit, group, margin in STAGES:
        for rows in np.split(doubtful, range(group, len(doubtful), group)) if len(doubtful) else ():
            last = solver.bounded(study.subject.soils(u[rows]), width, limit).last
            margin *= study.subject.variables.has_fields
            failed[rows[last.upper < 1 - margin]], failed[rows[last.lower > 1 + margin]] = 1, 0
            finest = max(finest, last.elements)
        doubtful = np.flatnonzero(failed == 0.5)
    terms = weight * failed
    error = math.hypot(terms.std() * math.sqrt(SAMPLES), terms[doubtful].sum() / 2)
    value = float(f"{terms.sum():.4g}")
    return {"probability": value, "cov": round(error / value, 3), "triangles": finest}


def main() -> None:
    known = json.loads(FILE.read_text()) if FILE.exists() else {}
    for name in (name for name in STUDIES if name not in known):
        known[name] = reference(name)
        FILE.write_text(json.dumps(known, indent=1) + "\n")
    if sys.argv[1:] == ["references"]:
        return
    runs = []
    for name, each in known.items():
        runs += runs_of(study_of(name), range(1, 4), each["probability"], each["cov"])
    target("intervals that cover", np.mean([run.covers for run in runs]), at_least=0.93)
    target("runs that converge", np.mean([run.converged for run in runs]), at_least=0.95)


if __name__ == "__main__":
    main()
