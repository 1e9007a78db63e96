"""A user's regressor or kernel in a study: its results, its store and its report."""

import json
import pickle
from html import unescape

import numpy as np
import pytest
from sklearn.ensemble import RandomForestRegressor
from sklearn.gaussian_process.kernels import RBF
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVR

import slopewise
from slopewise import InputError
from slopewise.surrogates.scikit_objects import spelling
from tests.studies.clay import clay_slope, lognormal

CIRCLE = {"solver": "bishop", "circle": (19, 20, 15.2), "seed": 1}
HYBRID = CIRCLE | {"method": "hybrid-subset"}


def study():
    return clay_slope(lognormal(30, 0.2))


def test_a_regressor_gives_the_exact_probability_and_resumes_only_as_itself(
    tmp_path, forbid_solves
):
    exact = study().probability_of_failure(method="form", **CIRCLE).probability_of_failure
    found = study().probability_of_failure(surrogate=Ridge(0.01), out=tmp_path, **HYBRID)
    assert found.converged and found.interval[0] < exact < found.interval[1]
    stored = json.loads((tmp_path / "result.json").read_text())
    assert stored["options"]["surrogate"] == "Ridge(alpha=0.01)"
    assert pickle.loads(pickle.dumps(found.options)) == found.options
    assert "surrogate=Ridge(alpha=0.01)" in unescape((tmp_path / "report.html").read_text("utf-8"))
    for other in (Ridge(0.02), SVR(), "kriging"):
        with pytest.raises(InputError, match=r"its surrogate is Ridge\(alpha=0.01\)"):
            study().probability_of_failure(surrogate=other, out=tmp_path, **HYBRID)
    forbid_solves()
    again = study().probability_of_failure(out=tmp_path, **found.options)
    assert again.interval == found.interval


def test_a_regressor_needs_no_method_where_a_surrogate_is_not_the_default():
    found = study().probability_of_failure(surrogate=LinearRegression(), **CIRCLE)
    assert found.method == "hybrid-subset" and found.basis == "regressor LinearRegression()"


def test_a_store_tells_kernels_apart(tmp_path):
    study().probability_of_failure(kernel=RBF(1.0001), out=tmp_path, **HYBRID)
    with pytest.raises(InputError, match="belongs to another run: its kernel"):
        study().probability_of_failure(kernel=RBF(1.0002), out=tmp_path, **HYBRID)


def test_the_spelling_holds_every_parameter():
    def long(alpha):
        return make_pipeline(*[SVR(C=2.0, gamma=0.5)] * 40, Ridge(np.float64(alpha)), *[SVR()] * 40)

    assert spelling(long(1)) == spelling(long(1)) != spelling(long(2))


def test_with_fields_it_learns_within_the_mechanism_surrogate():
    field = clay_slope(lognormal(24, 0.3) | {"scale_of_fluctuation": [30, 8]})
    options = {"elements": 40, "seed": 1}
    plain = field.probability_of_failure(method="monte-carlo", samples=3000, **options)
    found = field.probability_of_failure(surrogate=SVR(), **options)
    assert found.converged
    assert found.interval[0] < plain.interval[1] and plain.interval[0] < found.interval[1]
    assert any("SVR() took the place of Kriging" in each for each in found.warnings)


@pytest.mark.slow
def test_a_forest_keeps_the_mesh_error_right():
    from tests.studies.analyses.test_mesh_correction import ROUGH, exact, vertical_cut

    found = vertical_cut(100).probability_of_failure(surrogate=RandomForestRegressor(30), **ROUGH)
    assert found.converged and found.interval[0] < exact(100) < found.interval[1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"surrogate": object()}, "is not a regressor"),
        ({"surrogate": SVR(), "method": "subset"}, "--surrogate has no effect"),
        ({"surrogate": SVR(), "kernel": "gaussian"}, "--kernel is for Kriging"),
        ({"surrogate": SVR(), "recipe": "published"}, "The published recipe uses Kriging"),
        ({"kernel": SVR()}, "kernel cannot be SVR"),
        ({"surrogates": {"a": SVR()}}, "--surrogates has no effect"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        slopewise.load("cannon-dam").probability_of_failure(**options)


def test_a_comparison_adds_rows_and_shows_their_scatter(tmp_path):
    own = {"=line": LinearRegression(), "forest": RandomForestRegressor(5)}
    found = study().compare_surrogates(
        surrogates=own, kernel=RBF(), samples=24, repeats=2, out=tmp_path, **CIRCLE
    )
    rows = {row.name: row for row in found.rows if row.training_solves == 24}
    assert {"kriging-given", "kriging-matern52", *own} <= rows.keys()
    assert not [each for each in found.warnings if each.code == "report"]
    # The logarithm of this factor is linear in its one normal.
    assert rows["=line"].error < 1e-3 < rows["forest"].error_scatter < rows["forest"].error
    assert len(set(rows["=line"].estimates)) == found.repeats == 2
    assert rows["=line"].probability_of_failure == pytest.approx(np.mean(rows["=line"].estimates))
    assert "'=line" in (tmp_path / "table.csv").read_text()


def test_training_near_failure_mends_a_forest_there():
    options = {"surrogates": {"forest": RandomForestRegressor(5)}, "kernel": "gaussian"}
    rare = clay_slope(lognormal(40, 0.2))
    plain, near = (
        rare.compare_surrogates(training=kind, samples=36, repeats=2, **options, **CIRCLE).rows[-1]
        for kind in ("plain", "near-failure")
    )
    assert near.error_near_failure < plain.error_near_failure / 3


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([SVR()], "Give each regressor a name"),
        ({"mine": 3}, "surrogates.mine: 3 is not a regressor"),
        ({"quadratic": SVR()}, "'quadratic' is built in"),
    ],
)
def test_a_comparison_refuses_bad_rows(given, words):
    with pytest.raises(InputError, match=words):
        study().compare_surrogates(surrogates=given)
