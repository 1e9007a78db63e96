"""Adjoint gradients against finite differences."""

import numpy as np
import pytest

from slopewise.section import Batch
from slopewise.studies.analyses.factor.command import MESH_TOLERANCE
from slopewise.studies.model.solver_inputs import SoilInputs
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_fixed_solver, plan_solver
from tests.seepage.cases import bank, lognormal, normal

CURVE = {"model": "van-genuchten", "alpha": 0.5, "n": 1.8, "saturated": 0.4, "residual": 0.05}
FIELD = {"materials__soil__permeability": lognormal(1e-6, 0.8, 30, 8)}
LEVELS = {"seepage__left_level": normal(2.1, 0.3), "seepage__right_level": normal(6.9, 0.5)}
SUCTION = {"materials__soil__retention": CURVE, "materials__soil__suction_angle": normal(15, 2)}
LINER = [{"along": [[-10, 0], [0, 0], [20, 10]], "type": "impervious"}]
STUDIES = {
    "steady": FIELD | LEVELS | {"materials__soil__saturated_unit_weight": 22},
    "rain": FIELD | SUCTION | {"seepage__rain": lognormal(3e-8, 0.4)},
    "liner": FIELD
    | {
        "seepage__boundaries": LINER,
        "seepage__left_level": normal(6.1, 0.3),
        "seepage__right_level": normal(3, 0.5),
    },
    "transient": FIELD
    | {"materials__soil__retention": CURVE, "seepage__right_level": normal(6.9, 0.5)}
    | {"seepage__left_level": [[0, 7], [2e5, 1]], "seepage__times": [3e5]},
    "b-bar": FIELD
    | {"seepage__left_level": normal(6.1, 0.3), "materials__soil__b_bar": normal(0.8, 0.05)}
    | {"drawdown": {"method": "b-bar", "left_level": 3}, "materials__soil__cohesion": 20},
}


def way_and_point(study):
    """A direction for each input alone, since a small term would hide in the sum."""
    rng, spans = np.random.default_rng(1), study.subject.variables.spans.values()
    ways = np.zeros((len(spans), study.dimension))
    for way, span in zip(ways, spans, strict=True):
        way[span] = np.abs(rng.standard_normal(span.stop - span.start)) * np.linspace(
            -1, 2, span.stop - span.start
        )
    return ways / np.linalg.norm(ways, axis=1, keepdims=True), 0.5 * rng.standard_normal(
        (1, study.dimension)
    )


@pytest.mark.parametrize("name", ["steady", "rain", "liner", "transient"])
def test_the_flows_adjoint(name):
    study = bank(**STUDIES[name])
    slope = study.subject.with_water(3e5 if name == "transient" else None)
    ways, u = way_and_point(study)
    soils = slope.soils(u)
    is_wet = soils["head"] > slope.water.model.mesh.points[:, 1]
    weights = {key: np.zeros_like(values[:1]) for key, values in soils.arrays.items()}
    weights |= {"head": is_wet / is_wet.sum(), "pond": np.ones_like(weights["pond"]) / 100}

    def value(u):
        own = slope.soils(u)
        return sum((weights[key] * own[key]).sum() for key in ("head", "pond"))

    inputs = SoilInputs(slope)
    gradient = inputs.pullback(u, inputs.gradient(soils.sample(0), Batch(1, weights))[None])
    step = 0.05 if name == "transient" else 1e-3  # its steps of time adapt, which adds noise
    differences = [(value(u + step * way) - value(u - step * way)) / (2 * step) for way in ways]
    assert ways @ gradient[0] == pytest.approx(
        differences, rel=0.03 if step > 0.01 else 2e-3, abs=1e-7
    )


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("is_bounded", [False, True])
@pytest.mark.parametrize("name", STUDIES)
def test_the_factors_gradient(name, is_bounded):
    study = bank(**STUDIES[name])
    if is_bounded:
        solver = (
            plan_solver(study.subject, Options.of({"tolerance": 1e-5}), MESH_TOLERANCE)
            .ready()
            .solver
        )
    else:
        solver = (
            plan_fixed_solver(study.subject, Options.of({"elements": 200, "tolerance": 1e-5}))
            .ready()
            .solver
        )
    (ways, u), step = way_and_point(study), 0.04
    rows = solver.columns(True).split(solver.rows(u, True))
    ends = solver.rows(np.vstack([u + step * ways, u - step * ways]), False)[:, 0].reshape(2, -1)
    # As the water passes a point the slope has a kink, so it is only between the one-sided ones.
    low, high = np.sort((ends - rows.margin) / [[step], [-step]], axis=0)
    found = ways @ solver.inputs.pullback(u, rows.gradient)[0]
    assert found == pytest.approx(np.clip(found, low, high), rel=0.02, abs=3e-4)
    assert np.abs(found).max() > 0.005 and (high - low).max() < 0.2 * np.abs(found).max()
