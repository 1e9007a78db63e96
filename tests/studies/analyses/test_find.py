"""The command find, against closed forms."""

import math

import numpy as np
import pytest
from scipy.special import ndtri

import slopewise
from slopewise import AnalysisError, InputError
from slopewise.studies.analyses.find.for_factor import factor_margin
from slopewise.studies.analyses.find.roots import Search
from tests.studies.clay import clay_slope, lognormal

# A rigid wedge on a plane at 1 in 3 from the toe of the cutting, which is 5 m high at 1 in 2.
PLANE = {"solver": "spencer", "surface": [(5, 10), (20, 5)]}
DRIVE = 20 * 12.5 * 5 / 250  # the wedge's weight along the plane, over its length


def wedge_factor(cohesion, friction_angle):
    return cohesion / DRIVE + 3 * math.tan(math.radians(friction_angle))


def sand(**keys):
    return slopewise.Study(
        parameters={"angle": 30},
        materials={"sand": {"unit_weight": 19, "cohesion": 0, "friction_angle": 35}},
        geometry={"ground": [[-15, 0], [0, 0], ["8 / tan(angle)", 8], ["8 / tan(angle) + 15", 8]]},
        layers=[{"material": "sand", "bottom": -4}],
        **keys,
    )


def test_a_strength_is_back_calculated_from_a_slide():
    study = clay_slope(3, friction_angle=10)
    cohesion = study.find("cohesion", 0, 500, factor=1, **PLANE)
    assert wedge_factor(cohesion.value, 10) == pytest.approx(1, abs=1e-5)
    friction = study.find("friction_angle", 0, 60, factor=1.5, **PLANE)
    assert wedge_factor(3, friction.value) == pytest.approx(1.5, abs=1e-4)
    assert cohesion.trials <= 8 >= friction.trials and friction.met_above
    assert (friction.unit, friction.to_dict()["parameter"]) == ("degrees", "friction_angle")


def test_finite_elements_find_the_strength_of_a_footing():
    """Prandtl's q = (2 + pi) c."""
    study = slopewise.Study(
        materials={"clay": {"unit_weight": 18, "cohesion": 10, "friction_angle": 0}},
        zones=[{"material": "clay", "polygon": [[0, 0], [24, 0], [24, 8], [0, 8]]}],
        loads=[{"x": [10, 14], "pressure": 100}],
    )
    found, exact = study.find("cohesion", 5, 100, factor=1.5), 150 / (2 + math.pi)
    assert found.value == pytest.approx(exact, rel=5e-3) and found.trials <= 8
    assert (
        found.interval[0] <= exact * (1 + 1e-4)
        and exact <= found.interval[1] < 1.02 * found.interval[0]
    )


@pytest.mark.parametrize("solver", ["bishop", "fem"])
def test_the_angle_of_a_sand_slope(solver):
    found = sand().find("angle", 10, 60, factor=1.4, solver=solver)
    exact = math.degrees(math.atan(math.tan(math.radians(35)) / 1.4))
    assert (
        found.value == pytest.approx(exact, rel=4e-3) and found.trials <= 8 and not found.met_above
    )
    assert found.interval[0] - 0.03 <= exact <= found.interval[1] + 0.03


CURVES = {
    "strength": (lambda x, a, b: a + b * (x / 10) ** 0.6, 0, 300),
    "friction": (lambda x, a, b: a / 3 + 2 * b * math.tan(math.radians(x)), 0, 70),
    "angle": (lambda x, a, b: b / math.tan(math.radians(x)) + a / 2, 5, 89),
    "load": (lambda x, a, b: (1.6 + a) / (1 + b * x / 50), 0, 2000),
    "berm": (lambda x, a, b: min(1 + a / 10 + b * x / 30, 1.55 + a / 3), 0, 70),
    "permeability": (lambda x, a, b: 1.4 + 0.3 * math.tanh(math.log10(x) + 6 + a), 1e-9, 1e-4),
}


