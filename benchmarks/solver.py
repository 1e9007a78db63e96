"""The direct search's cost: against qdldl, on two cores, and as the mesh grows."""

import json
import sys
import time
import tracemalloc

import numpy as np
import qdldl
from scipy import sparse

import slopewise
from benchmarks.harness import cpu_seconds, in_process, target
from slopewise.fem import FiniteElementModel
from slopewise.studies.solvers.finite_elements import ELEMENTS
from slopewise.studies.solvers.fixed_mesh import mesh_for


def dam(elements: int, samples: int):
    slope = slopewise.load("cannon-dam").subject
    soils = slope.soils(np.random.default_rng(1).standard_normal((samples, 4)))
    mesh = mesh_for(slope.section, elements)
    return lambda: FiniteElementModel(slope.section, slope.cells, mesh), soils


def stiffness(model: FiniteElementModel) -> sparse.csc_matrix:
    """The upper triangle of the elastic stiffness matrix, without the supported unknowns."""
    layout = model.layout
    nx, ny = np.moveaxis(layout.elements.slopes, -1, 0)
    b = np.zeros((layout.points, 3, 16))
    b[:, 0, 0::2], b[:, 1, 1::2], b[:, 2, 0::2], b[:, 2, 1::2] = nx, ny, ny, nx
    moduli = np.array([[3.5, 1.5, 0], [1.5, 3.5, 0], [0, 0, 1]])
    blocks = layout.weights[:, None, None] * b.transpose(0, 2, 1) @ moduli @ b
    unknowns = (2 * np.repeat(layout.elements.nodes, 4, axis=0)[..., None] + [0, 1]).reshape(-1, 16)
    index = np.repeat(unknowns, 16, axis=1).ravel(), np.tile(unknowns, 16).ravel()
    free = np.flatnonzero(layout.free)
    return sparse.triu(sparse.csr_matrix((blocks.ravel(), index))[free][:, free], format="csc")


def against_qdldl() -> None:
    build, soils = dam(ELEMENTS, 64)
    model = build()
    model.prepare()
    matrix = stiffness(model)
    solver = qdldl.Solver(matrix, upper=True)
    theirs, _ = cpu_seconds(lambda: solver.update(matrix, upper=True), 20)
    ours, solutions = cpu_seconds(lambda: model.solve(soils), 3)
    iterations = np.mean([solution.iterations for solution in solutions])
    print(
        f"{len(model.mesh)} elements: {ours / 64 * 1e3:.1f} ms and {iterations:.1f} iterations a "
        f"solve; qdldl {theirs * 1e3:.1f} ms"
    )
    target("qdldl refactorisations a direct solve", ours / 64 / theirs, at_most=5)


def two_workers() -> None:
    """On a shared host a core's speed drifts by a third, so each ratio is of neighbouring runs."""
    study, u = slopewise.load("cannon-dam"), np.random.default_rng(1).standard_normal((256, 4))
    limit_states = [study.limit_state(workers=workers) for workers in (1, 2)]

    def seconds(limit_state) -> float:
        start = time.perf_counter()
        limit_state(u)
        return time.perf_counter() - start

    for limit_state in limit_states:
        limit_state(u[:16])
    one, two = np.array([list(map(seconds, limit_states)) for _ in range(9)]).T
    print(f"256 samples, at best: {one.min():.2f} s on one worker, {two.min():.2f} s on two")
    print("ratios:", *(f"{ratio:.2f}" for ratio in np.sort(one / two)))
    target("two workers over one, median", np.median(one / two), at_least=1.8)


def cost(elements: int) -> dict:
    """Memory is what the model and its solves allocate, without the interpreter's fixed part."""
    build, soils = dam(elements, 16)
    tracemalloc.start()
    model = build()
    model.factors(soils.take([0]))
    megabytes = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    seconds, _ = cpu_seconds(lambda: model.factors(soils), 2)
    return {"elements": len(model.mesh), "seconds": seconds / soils.count, "megabytes": megabytes}


def growth() -> None:
    runs = []
    for _ in range(2):
        elements = 10 * runs[0]["elements"] if runs else ELEMENTS
        runs.append(run := in_process("-m", "benchmarks.solver", str(elements)))
        print(
            f"{run['elements']} elements: {run['seconds']:.3f} s a solve, "
            f"{run['megabytes']:.0f} MB allocated, {run['peak_megabytes']:.0f} MB in all"
        )
    small, large = runs
    target("time at ten times the elements", large["seconds"] / small["seconds"], at_most=40)
    target("memory at ten times the elements", large["megabytes"] / small["megabytes"], at_most=16)


def main() -> None:
    against_qdldl()
    two_workers()
    growth()


if __name__ == "__main__":
    if len(sys.argv) > 1:
        dam(100, 1)[0]().prepare()
        print(json.dumps(cost(int(sys.argv[1]))))
    else:
        main()
