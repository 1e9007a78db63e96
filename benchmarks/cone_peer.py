"""One lower bound of the dam in a batch, beside Clarabel on the same cone program.

The search for the factor is not convex, so Clarabel is given less to do: one program at a fixed
factor, whose margin says whether the slope stands. Its sign must change across our bracket.
"""

import tempfile

import numpy as np
from scipy import sparse

import slopewise
from benchmarks.harness import cpu_seconds, peer, target
from slopewise.fem.bounds.model import LowerBound
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_solver

SAMPLES, PAIRS = 128, 5
LOOSE = 1e-5  # a tolerance at which Clarabel's margin still places the factor within 0.1%


def balance_matrix(model: LowerBound) -> sparse.csr_array:
    """From (p, q, t) at each point to the nodal forces sum(w B' stress), at the free unknowns."""
    layout = model.layout
    nodes = np.repeat(layout.elements.nodes, layout.points_per_element, axis=0).astype(int)
    nx, ny = np.moveaxis(layout.weights[:, None, None] * layout.elements.slopes, -1, 0)
    first = np.broadcast_to(3 * np.arange(layout.points)[:, None], nodes.shape)
    terms = [(0, 0, nx), (0, 1, nx), (0, 2, ny), (1, 0, ny), (1, 1, -ny), (1, 2, nx)]
    rows, columns, values = (
        np.concatenate(each, axis=None)
        for each in zip(*((2 * nodes + i, first + j, v) for i, j, v in terms), strict=True)
    )
    return sparse.csr_array((values, (rows, columns)))[layout.free.ravel() > 0]


def save_program(model: LowerBound, folder: str) -> None:
    """Of the mean soil, in the same units of stress as our own solve."""
    sample, scale = model.loading.sample(model._mean, 0, 1), model._stress_scale
    forces = sample.forces[model.layout.free > 0] / scale
    sparse.save_npz(f"{folder}/balance.npz", balance_matrix(model))
    soil = sample.cohesion / scale, sample.tan_phi, sample.pore_pressure / scale, forces
    np.savez(f"{folder}/soil.npz", *soil)


def main() -> None:
    slope = slopewise.load("cannon-dam").subject
    solver = plan_solver(slope, Options.of({}), 0.02).ready().solver  # as for pf
    domain = solver.bounded(slope.mean_soils(), 0.01, solver.elements).domain
    model = LowerBound(domain, solver.search)
    lower, upper = model.solve(slope.mean_soils())[0].bracket
    u = np.random.default_rng(0).standard_normal((SAMPLES, slope.variables.dimension))
    soils = slope.soils(u)
    print(f"{len(domain.mesh):,} triangles, and a factor from {lower:.4f} to {upper:.4f}")

    with tempfile.TemporaryDirectory() as folder:
        save_program(model, folder)
        for tolerance in (None, LOOSE):
            pairs, margins = [], []
            for pair in range(PAIRS):
                factor = 1.001 * upper if pair % 2 else lower / 1.001
                theirs = peer("run_clarabel", folder=folder, factor=factor, tolerance=tolerance)
                ours = cpu_seconds(lambda: model.solve(soils))[0] / SAMPLES
                pairs.append((ours, theirs["cpu_seconds"]))
                margins.append(theirs["margin"] * (-1) ** pair)
            ours, times = np.transpose(pairs)
            name = f"{theirs['name']} at {tolerance or 'its default tolerance'}"
            print(
                f"{name}: {theirs['status']} in {theirs['iterations']} iterations and "
                f"{np.median(times):.2f} s, beside {1000 * np.median(ours):.1f} ms"
            )
            target("margins of the wrong sign", sum(each <= 0 for each in margins), at_most=0)
            print(f"Times less, in each pair: {(times / ours).round(1)}")
            if tolerance is None:
                target(f"times less than {name}", np.median(times / ours), at_least=30)
