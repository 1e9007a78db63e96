"""Flow against xslope, to the same accuracy; and a sample's flow against its stability solve.

Each program gets ever finer uniform meshes, and is timed on the first that is accurate enough. The
reference is a mesh of 40,000 triangles. Meshing is timed for neither, and both start cold. Our own
refinement is tried too, with the solves on all its meshes counted, and the quicker way stands.
"""

import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import shapely

import slopewise
from benchmarks.harness import CASES, cpu_seconds, peer, target
from slopewise.seepage import adaptation
from slopewise.seepage.flow_mesh import Mesher
from slopewise.seepage.model import FlowModel
from slopewise.seepage.newton import FACE
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_fixed_solver

STEADY = ("homogeneous-dam", "thick-core", "underseepage")
LADDER = (500, 1000, 2000, 4000, 8000, 16_000)
HEAD_ERROR, DISCHARGE_ERROR = 0.002, 0.025  # the root mean square over the height; a share


class Case:
    def __init__(self, name: str) -> None:
        table = slopewise.load(CASES / "water" / f"{name}.toml").table
        self.table, self.slope = table, slopewise.Study(table).subject
        self.seepage, self.mesher = self.slope.section.seepage, Mesher(self.slope.section)
        self.times = list(self.seepage.times or [0.0])
        table["seepage"]["elements"] = 40_000
        fine = slopewise.Study(table).subject.water.model
        left, bottom, right, top = self.slope.section.bounds
        x, y = np.random.default_rng(1).uniform([left, bottom], [right, top], (4000, 2)).T
        inside = shapely.contains_xy(self.slope.section.outline, x, y)
        self.points, self.height = (x[inside], y[inside]), top - bottom
        self.heads, self.discharge = self.at_points(fine, self.heads_of(fine)), self.flow(fine)

    def heads_of(self, model: FlowModel) -> list:
        return [model.heads(step.state)[0] for step in model.at_mean(self.times)]

    def flow(self, model: FlowModel) -> float | None:
        return None if self.seepage.times else model.start.discharges[0]

    def at_points(self, model: FlowModel, heads: list) -> np.ndarray:
        return (model.interpolation.inside(*self.points) @ np.transpose(heads)).T

    def errors(self, model: FlowModel, heads: list, discharge: float | None) -> tuple[float, float]:
        """Of the heads in saturated soil, at the worst time; and of the discharge."""
        is_wet = self.heads > self.points[1]
        squares = (self.at_points(model, heads) - self.heads) ** 2
        worst = np.sqrt((squares * is_wet).sum(axis=1) / is_wet.sum(axis=1)).max()
        return worst / self.height, abs(discharge / self.discharge - 1) if discharge else 0.0

    def uniform(self, triangles: int) -> list:
        return [self.mesher.finished(self.mesher.first(triangles))]

    def refined(self, triangles: int) -> list:
        """The meshes that the default refinement goes through, to reach about this many."""
        self.table["seepage"]["elements"] = triangles
        with mock.patch.object(adaptation, "FlowModel", wraps=FlowModel) as made:
            slopewise.Study(self.table).seepage()
        return [call.args[2] for call in made.call_args_list]

    def ours(self, meshes: list) -> dict:
        def solve() -> tuple:
            model = None
            for mesh in meshes:
                model = FlowModel(self.mesher, self.slope.cells, mesh, model)
                heads = self.heads_of(model)
            return model, heads

        seconds, (model, heads) = cpu_seconds(solve, 4)
        return {"seconds": seconds, "errors": self.errors(model, heads, self.flow(model))}

    def theirs(self, meshes: list) -> dict:
        model = FlowModel(self.mesher, self.slope.cells, meshes[0])
        kind = model.boundaries.conditions(model.start.values).kind
        with tempfile.TemporaryDirectory() as folder:
            path, own = Path(folder) / "mesh.npz", model.mesh
            arrays = {"nodes": own.points, "triangles": own.triangles, "material": own.material}
            np.savez(path, **arrays, is_face=kind == FACE)
            found = peer(
                "run_xslope_seepage", mesh=str(path), slope=self.inputs(), times=self.times
            )
        errors = self.errors(model, found["heads"], found["discharge"])
        return {"seconds": found["seconds"], "errors": errors if found["converged"] else (1, 1)}

    def inputs(self) -> dict:
        """In xslope's terms. Its default floor on kr, 1e-3, would leak, so it gets 1e-5."""
        section, materials, pools = self.slope.section, [], []
        for each in section.materials:
            soil = {"k1": each.permeability, "k2": each.permeability, "kr0": 1e-5, "h0": -1.0}
            if curve := each.retention:
                soil |= {"unsat": "vg", "vg_a": curve.alpha, "vg_n": curve.n}
                soil |= {"Ss": each.specific_storage, "Sy": curve.saturated - curve.residual}
            materials.append(soil)
        for level, way in zip(self.seepage.values, (1, -1), strict=False):
            if level:
                ground = section.ground[::way]
                shore = ground[: np.argmax(ground[:, 1] > level.values[0]) + 1].tolist()
                head = "pool" if level.changes else level.values[0]
                pools.append({"head": head, "coords": shore, "kind": "reservoir"})
        inputs = {"materials": materials, "seepage_bc": {"specified_heads": pools}}
        if self.seepage.times:
            pool = self.seepage.left_level
            inputs["tseep"] = {"times": pool.times, "series": {"pool": pool.values}}
            inputs["tseep"] |= {"duration": self.times[-1], "save_times": self.times}
            inputs["tseep"]["save_interval"] = self.times[-1]
        return inputs

    def first_accurate(self, name: str, solve, meshes_of) -> float:
        """Its time. If no mesh is accurate enough, the finest one's."""
        for triangles in LADDER:
            found = solve(meshes := meshes_of(triangles))
            head, discharge = found["errors"]
            print(
                f"  {name}, {len(meshes[-1].points):,} nodes: {found['seconds']:.3f} s, "
                f"heads within {head:.2%} of the height, discharge within {discharge:.1%}",
                flush=True,
            )
            if head <= HEAD_ERROR and discharge <= DISCHARGE_ERROR:
                break
        return found["seconds"]


def against_xslope(name: str, least: float) -> None:
    case = Case(name)
    print(name)
    ours = min(
        case.first_accurate("ours, uniform", case.ours, case.uniform),
        case.first_accurate("ours, refined", case.ours, case.refined),
    )
    theirs = case.first_accurate("xslope", case.theirs, case.uniform)
    whole, _ = cpu_seconds(lambda: slopewise.load(CASES / "water" / f"{name}.toml").seepage(), 2)
    print(f"  our default, with its meshing and refinement: {whole:.3f} s")
    target(f"xslope over ours, {name}", theirs / ours, at_least=least)


def against_stability() -> None:
    solver = plan_fixed_solver(slopewise.load("zoned-dam").subject, Options.of({})).ready().solver
    u = np.random.default_rng(1).standard_normal((64, solver.slope.variables.dimension))
    solver.rows(u[:8], True)
    flow, soils = cpu_seconds(lambda: solver.slope.soils(u), 2)
    stability, _ = cpu_seconds(lambda: solver.model.factors(soils), 2)
    print(f"zoned-dam, one sample: flow {flow / 64:.4f} s, stability {stability / 64:.4f} s")
    target("a sample's flow over its stability solve", flow / stability, at_most=1)


def main() -> None:
    for name in STEADY:
        against_xslope(f"duncan-wright-{name}", 20)
    against_xslope("transient-drawdown", 100)
    against_stability()
