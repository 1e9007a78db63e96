"""An estimator and a source of pore pressure, added from outside the package."""

import json
import pickle

import numpy as np
import pytest
from scipy.special import ndtri
from typer.testing import CliRunner

import slopewise
from slopewise import InputError
from slopewise.cli.commands import app
from slopewise.extensions import Estimator, PorePressure, register_estimator
from slopewise.reliability import Estimate
from slopewise.studies.estimators import ESTIMATORS


def antithetic(limit_state, dimension, *, seed, announce, samples=400):
    u = np.random.default_rng(seed).standard_normal((samples // 2, dimension))
    pairs = ((limit_state(u) < 0) + 0.0 + (limit_state(-u) < 0)) / 2
    p, error = pairs.mean(), pairs.std() / np.sqrt(len(u))
    return Estimate(
        method="antithetic",
        probability_of_failure=p,
        reliability_index=-ndtri(p),
        cov=error / p,
        interval=(p - 2 * error, p + 2 * error),
        evaluations=samples,
        seed=seed,
    )


@pytest.fixture
def registered():
    register_estimator(
        Estimator(
            name="antithetic",
            function=antithetic,
            options=("samples",),
            description="Each sample has its mirror image, after Hammersley and Morton (1956).",
            sources={"Hammersley and Morton (1956)": "Proc. Cambridge Philosophical Society 52(3)"},
            draws_samples=False,
        )
    )
    yield
    del ESTIMATORS["antithetic"]


def test_an_estimator_runs_a_study_with_its_store_and_report(registered, tmp_path):
    study, options = slopewise.load("cho-undrained"), {"solver": "bishop", "seed": 1}
    options["circle"] = study.factor_of_safety(solver="bishop").surface.circle
    found = study.probability_of_failure(method="antithetic", samples=2000, out=tmp_path, **options)
    plain = study.probability_of_failure(method="monte-carlo", samples=4000, **options)
    assert found.probability_of_failure == pytest.approx(plain.probability_of_failure, rel=0.25)
    assert found.options["method"] == "antithetic"
    assert not [warning for warning in found.warnings if "could not" in warning]
    assert "Philosophical Society" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_an_estimator_joins_comparisons_and_the_command(registered):
    study = slopewise.load("cho-undrained")
    rows = study.compare_methods(solver="bishop", repeats=1, samples=100, seed=1).rows
    assert "antithetic" in [row.name for row in rows]
    words = ["pf", "cho-undrained", "--solver", "bishop", "--method", "antithetic", "--json"]
    assert json.loads(CliRunner().invoke(app, words).stdout)["method"] == "antithetic"
    with pytest.raises(InputError, match="--max-solves has no effect on antithetic"):
        study.probability_of_failure(method="antithetic", max_solves=100)


@pytest.mark.parametrize(
    ("record", "message"),
    [({"name": "subset"}, "built in"), ({"name": "mine", "options": ("sample",)}, "'samples'")],
)
def test_a_bad_record_is_refused(record, message):
    with pytest.raises(InputError, match=message):
        register_estimator(Estimator(function=antithetic, description="", **record))


class Level(PorePressure):
    """Hydrostatic below a line that falls from left to right."""

    def __init__(self, level):
        self.level = level

    def at(self, points, soil):
        return 9.81 * np.maximum(self.level - 0.1 * points.x - points.y, 0)

    def describe(self):
        return {"level": self.level}


class Ratio(PorePressure):
    reads = ("unit_weight",)

    def at(self, points, soil):
        return 0.3 * points.soil_above @ np.tile(soil["unit_weight"], 2)

    def describe(self):
        return {}

    def pullback(self, points, soil, gradient):
        return {"unit_weight": sum(np.split(0.3 * points.soil_above.T @ gradient, 2))}


def slope(soil=None, **keys):
    cohesion = {"distribution": "lognormal", "mean": 8, "cov": 0.3}
    outline = [(0, -3), (40, -3), (40, 3.5), (20, 5.5), (10, 12), (0, 12)]
    return slopewise.Study(
        materials={
            "soil": {"unit_weight": 19, "cohesion": cohesion, "friction_angle": 24} | (soil or {})
        },
        zones=[{"material": "soil", "polygon": outline}],
        **keys,
    )


@pytest.mark.parametrize("solver", [{"elements": 150}, {"solver": "bishop"}, {"solver": "spencer"}])
def test_a_source_gives_what_the_same_phreatic_line_gives(solver):
    line, clay = {"phreatic": [[0, 7.4], [40, 3.4]]}, {"cohesion": 20, "friction_angle": 10}
    own, usual, dry = (
        study.factor_of_safety(**solver).factor_of_safety
        for study in (slope(clay, pore_pressure=Level(7.4)), slope(clay, water=line), slope(clay))
    )
    assert own == pytest.approx(usual, rel=1e-4)
    assert own < 0.99 * dry


def test_a_source_runs_through_sweeps_stores_and_reports(tmp_path):
    options = {"solver": "bishop", "method": "monte-carlo", "samples": 400, "seed": 1}
    wet, dry = (
        study.sweep("soil.cohesion", [6], out=out, **options).rows[0].probability_of_failure
        for study, out in ((slope(pore_pressure=Level(8)), tmp_path), (slope(), None))
    )
    assert wet > dry
    assert "from Level, level = 8" in (tmp_path / "report.html").read_text()
    with pytest.raises(InputError, match=r"its pore_pressure\.level is 8, and this one's is 9"):
        slope(pore_pressure=Level(9)).sweep("soil.cohesion", [6], out=tmp_path, **options)
    sent = pickle.loads(pickle.dumps(slope(pore_pressure=Level(8)).subject))
    assert sent.section.pore_pressure.level == 8


def test_a_source_that_reads_the_sample_gives_the_gradients_of_ru():
    weight = {"unit_weight": {"distribution": "normal", "mean": 19, "std": 2}}
    own, usual = slope(weight, pore_pressure=Ratio()), slope(weight | {"ru": 0.3})
    found = [each.probability_of_failure(method="form", elements=100) for each in (own, usual)]
    np.testing.assert_allclose(found[0].design_point, found[1].design_point, atol=1e-3)
    with pytest.raises(InputError, match="depends on unit_weight, which is random"):
        own.probability_of_failure(solver="bishop")


def test_bad_sources_are_refused():
    with pytest.raises(InputError, match="one finite pore pressure"):
        slope(pore_pressure=Level(np.nan)).factor_of_safety(solver="bishop")
    with pytest.raises(InputError, match="subclass"):
        slope(pore_pressure=lambda x, y: 0)
    with pytest.raises(InputError, match="for one soil slope"):
        slopewise.Study(slopewise.load("rock-plane").table, pore_pressure=Level(1))
    assert "ru takes the place" in slope({"ru": 0.2}, pore_pressure=Level(1)).check().warnings[0]
