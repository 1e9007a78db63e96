"""Finite elements keep to the face that the study's direction names."""

import json

import numpy as np
import pytest
from scipy.stats import lognorm

import slopewise
from slopewise.section.facing import faces_of
from slopewise.studies.analyses.probability import command
from slopewise.studies.runs import corrections, stored_solves
from tests.studies.clay import lognormal

DAM = [[-25, 0], [0, 0], [30, 10], [33, 10], [48, 0], [70, 0]]
DITCH = [[-20, 0], [0, 0], [24, 8], [30, 8], [40, 0], [60, 0], [63, -3], [66, -3], [67, 0], [80, 0]]


def section(ground, cohesion=12, friction_angle=24, **keys):
    soil = {"unit_weight": 19, "cohesion": cohesion, "friction_angle": friction_angle}
    layers = [{"material": "soil", "bottom": -6}]
    return slopewise.Study(
        materials={"soil": soil}, geometry={"ground": ground}, layers=layers, **keys
    )


@pytest.mark.parametrize("options", [{}, {"elements": 900}], ids=str)
def test_the_stronger_face_has_its_own_factor(options):
    study = section(DAM)
    left, right = (study.factor_of_safety(direction=way, **options) for way in ("left", "right"))
    assert (left.mechanism.direction, right.mechanism.direction) == ("left", "right")
    alone = section([*DAM[:3], [70, 10]]).factor_of_safety()
    assert left.factor_of_safety == pytest.approx(
        alone.factor_of_safety, rel=0.04 if options else 0.01
    )
    assert right.factor_of_safety == study.factor_of_safety(**options).factor_of_safety
    (note,) = (each for each in left.warnings if each.code == "other-face")
    assert f"a factor of {right.factor_of_safety:.3f}" in note


def test_a_deep_slide_may_reach_over_the_crest():
    study = section(DAM, cohesion=40, friction_angle=0)
    deep = study.factor_of_safety(direction="left")
    confined = study.factor_of_safety(direction="left", region=(-25, 33))
    assert deep.mechanism.direction == "left" and deep.bounds[1] < confined.bounds[0]
    assert [each.code for each in confined.warnings] == ["model-edge"]
    by_slices = study.factor_of_safety(direction="left", solver="spencer")
    assert deep.factor_of_safety == pytest.approx(by_slices.factor_of_safety, rel=0.04)


def test_the_weakest_of_several_faces_that_slide_one_way():
    study = section(DITCH, cohesion=8)
    assert [face.direction for face in faces_of(study.subject.section)] == ["left", "right", "left"]
    bank = study.factor_of_safety(direction="left")
    alone = study.factor_of_safety(direction="left", region=(63, 80))
    assert bank.mechanism.direction == "left" and bank.mechanism.extent[0] > 63
    assert bank.factor_of_safety == pytest.approx(alone.factor_of_safety, rel=0.01)


def test_bumps_of_a_survey_make_no_face():
    x = np.linspace(0, 60, 61)
    y = np.interp(x, [20, 40], [10, 0]) + np.random.default_rng(0).normal(0, 0.15, 61)
    (face,) = faces_of(section(np.column_stack([x, y])).subject.section)
    assert face.direction == "right"


def test_the_probability_of_the_stronger_face(tmp_path):
    """With no friction the factor is in proportion to the cohesion, so this has a closed form."""
    study = section(DAM, lognormal(50, 0.25), 0, loads=[{"x": [33, 36], "pressure": 40}])
    factor = study.factor_of_safety(direction="left").factor_of_safety
    spread = np.sqrt(np.log(1 + 0.25**2))
    exact = lognorm.cdf(1, spread, scale=factor * np.exp(-(spread**2) / 2))
    found = study.probability_of_failure(direction="left", seed=1, out=tmp_path)
    assert found.probability_of_failure == pytest.approx(exact, rel=0.2)
    assert found.warnings[0].code == "other-face"
    u, outputs = stored_solves(tmp_path)  # of that face, and not of the whole section
    assert np.median(
        (outputs[:, 0] + 1) / np.exp(spread * u[:, 0] - spread**2 / 2)
    ) == pytest.approx(factor, rel=0.03)


def test_a_run_that_was_stored_for_the_wrong_face_is_corrected(tmp_path, monkeypatch):
    study, options = (
        section(DAM, lognormal(36, 0.25), 0, direction="left"),
        {"elements": 200, "seed": 1},
    )
    with monkeypatch.context() as earlier:
        earlier.setattr(command, "is_on_another_face", lambda *_: False)
        earlier.setattr(corrections, "CORRECTIONS", corrections.CORRECTIONS[:19])
        before = study.probability_of_failure(out=tmp_path, **options)
    now = study.probability_of_failure(out=tmp_path, **options)
    (note,) = (each for each in now.warnings if each.code == "corrected")
    assert now.probability_of_failure < before.interval[0] and "a weaker face" in note
    (kept,) = tmp_path.glob("result-revision-*.json")
    assert json.loads(kept.read_text())["probability_of_failure"] == before.probability_of_failure
