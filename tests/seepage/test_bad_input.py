"""Bad water is refused before any solve, in words that name the place."""

from unittest import mock

import pytest

import slopewise
from slopewise.extensions import PorePressure
from slopewise.seepage import problem
from tests.seepage.cases import bank, case, lognormal, normal

LINE = [[-10, 2], [35, 7]]
CURVE = {"model": "gardner", "alpha": 1}
STORED = {"materials.soil.retention": CURVE | {"saturated": 0.4}}
FALLING = {"seepage.left_level": [[0, 6], [1e5, 1]]}
B_BAR = {"drawdown": {"method": "b-bar", "left_level": 0}, "materials.soil.b_bar": 1}


def boundary(along, kind, **more):
    return {"seepage.boundaries": [{"along": along, "type": kind, **more}]}


@pytest.fixture(autouse=True)
def _no_solve(request):
    if "solves" in request.node.name:
        yield
        return
    with mock.patch.object(problem, "newton", side_effect=AssertionError):
        yield


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"materials.soil.permeability": None}, "materials.soil.permeability is missing"),
        ({"materials.soil.permeability": 0}, "materials.soil.permeability: The value must be at"),
        (
            boundary([[30, -4], [40, -4]], "drain"),
            r"boundaries.1.along is off the section: \(40, -4\)",
        ),
        (boundary([[5, -2], [9, -2]], "flux", flux=1e-9), "boundaries.1.along leaves the outline"),
        (boundary([[5, -4], [5, -4]], "drain"), "boundaries.1.along has no length"),
        (boundary([[5, -4], [9, -4]], "head"), "seepage.boundaries.1.head is missing"),
        (boundary([[5, -4], [9, -4]], "drain", head=2), "boundaries.1: head has no effect"),
        ({"seepage.cutoffs": [{"along": [[5, 9], [5, 0]]}]}, "cutoffs.1.along is off the section"),
        (
            {"seepage.cutoffs": [{"along": [[0, -4], [9, -4]]}]},
            "cutoffs.1.along lies on the outline",
        ),
        ({"seepage": {"rain": 1e-8}}, "seepage: No head is fixed"),
        ({"seepage": {"left_level": -5}}, "seepage: No head is fixed"),
        ({"seepage": {}}, "seepage: No head is fixed"),
        ({"seepage.rain": -1e-8}, "seepage.rain: The value must be at least 0"),
        (
            {"seepage.left_level": [[5, 2], [1, 1]]},
            "left_level: The times are out of order: 1 s follows 5",
        ),
        (
            {"seepage.left_level": [[5, 2], [7]]},
            "seepage.left_level.2 must be a list of at least 2",
        ),
        ({"seepage.left_level": [[0, normal(1, 1)]]}, "seepage.left_level.1.2 must be a number"),
        (FALLING | STORED | {"seepage.times": [9, 3]}, "seepage.times: The times are out of order"),
        ({"seepage.times": [1e5]}, "seepage.times has no effect"),
        (STORED | {"seepage.left_level": [[0, 6], [0, 1]]}, "seepage.times is missing"),
        (FALLING, "no material stores water"),
        (
            FALLING | {"materials.soil.retention": CURVE},
            "materials.soil.retention.saturated is missing",
        ),
        ({"materials.soil.retention": CURVE | {"n": 2}}, "retention: Gardner's curve"),
        (
            {"materials.soil.retention": {"model": "van-genuchten", "alpha": 1}},
            "retention.n is missing",
        ),
        (
            {"water": {"phreatic": LINE}},
            r"water.phreatic is for a drawn phreatic line, and \[seepage\]",
        ),
        ({"water": {"level_shift": 1}}, "water.level_shift is for a drawn"),
        ({"water": {"unit_weight": 10}, "seepage": None}, "water: Give either phreatic"),
        ({"materials.soil.suction_angle": 15}, "materials.soil: suction_angle needs retention"),
        (STORED | {"materials.soil.suction_angle": 35}, "is above the friction_angle"),
        (
            STORED | {"materials.soil.suction_angle": 15, "seepage": None},
            r"suction_angle has no effect without \[seepage\]",
        ),
        (
            {"materials.soil.permeability": lognormal(1e-6, 1), "seepage": None},
            "permeability has no effect",
        ),
        (B_BAR | {"seepage": None}, r"\[drawdown\] needs the water before"),
        ({"drawdown": B_BAR["drawdown"]}, "no material has b_bar"),
        ({"drawdown": {"method": "three-stage", "left_level": 0}}, "no material has undrained"),
        (B_BAR | {"drawdown": {"method": "b-bar"}}, "drawdown: Give the water afterwards"),
        (B_BAR | FALLING | STORED, "cannot be combined with transient seepage"),
        (B_BAR | {"seepage": {"right_level": 7}}, "drawdown.left_level needs the level before"),
        (
            {"materials.soil.undrained": {"cohesion": 5, "friction_angle": 15}},
            "undrained.envelope is missing",
        ),
    ],
)
def test_a_bad_study(changes, message):
    with pytest.raises(slopewise.InputError, match=message):
        bank(**changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bank().seepage(at=[(0, 5)]), "--at 0,5 lies 4.47 m outside"),
        (lambda: bank().seepage(time=5), "--time has no effect on steady seepage"),
        (lambda: bank().factor_of_safety(time=5), "--time has no effect"),
        (lambda: bank(seepage=None).seepage(), r"no \[seepage\]"),
        (lambda: slopewise.load("rock-wedge").seepage(), r"no \[seepage\]"),
        (lambda: slopewise.load("zoned-dam").probability_of_failure(slices=30), "--slices has no"),
        (
            lambda: case("usace-drawdown").factor_of_safety(solver="fem"),
            "finite elements cannot do it",
        ),
        (lambda: case("usace-drawdown").factor_of_safety(critical_kh=True), "in three stages"),
        (lambda: case("usace-drawdown", seismic={"kh": 0.1}).factor_of_safety(), "no earthquake"),
    ],
)
def test_a_bad_request(call, message):
    with pytest.raises(slopewise.InputError, match=message):
        call()


