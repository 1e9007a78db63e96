"""`fs` between bounds: its limits, its refusals, and the slides that it is asked for."""

import meshio
import numpy as np
import pytest

import slopewise
from slopewise import AnalysisError, InputError
from slopewise.fem.bounds import gap_refinement
from slopewise.meshes import generate
from tests.fem.bounds.slopes import simple
from tests.studies.clay import clay_slope

ROUGH = {"mesh_tolerance": 0.03}
FACE = [[0, 10], [20, 10], [40, 0], [60, 0]]
TWO_FACES = [[0, 0], [20, 0], [35, 10], [55, 10], [80, 0], [100, 0]]
FLAT_FACE = [[45, 10], [55, 10], [80, 0], [100, 0]]


def test_bounds_that_do_not_close_stand_with_a_warning():
    found = clay_slope(30).factor_of_safety(mesh_tolerance=0.001, elements=500)
    lower, upper = found.bounds
    assert found.elements <= 500 and upper > 1.001 * lower and not found.refinement.settled
    assert any(f"{lower:.3f} to {upper:.3f}" in warning for warning in found.warnings)


@pytest.mark.parametrize("meshes", [0, 2])
def test_a_solve_that_breaks_down_gives_no_bound(meshes, monkeypatch):
    real, solved = gap_refinement.upper_bounds, []

    def fragile(*arguments):
        if len(solved) == meshes:
            raise AnalysisError("broke down")
        solved.append(real(*arguments))
        return solved[-1]

    monkeypatch.setattr(gap_refinement, "upper_bounds", fragile)
    if meshes == 0:
        with pytest.raises(AnalysisError, match="broke down"):
            clay_slope(30).factor_of_safety()
        return
    found = clay_slope(30).factor_of_safety()
    assert found.bounds[1] == solved[-1][0].bracket[1]
    assert any("did not converge" in warning for warning in found.warnings)


@pytest.mark.parametrize("command", ["factor_of_safety", "probability_of_failure"])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mesh_tolerance": 0}, "mesh.tolerance"),
        ({"region": [40, 900]}, "within the section"),
        ({"region": "20,10"}, "rising order"),
        ({"region": [40, 900], "solver": "spencer"}, "within the section"),
        ({"min_depth": 500}, "greatest thickness"),
        ({"mesh_tolerance": 0.01, "adapt": True}, "two ways to refine"),
        ({"mesh_tolerance": 0.01, "search": "sifting"}, "no effect"),
        ({"mesh_tolerance": 0.01, "solver": "bishop"}, "no effect"),
    ],
)
def test_bad_options_are_refused_before_any_solve(command, options, words, monkeypatch):
    monkeypatch.setattr("slopewise.fem.slope_model.run_searches", None)
    with pytest.raises(InputError, match=words):
        getattr(slopewise.load("cannon-dam"), command)(**options)


def test_an_imported_mesh_is_refined_only_when_asked(tmp_path):
    study = clay_slope(10, friction_angle=20)
    mesh = generate(study.subject.section, 100)
    quads = mesh.elements[mesh.elements[:, 7] >= 0, :4]
    assert len(quads) == len(mesh)
    cells, sets = [("quad", quads)], {"clay": [np.arange(len(quads))]}
    meshio.Mesh(mesh.nodes, cells, cell_sets=sets).write(tmp_path / "slope.inp")
    table = {"materials": study.table["materials"], "direction": "right"}
    imported = slopewise.Study(table | {"geometry": {"file": str(tmp_path / "slope.inp")}})
    kept = imported.factor_of_safety()
    assert kept.elements == len(mesh) and kept.bounds is None
    refined, own = imported.factor_of_safety(**ROUGH), study.factor_of_safety(**ROUGH)
    assert refined.bounds[1] <= 1.03 * refined.bounds[0]
    assert refined.bounds[0] < own.factor_of_safety < refined.bounds[1]


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize(
    "options",
    [
        ROUGH,
        {"elements": 500},
        {"elements": 300, "search": "sifting"},
        {"solver": "bishop"},
        {"solver": "spencer", "surfaces": "non-circular"},
    ],
    ids=["bounds", "uniform", "sifting", "bishop", "non-circular"],
)
def test_a_region_gives_the_factor_of_its_own_face(options):
    dam = simple(8, 25, TWO_FACES, -5)
    alone = simple(8, 25, FLAT_FACE, -5).factor_of_safety(solver="spencer").factor_of_safety
    assert dam.factor_of_safety(**options).factor_of_safety < 0.8 * alone
    found = dam.factor_of_safety(region=[45, 100], **options)
    assert found.factor_of_safety == pytest.approx(alone, rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("options", [ROUGH, {"elements": 600}], ids=["bounds", "uniform"])
def test_min_depth_gives_the_slide_behind_a_sand_face(options):
    """A clay foundation has a deep slide, which is a little safer than the sand's surface."""
    study = slopewise.Study(
        materials={
            "sand": {"unit_weight": 20, "cohesion": 0, "friction_angle": 30},
            "clay": {"unit_weight": 20, "cohesion": 55, "friction_angle": 0},
        },
        geometry={"ground": FACE},
        layers=[{"material": "sand", "bottom": 0}, {"material": "clay", "bottom": -6}],
    )
    surface = np.tan(np.radians(30)) / 0.5
    slices = study.factor_of_safety(solver="spencer", surfaces="non-circular", min_depth=6)
    found = study.factor_of_safety(min_depth=6, **options)
    assert found.factor_of_safety > 1.08 * surface and found.mechanism.depth > 5
    assert found.factor_of_safety == pytest.approx(slices.factor_of_safety, rel=0.07)
    assert found.bounds is None and any("no strict bounds" in each for each in found.warnings)


def test_min_depth_leaves_a_deep_slide_its_bounds():
    plain, deep = (clay_slope(30).factor_of_safety(**ROUGH, min_depth=d) for d in (None, 1))
    assert deep.bounds[0] < plain.factor_of_safety < deep.bounds[1]


def test_the_viscoplastic_searches_refuse_min_depth():
    with pytest.raises(InputError, match=r"min.depth"):
        clay_slope(30).factor_of_safety(search="sifting", min_depth=1)
