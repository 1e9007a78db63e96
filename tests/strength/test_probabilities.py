"""Hazard tables, the critical kh, and `pf` under each strength model."""

import numpy as np
import pytest
from scipy import integrate, special

from slopewise import InputError
from slopewise.variables.hazard_table import Table
from tests.strength.slopes import SOILS, slope
from tests.studies.clay import lognormal

CUT = [[0, 10], [20, 10], [30, 0], [45, 0]]
PLANE = {"solver": "spencer", "surface": [[30 - 10 * 3**0.5, 10], [30, 0]]}
HAZARD = {"values": [0.02, 0.1, 0.2, 0.4, 0.6], "exceedance": [0.1, 1e-2, 1e-3, 5e-5, 4e-6]}


def wedge(**hazard):
    """Its plane dips at the friction angle, so it slides when kh > c L cos(phi) / W."""
    soil = {"cohesion": lognormal(10, 0.3), "friction_angle": 30}
    return slope(soil, CUT, seismic={"kh": {"distribution": "table"} | HAZARD | hazard})


def fragility(kh):
    needed = kh * 20 * 50 * (3**0.5 - 1) / (20 * np.cos(np.pi / 6))
    spread = np.sqrt(np.log(1.09))
    return special.ndtr(np.log(needed / 10) / spread + spread / 2)


def annual():
    """The fragility curve against the table's exceedance, by the trapezoidal rule."""
    kh = np.linspace(0.02, 0.6, 20_001)
    exceeded = np.exp(np.interp(kh, HAZARD["values"], np.log(HAZARD["exceedance"])))
    return 0.9 * fragility(0.02) - integrate.trapezoid(fragility(kh), exceeded) + exceeded[-1]


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("method", ["monte-carlo", "subset", "hybrid-subset", "active-kriging"])
def test_an_annual_probability_matches_quadrature(method):
    samples = {"monte-carlo": {"samples": 400_000}, "subset": {"samples": 20_000}}.get(method, {})
    found = wedge().probability_of_failure(method=method, seed=1, **samples, **PLANE)
    assert found.converged and found.probability_of_failure == pytest.approx(annual(), rel=0.15)
    (curve,) = found.fragility
    assert sum(band.probability for band in curve.bands) == pytest.approx(1)
    assert sum(band.share for band in curve.bands) == pytest.approx(1)
    for band in (band for band in curve.bands if band.share > 0.08):
        low, high = fragility(np.array(band.loads))
        assert 0.7 * low < band.conditional_probability < 1.3 * high
    assert not any("of the table" in warning for warning in found.warnings)


@pytest.mark.slow
def test_its_interval_covers():
    runs = [wedge().probability_of_failure(seed=seed, **PLANE) for seed in range(100)]
    assert np.mean([run.interval[0] < annual() < run.interval[1] for run in runs]) >= 0.9
    assert np.mean([run.probability_of_failure for run in runs]) == pytest.approx(
        annual(), rel=0.06
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"values": [0.02, 0.1], "exceedance": [0.1, 0.01]}, "beyond the end of the table"),
        ({"values": [0.2, 0.6], "exceedance": [1e-3, 4e-6]}, "below the start of the table"),
    ],
)
def test_loads_outside_the_table_are_named_when_they_matter(keys, words):
    assert any(
        words in each for each in wedge(**keys).probability_of_failure(seed=1, **PLANE).warnings
    )


def test_a_design_point_method_refuses_a_table_that_is_flat_at_its_median():
    with pytest.raises(InputError, match="kh is at its table's first value"):
        wedge().probability_of_failure(method="form", **PLANE)
    whole = wedge(values=[0, *HAZARD["values"]], exceedance=[1, *HAZARD["exceedance"]])
    found = whole.probability_of_failure(method="importance", seed=1, **PLANE)
    assert found.probability_of_failure == pytest.approx(annual(), rel=0.15)