def test_a_source_of_pore_pressure_cannot_replace_the_flow():
    class Dry(PorePressure):
        def describe(self):
            return {}

    with pytest.raises(slopewise.InputError, match="cannot be combined"):
        slopewise.Study(bank().table, pore_pressure=Dry())


def test_a_soil_that_drains_needs_its_curve_once_the_flow_solves():
    with pytest.raises(slopewise.InputError, match=r"materials\.soil\.retention is missing"):
        bank(**FALLING, materials__soil__specific_storage=1e-4).seepage()


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (
            lambda: bank(materials__soil__permeability=0.5),
            "write 0.005. If it is in m/day, write 5.79e-06",
        ),
        (
            lambda: case("rectangular-dam-core", materials__core__permeability=1e-5),
            "of core is 1e-05",
        ),
        (lambda: bank(seepage__rain=20), "If it is in mm/h, write 5.56e-06"),
        (lambda: bank(**STORED, seepage__left_level=[[0, 6], [5, 1]]), "times are in seconds"),
        (lambda: bank(seepage=None), "have no effect: permeability"),
        (lambda: bank(materials__soil__b_bar=1), "have no effect: b_bar"),
        (
            lambda: case("duncan-wright-homogeneous-dam", seepage__left_level=normal(40, 2.6)),
            "above the crest with a probability of 0.001",
        ),
    ],
)
def test_a_warning(study, message):
    assert message in " ".join(study().check().warnings)


def test_a_sound_study_has_no_warning():
    assert slopewise.load("zoned-dam").check().warnings == bank().check().warnings == ()


@pytest.mark.parametrize(("head", "warns"), [(16, False), (22, True)])
def test_upward_flow_warns_once_it_solves(head, warns):
    study = case("sheet-pile", **{"seepage.boundaries.1.head": head})
    for found in (study.seepage(), study.factor_of_safety(elements=100)):
        assert any("critical gradient" in warning for warning in found.warnings) == warns


def test_a_table_of_materials_may_give_the_water(tmp_path):
    (tmp_path / "soils.csv").write_text(
        "name,gamma,c,phi,k (cm/s),k_cov,k_distribution,"
        "retention_model,retention_alpha,retention_n\n"
        "soil,18,8,28,1e-4,1,lognormal,van Genuchten,0.5,1.5\n"
    )
    (soil,) = slopewise.Study(
        bank().table, materials="soils.csv", folder=tmp_path
    ).subject.section.materials
    assert soil.permeability == pytest.approx(1e-6) and soil.retention.n == 1.5