@pytest.mark.parametrize("name", CURVES)
def test_eight_trials_suffice_on_noisy_curves(name):
    curve, low, high = CURVES[name]
    rng = np.random.default_rng(7)
    for a, b, target in rng.uniform([0.2, 0.3, 1.2], [1, 1, 1.5], (200, 3)):

        def margin(x, a=a, b=b, target=target):
            return factor_margin(curve(x, a, b) * (1 + 5e-4 * rng.normal()), target)

        search = Search(margin, low, high, 1e-3)
        search.survey()
        assert curve(search.close_in(), a, b) == pytest.approx(target, rel=5e-3)
        assert len(search.trials) <= 8


def test_a_range_with_no_answer_or_several():
    with pytest.raises(
        AnalysisError, match=r"No value of cohesion from 20 to 40.*Every trial meets"
    ):
        clay_slope(3).find("cohesion", 20, 40, factor=1, **PLANE)
    with pytest.raises(AnalysisError, match=r"No trial meets that: at 1, the factor is 0\.2;"):
        clay_slope(3).find("cohesion", 1, 2, factor=1, **PLANE)
    for cohesion, count in (
        ("9 - (x - 3.3) ** 2 / 6", 2),
        ("6 + (x - 1) * (x - 4) * (x - 9.5) / 12", 3),
    ):
        with pytest.raises(AnalysisError, match="several answers") as refusal:
            clay_slope(cohesion, parameters={"x": 1}).find(
                "x", -1 if count == 2 else 0, 10, factor=1.3, **PLANE
            )
        assert str(refusal.value).count("between") == count


def test_a_jump_gives_no_factor_but_does_end_a_failure():
    study = clay_slope("4 + 4 * min(1, max(0, 1e9 * (x - 3.21)))", parameters={"x": 1})
    with pytest.raises(AnalysisError, match="the result jumps"):
        study.find("x", 0, 10, factor=1.2, **PLANE)
    passing = slopewise.Study(study.table, required_factor=1.2).find("x", 0, 10, **PLANE)
    assert 3.21 < passing.value < 3.22


def lognormal_mean(probability, cov, least):
    spread = math.sqrt(math.log(1 + cov**2))
    return least * math.exp(spread**2 / 2 - ndtri(probability) * spread)


@pytest.mark.parametrize("probability", [0.05, 1e-3, 1e-6])
def test_the_interval_of_a_probabilitys_value_covers_the_closed_form(probability):
    study, exact = clay_slope(lognormal(8, 0.3)), lognormal_mean(probability, 0.3, DRIVE)
    runs = [
        study.find("cohesion", 2, 90, probability=probability, seed=s, **PLANE) for s in range(20)
    ]
    assert sum(low <= exact <= high for low, high in (run.interval for run in runs)) >= 17
    assert np.mean([run.value for run in runs]) == pytest.approx(exact, rel=0.015)
    widths = np.mean([np.ptp(run.interval) for run in runs])
    assert widths < 7 * np.std([run.value for run in runs])
    alone = study.probability_of_failure(set={"cohesion": exact}, seed=1, **PLANE)
    assert np.mean([run.evaluations for run in runs]) < 3 * alone.evaluations


def test_finite_elements_reuse_their_solves_for_a_probability(tmp_path, forbid_solves):
    study = clay_slope(lognormal("su", 0.3), parameters={"su": 30})
    exact = lognormal_mean(
        1e-4, 0.3, 30 / study.factor_of_safety(mesh_tolerance=0.003).factor_of_safety
    )
    found = study.find("su", 10, 200, probability=1e-4, seed=1, out=tmp_path)
    assert (
        found.interval[0] < exact < found.interval[1] < 1.08 * found.interval[0] and found.converged
    )
    first, *later = sorted((row.result.solves for row in found.rows), reverse=True)
    assert found.evaluations < 3 * first and max(later) < 0.8 * first
    forbid_solves()
    assert study.find("su", 10, 200, probability=1e-4, out=tmp_path).value == found.value


