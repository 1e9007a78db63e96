import numpy as np
import pytest
from scipy.stats import norm

from slopewise import reliability as r

STDS = {"load": 0.6, "strength": 0.8, "bounded": 1.0}


def margin(u):
    return 2.5 + 0.8 * u[:, 1] - 0.6 * u[:, 0]


def scores(u):
    normal = {
        name: (z / STDS[name], (z * z - 1) / STDS[name]) for name, z in zip(STDS, u.T, strict=False)
    }
    return normal | {"bounded": (None, None)}


@pytest.mark.parametrize(
    "estimator", [r.monte_carlo, r.subset_simulation, r.importance_sampling, r.adaptive_importance]
)
def test_sensitivities_and_their_errors_match_the_closed_form(estimator):
    runs = [r.sensitivities(estimator(margin, 2, seed=seed), scores, STDS) for seed in range(60)]
    assert [record.variable for record in runs[0]] == ["strength", "load", "bounded"]
    assert runs[0][2].to_mean is None
    density, pf = norm.pdf(2.5), norm.cdf(-2.5)
    exact = {"to_mean": -density, "to_std": 2.5 * 0.8 * density, "scaled_mean": -0.8 * density / pf}
    for key, value in exact.items():
        values = np.array([getattr(run[0], key) for run in runs])
        errors = np.array([getattr(run[0], f"{key}_error") for run in runs])
        assert values.mean() == pytest.approx(value, rel=0.07)
        assert errors.mean() == pytest.approx(values.std(), rel=0.35)


def test_there_are_none_without_failing_samples():
    assert r.sensitivities(r.form(margin, 2), scores, STDS) == ()
    assert r.sensitivities(r.monte_carlo(lambda u: 9 - u[:, 0], 2, seed=1), scores, STDS) == ()