@pytest.mark.parametrize("exceedance", [(0.3, 0.02, 1e-3), (1, 0.4, 0)])
def test_a_tables_values_moments_and_slope(exceedance):
    law, z = Table((-1, 2, 3.5), exceedance), np.linspace(-8, 8, 400_001)
    x, weight = law.from_standard(z), np.exp(-z * z / 2) / np.exp(-z * z / 2).sum()
    assert (law.mean, law.std**2) == pytest.approx(
        (weight @ x, weight @ (x - law.mean) ** 2), abs=1e-4
    )
    assert law.quantile(1 - exceedance[1]) == pytest.approx(2)
    assert [weight[x > at].sum() for at in (0, 3)] == pytest.approx(
        law.exceeding(np.array([0, 3])), rel=1e-3
    )
    assert np.median(np.abs(law.derivative(z) - np.gradient(x, z))) < 1e-6


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("options", [{"solver": "bishop"}, {"elements": 150}])
@pytest.mark.parametrize("kind", ["power", "bedding"])
def test_the_factor_is_1_at_the_critical_kh(kind, options):
    def shaken(kh):
        return slope(SOILS[kind], seismic={"kh": kh, "kv": 0.05})

    found = shaken(0.02).factor_of_safety(critical_kh=True, **options)
    assert found.factor_of_safety > 1 and found.to_dict()["critical_kh"] > 0.02
    assert shaken(found.critical_kh).factor_of_safety(**options).factor_of_safety == pytest.approx(
        1, abs=2e-3
    )


@pytest.mark.parametrize(
    ("cohesion", "words"),
    [(10, "with no earthquake, so the slope has no critical kh"), (2000, "still stands")],
)
def test_a_slope_with_no_critical_kh_says_why(cohesion, words):
    found = slope({"cohesion": cohesion, "friction_angle": 0}).factor_of_safety(
        solver="bishop", critical_kh=True
    )
    assert found.critical_kh is None and words in found.warnings[-1]


def field(mean, cov):
    return lognormal(mean, cov, scale_of_fluctuation=[40, 6])


FLOOD = {"distribution": "table", "values": [0, 2, 4], "exceedance": [0.5, 0.05, 2e-3]}
RANDOM = {
    "power": slope(
        SOILS["power"] | {"coefficient": field(1.6, 0.2), "exponent": lognormal(0.75, 0.03)}
    ),
    "hoek-brown": slope(
        SOILS["hoek-brown"] | {"gsi": field(16, 0.25), "ucs": lognormal(4000, 0.3)}
    ),
    "shansep": slope(
        SOILS["shansep"]
        | {"strength_ratio": field(0.29, 0.2), "pop": lognormal(60, 0.2), "least_strength": 15}
    ),
    "bedding": slope(
        SOILS["bedding"]
        | {
            "bedding": {
                "dip": {"distribution": "normal", "mean": -18, "std": 4},
                "cohesion": field(5, 0.4),
                "friction_angle": lognormal(16, 0.15),
            }
        }
    ),
    "cut-off": slope(
        SOILS["cut-off"] | {"cohesion": field(29, 0.25), "tensile_strength": lognormal(2, 0.5)}
    ),
    "flood": slope(
        {"cohesion": lognormal(6, 0.2), "friction_angle": 28},
        water={"phreatic": [[0, 5], [15, 4], [30, -4], [45, -4]], "level_shift": FLOOD},
    ),
    "earthquake": slope(
        {"cohesion": lognormal(14, 0.2), "friction_angle": 25},
        seismic={
            "kh": {
                "distribution": "table",
                "values": [0, 0.15, 0.4],
                "exceedance": [0.4, 0.05, 1e-3],
            }
        },
        direction="both",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RANDOM)
def test_the_default_method_agrees_with_plain_sampling(name):
    plain = RANDOM[name].probability_of_failure(
        method="monte-carlo", samples=6000, seed=1, elements=120
    )
    found = RANDOM[name].probability_of_failure(seed=2, elements=120)
    assert found.converged and 3e-3 < plain.probability_of_failure < 0.3
    assert found.interval[0] < plain.interval[1] and plain.interval[0] < found.interval[1]


def test_the_default_method_converges_on_a_random_dip():
    """25,000 plain samples of real solves give 0.0077 to 0.0101."""
    bedding = {
        "dip": {"distribution": "normal", "mean": 0, "std": 9},
        "cohesion": lognormal(4, 0.4),
        "friction_angle": lognormal(14, 0.15),
    }
    study = slope(SOILS["bedding"] | {"bedding": bedding})
    found = study.probability_of_failure(seed=1, elements=120)
    assert found.converged and 0.0077 < found.probability_of_failure < 0.0101