def test_a_scatter_a_rare_load_and_a_method_with_no_interval():
    spread = clay_slope(lognormal(12, 0.3)).find(
        "cov", 0.05, 0.8, probability=1e-3, seed=1, **PLANE
    )
    low, high = (lognormal_mean(1e-3, cov, DRIVE) for cov in spread.interval)
    assert low < 12 < high and not spread.met_above

    # No sample near the median sees this earthquake, so the rough index is no guide.
    hazard = {
        "distribution": "table",
        "values": [0, 0.1, 0.2, 0.4],
        "exceedance": [1e-2, 1e-3, 1e-4, 1e-6],
    }
    shaken = clay_slope(8, seismic={"kh": hazard}).find(
        "cohesion", 5.5, 10.5, probability=1e-4, seed=1, **PLANE
    )
    assert shaken.value == pytest.approx(DRIVE * (1 + 3 * 0.2), rel=0.02)

    form = clay_slope(lognormal(8, 0.3)).find(
        "cohesion", 2, 90, probability=1e-5, method="form", **PLANE
    )
    assert (
        form.value == pytest.approx(lognormal_mean(1e-5, 0.3, DRIVE), rel=3e-3)
        and form.interval is None
    )


def test_a_probability_beyond_the_range():
    with pytest.raises(AnalysisError, match=r"No value of cohesion.*No trial meets"):
        clay_slope(lognormal(8, 0.3)).find("cohesion", 2, 8, probability=1e-4, seed=1, **PLANE)


@pytest.mark.parametrize("options", [PLANE, {"mesh_tolerance": 0.02}], ids=str)
def test_the_value_for_an_assessment_just_passes_it(options):
    cases = {"quake": {"required_factor": 1.1, "seismic": {"kh": 0.2}}}
    cases["fixed"] = {"required_factor": 1, "materials": {"clay": {"cohesion": 60}}}
    study = clay_slope(3, required_factor=1.5, cases=cases)
    found = study.find("cohesion", 1, 60, **options)
    assert study.assess(set={"cohesion": found.value}, **options).verdict == "pass"
    assert study.assess(set={"cohesion": 0.993 * found.value}, **options).verdict != "pass"
    assert study.assess(set={"cohesion": 0.995 * found.interval[0]}, **options).verdict == "fail"
    assert found.trials <= 8 and found.nearest.verdict == "pass"
    if options is PLANE:
        assert 1 <= found.value / (1.1 * DRIVE * (1 + 3 * 0.2)) < 1.006


def test_a_probability_may_govern_the_assessment():
    study = clay_slope(lognormal(8, 0.3), required_factor=1.3, allowable_probability=1e-3)
    found = study.find("cohesion", 3, 40, seed=2, **PLANE)
    assert (
        found.interval[0]
        < lognormal_mean(1e-3, 0.3, DRIVE)
        < found.value
        < 1.12 * found.interval[0]
    )
    assert study.assess(set={"cohesion": found.value}, seed=2, **PLANE).verdict == "pass"


@pytest.mark.parametrize(
    "arguments, keywords, words",
    [
        (("cohesion", 9, 1), {"factor": 1}, "the lower first"),
        (("cohesion", 1, math.inf), {"factor": 1}, "Give two numbers"),
        (("cohesion", -5, 9), {"factor": 1}, "at cohesion = -5"),
        (("cohesoin", 1, 9), {"factor": 1}, "Did you mean"),
        (("cohesion", 1, 9), {"factor": 1, "probability": 0.1}, "not both"),
        (("cohesion", 1, 9), {"factor": 0}, "--factor must be"),
        (("cohesion", 1, 9), {"probability": 2}, "--probability must be"),
        (("cohesion", 1, 9), {"probability": 0.1}, "Nothing in this study is random"),
        (("cohesion", 1, 9), {"factor": 1, "samples": 100}, "--samples has no effect"),
        (("cohesion", 1, 9), {}, "states no requirement"),
        (("kh", 0, 1), {"factor": 1}, "changes nothing.*--case"),
    ],
)
def test_bad_input_is_refused_before_any_solve(arguments, keywords, words, forbid_solves):
    forbid_solves()
    with pytest.raises(InputError, match=words):
        clay_slope(3, cases={"quake": {"seismic": {"kh": 0.1}}}).find(*arguments, **keywords)
