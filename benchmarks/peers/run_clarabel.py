"""One cone program by Clarabel: the largest margin of strength, at a fixed factor of safety.

The unknowns are (p, q, t) at each point, and the margin. Each point keeps
((c - (p + u) T) / sqrt(F^2 + T^2) - margin, q, t) in the cone, and the forces balance.
"""

import json
import sys
import time

import clarabel
import numpy as np
from scipy import sparse


def main(folder: str, factor: float, tolerance: float | None) -> dict:
    balance = sparse.load_npz(f"{folder}/balance.npz")
    with np.load(f"{folder}/soil.npz") as soil:
        cohesion, tan_phi, pore_pressure, forces = (soil[name] for name in soil.files)
    points, root = len(cohesion), np.hypot(factor, tan_phi)
    by_stress = np.column_stack([tan_phi / root, -np.ones((points, 2))]).ravel()
    by_margin = np.tile([1.0, 0, 0], points)[:, None]
    matrix = sparse.bmat([[balance, None], [sparse.diags(by_stress), by_margin]], "csc")
    strength = np.outer((cohesion - pore_pressure * tan_phi) / root, [1, 0, 0]).ravel()
    cones = [clarabel.ZeroConeT(len(forces)), *points * [clarabel.SecondOrderConeT(3)]]

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    if tolerance:
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    size = matrix.shape[1]
    cost = sparse.csc_matrix((size, size)), np.r_[np.zeros(size - 1), -1]
    start = time.process_time()
    found = clarabel.DefaultSolver(*cost, matrix, np.r_[forces, strength], cones, settings).solve()
    seconds = time.process_time() - start
    return {
        "name": f"Clarabel {clarabel.__version__}",
        "cpu_seconds": seconds,
        "status": str(found.status),
        "iterations": found.iterations,
        "margin": found.x[-1],
    }


if __name__ == "__main__":
    print(json.dumps(main(**json.loads(sys.argv[1]))))
