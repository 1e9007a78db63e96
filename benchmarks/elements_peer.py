"""Finite elements against xslope: the dam at dilation 0, on the same mesh, to within 0.01."""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import slopewise
from benchmarks.harness import cpu_seconds, in_process, peer, target
from slopewise.fem import FiniteElementModel, Search
from slopewise.studies.solvers.finite_elements import ELEMENTS
from slopewise.studies.solvers.fixed_mesh import mesh_for

TOLERANCE = 0.01


def dam():
    table = slopewise.load("cannon-dam").table
    for material in table["materials"].values():
        material["dilation_angle"] = 0
    slope = slopewise.Study(table).subject
    return slope, mesh_for(slope.section, ELEMENTS)


def ours(search: str, batch: int) -> dict:
    """Alone, the time includes analysing the mesh. Compiling or loading the kernels is apart."""
    slope, mesh = dam()

    def model() -> FiniteElementModel:
        settings = Search(name=search, tolerance=TOLERANCE)
        return FiniteElementModel(slope.section, slope.cells, mesh, settings)

    start = time.process_time()
    model().prepare()
    compiling = time.process_time() - start
    alone, (factor,) = cpu_seconds(lambda: model().factors(slope.mean_soils()), 2)
    soils = slope.soils(np.random.default_rng(1).standard_normal((batch, 4)))
    seconds, _ = cpu_seconds(lambda: model().factors(soils))
    return {"factor": factor, "alone": alone, "batch": seconds / batch, "compiling": compiling}


def theirs() -> dict:
    slope, mesh = dam()
    materials = [
        {"name": m.name, "c": m.cohesion, "phi": m.friction_angle, "gamma": m.unit_weight}
        | {"E": m.youngs_modulus, "nu": m.poisson_ratio}
        for m in slope.section.materials
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "mesh.npz"
        np.savez(path, nodes=mesh.nodes, elements=mesh.elements, material=mesh.material)
        # It is told a bracket of width 1 that holds the answer; our searches are told nothing.
        return peer(
            "run_xslope", mesh=str(path), materials=materials, bracket=[2, 3], tolerance=TOLERANCE
        )


def main() -> None:
    rival = theirs()
    print(
        f"xslope: FS {rival['factor']:.3f}, {rival['seconds']:.1f} s, "
        f"{rival['peak_megabytes']:.0f} MB"
    )
    found = {}
    for search, batch in (("direct", 64), ("sifting", 32)):
        found[search] = it = in_process("-m", "benchmarks.elements_peer", search, str(batch))
        print(
            f"{search}: FS {it['factor']:.3f}, {it['alone']:.3f} s alone, {it['batch']:.4f} s in a "
            f"batch, {it['peak_megabytes']:.0f} MB; {it['compiling']:.1f} s to compile or load"
        )
    for search, how, least in (
        ("direct", "batch", 2000),
        ("direct", "alone", 400),
        ("sifting", "batch", 200),
    ):
        target(
            f"xslope over {search}, {how}", rival["seconds"] / found[search][how], at_least=least
        )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(ours(sys.argv[1], int(sys.argv[2]))))
    else:
        main()
