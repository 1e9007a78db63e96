"""Small studies that once gave a wrong number, or a wrong refusal, and what is right for each."""

import re

import numpy as np
import pytest

import slopewise
from slopewise import InputError
from slopewise.reports.text.factor_of_safety import slide
from tests.io.samples import regions
from tests.sections import CASES, FAULTS
from tests.studies.clay import clay_slope, lognormal

BISHOP = {"solver": "bishop"}
WEDGES = {"solver": "spencer", "surfaces": "non-circular"}


def study(name):
    return slopewise.load((FAULTS if "/" in name else CASES) / f"{name}.toml")


def factor(name, **options):
    return study(name).factor_of_safety(**options or BISHOP).factor_of_safety


def says(result, words):
    return any(re.search(words, warning) for warning in result.warnings)


def test_water_on_sloping_ground_has_no_thrust():
    given = {"solver": "spencer", "surface": "3,50 5,47.5 93,3.5 98,2.5"}
    assert factor("wet-face-thrust/wet", **given) == pytest.approx(1.143, abs=1e-3)
    assert factor("wet-face-thrust/ru", **given) == pytest.approx(1.143, abs=1e-3)
    found = study("wet-face-thrust/wet").probability_of_failure(
        method="monte-carlo", samples=20_000, seed=1, **given
    )
    assert found.probability_of_failure == pytest.approx(0.068, rel=0.08)


def test_a_drawn_down_face_needs_no_more_slices():
    face = (0.3048 * np.array([[0, 0], [300, 100], [373, 100]])).tolist()
    drawn_down = slopewise.Study(
        materials={"fill": {"unit_weight": 19.62, "cohesion": 14.95, "friction_angle": 30}},
        zones=[{"material": "fill", "polygon": [*face, [face[-1][0], 0]]}],
        water={"phreatic": face},
    )
    for slices in (30, 200):
        found = drawn_down.factor_of_safety(slices=slices, **BISHOP)
        assert found.factor_of_safety == pytest.approx(1.202, abs=0.002)


def test_a_toe_circle_given_to_the_centimetre_ends_at_the_toe():
    given = factor("toe-circle-replay/cut70", circle="23.61,20.00,11.17", **BISHOP)
    assert given == pytest.approx(1.185, abs=0.002)


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("toe-circle-replay/cut70", BISHOP),
        ("small-cut-tall-hill/hill", BISHOP),
        ("seam-missed-by-circles/seam", WEDGES),
        *((name, BISHOP) for name in ("acads-3a", "acads-1b", "cannon-dam", "griffiths-lane-3")),
        *((name, WEDGES) for name in ("acads-1b", "acads-4", "pockoski-duncan-3")),
    ],
)
def test_a_printed_surface_gives_the_printed_factor(name, options):
    found = study(name).factor_of_safety(**options)
    kind, text = slide(found)[-1]
    numbers = ",".join(re.findall(r"-?[\d.]+", text))
    given = {"circle": numbers} if kind == "Circle" else {"surface": text}
    again = factor(name, solver=options["solver"], **given)
    assert again == pytest.approx(found.factor_of_safety, abs=0.0015)


@pytest.mark.parametrize("solver", ["bishop", "spencer"])
def test_slices_find_a_small_cut_in_a_tall_hill(solver):
    cropped = factor("small-cut-tall-hill/crop", solver=solver)
    assert factor("small-cut-tall-hill/hill", solver=solver) == pytest.approx(cropped, rel=0.01)


def test_every_sample_tries_the_small_cut():
    hill, u = study("small-cut-tall-hill/hill"), np.array([[-1.0], [0], [1]])
    cropped = study("small-cut-tall-hill/crop").limit_state(**BISHOP)(u)
    assert hill.limit_state(**BISHOP)(u) == pytest.approx(cropped, abs=0.01)


def test_slices_find_a_narrow_footing_on_a_tall_hill():
    def loaded(ground):
        return slopewise.Study(
            materials={"clay": {"unit_weight": 1e-3, "cohesion": 100, "friction_angle": 0}},
            geometry={"ground": ground},
            layers=[{"material": "clay", "bottom": -20}],
            loads=[{"x": [1010, 1012], "pressure": 552}],
        )

    found = loaded([[0, 300], [1000, 0], [1100, 0]]).factor_of_safety(**BISHOP)
    assert found.factor_of_safety == pytest.approx(1, abs=0.01)  # Fellenius's circle bears 5.52 c


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize(
    "name", ["seam-missed-by-circles/seam", "acads-4", "budapest", "fredlund-krahn-weak-layer"]
)
def test_a_search_of_circles_warns_of_a_weak_layer(name):
    (warning,) = [w for w in study(name).factor_of_safety(**BISHOP).warnings if "A wedge" in w]
    wedge = float(re.search(r"factor of ([\d.]+)", warning)[1])
    assert wedge == pytest.approx(factor(name, **WEDGES), rel=0.025)


def test_a_probability_on_circles_warns_of_it_too():
    seam = study("seam-missed-by-circles/seam")
    assert says(seam.probability_of_failure(samples=100, seed=1, **BISHOP), r"A wedge gives .* 0\.")


@pytest.mark.parametrize("name", ["cannon-dam", "greco-4", "griffiths-lane-4-base", "acads-1d"])
def test_a_slope_with_no_weak_layer_gets_no_such_warning(name):
    assert not says(study(name).factor_of_safety(**BISHOP), "A wedge")


@pytest.mark.slow
def test_shallow_slides_do_not_use_up_the_leads():
    deep = factor("nakamura-basal", min_depth=3, **WEDGES)
    assert factor("nakamura-basal", **WEDGES) == pytest.approx(deep, abs=5e-4)


@pytest.mark.slow
def test_a_method_with_no_root_does_not_report_a_far_safer_surface():
    table = study("low-1989-gradient").table
    found = slopewise.Study(table).factor_of_safety(solver="spencer")
    assert found.factor_of_safety == pytest.approx(1.16, rel=0.02) and says(found, "is Bishop's")
    table["materials"]["upper_clay"]["cohesion"] = lognormal(11, 0.5)
    settings = {"method": "monte-carlo", "samples": 200, "seed": 1}
    by_bishop, by_spencer = (
        slopewise.Study(table).probability_of_failure(solver=solver, **settings)
        for solver in ("bishop", "spencer")
    )
    assert by_spencer.probability_of_failure == by_bishop.probability_of_failure > 0.05
    assert by_spencer.fallbacks == 200


def test_a_random_gradient_with_a_mean_of_0_is_used():
    def graded(gradient):
        table = clay_slope(20).table
        table["materials"]["clay"] |= {"cohesion_gradient": gradient, "cohesion_datum": 8}
        return slopewise.Study(table)

    random = graded({"distribution": "normal", "mean": 0, "std": 2})
    for options in (BISHOP, {"mesh_tolerance": 0.05}):
        fixed = graded(2).factor_of_safety(**options).factor_of_safety
        assert random.analyse(np.ones(1), **options).factor_of_safety == pytest.approx(fixed)


@pytest.mark.parametrize("wish", [{"adapt": True}, {"mesh_tolerance": 0.02}])
def test_a_limit_state_refuses_the_tables_wish_to_refine(wish):
    refined = clay_slope(lognormal(30, 0.2), analysis=wish)
    with pytest.raises(InputError, match=r"analysis\..* keeps one mesh"):
        refined.limit_state()
    assert refined.limit_state(elements=30)(np.zeros((1, 1))) > 0


def test_a_comparison_takes_the_tables_samples():
    filed = clay_slope(lognormal(30, 0.2), analysis={"samples": 2, "elements": 30})
    assert filed.compare_searches(seed=1).samples == 2


def test_a_symmetric_section_has_no_wrong_way():
    for direction in ("left", "right"):
        table = study("duncan-wright-sand-on-clay").table | {"direction": direction}
        assert not says(slopewise.Study(table).factor_of_safety(elements=300), "slides to the")
    assert not study("cannon-dam").subject.section.is_symmetric


@pytest.mark.parametrize(
    ("name", "words", "sound"),
    [
        ("artesian-as-pond/artesian", "a pond cannot slope.* own phreatic", "lowered"),
        ("light-unit-weight/tonnes", "t/m3", "kn"),
        ("cov-as-percent/five", "500%. If 5% was meant", "meant"),
        ("face-at-the-side/bank", "held as a side", "with-bed"),
        ("csv-material-columns/void-ratio", "left out: 'e'", None),
        ("csv-material-columns/percent", "left out: 'scatter'", None),
        ("abaqus-infinite/infinite", "left out: CINPE4", None),
    ],
)
def test_a_likely_slip_is_named(name, words, sound):
    assert says(study(name).check(), words)
    assert not sound or not study(f"{name.split('/')[0]}/{sound}").check().warnings


def test_an_ru_that_switches_the_water_off_is_named():
    table = clay_slope(20, water={"phreatic": [[0, 8], [20, 5], [30, 5]]}).table
    for ru, is_named in ((0, True), (0.1, True), (0.5, False)):
        table["materials"]["clay"]["ru"] = ru
        assert says(slopewise.Study(table).check(), "less pore pressure") == is_named


@pytest.mark.mostly_slow(2)
@pytest.mark.parametrize("options", [BISHOP, {"mesh_tolerance": 0.02}, {"elements": 400}])
def test_a_materials_own_line_gives_pressure_and_no_pond(options):
    def own_line(name):
        table = study(f"artesian-as-pond/{name}").table
        table["materials"]["clay"]["phreatic"] = table.pop("water")["phreatic"]
        own = slopewise.Study(table)
        assert not own.check().warnings
        return own.factor_of_safety(**options).factor_of_safety

    lowered = factor("artesian-as-pond/lowered", **options)
    assert own_line("lowered") == pytest.approx(lowered, rel=1e-3)
    assert own_line("artesian") < min(lowered, 1.045)


@pytest.mark.slow
def test_an_undercut_bank_with_its_bed_falls():
    assert 0.33 < factor("face-at-the-side/with-bed", solver="fem") < 0.37


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("ru-switches-water-off/zero", 1.050),
        ("csv-one-unit/one", 0.970),
        ("dxf-hidden-blocks/insert-frozen", 1.224),
        ("dxf-hidden-blocks/insert-ignored", 1.224),
        ("dxf-hidden-blocks/xclip", 1.224),
        ("dxf-dropped-entities/mpolygon", 1.136),
        ("abaqus-system/system", 1.164),
        ("abaqus-infinite/infinite", 1.224),
    ],
)
def test_a_file_is_not_misread(name, right):
    assert factor(name) == pytest.approx(right, abs=1e-3)


TWO_ZONES = [
    *(f"abaqus-scopes/asm-{name}" for name in ("qualified", "set")),
    *(f"abaqus-syntax/{path.stem}" for path in sorted(FAULTS.glob("abaqus-syntax/*.toml"))),
    *(f"vtk-refusals/{name}" for name in ("gmsh-binary", "high-node-tags", "l51b", "strings")),
    "dxf-refusals/frozen-case",
    "dxf-refusals/spline-fit",
]


@pytest.mark.parametrize(
    ("name", "areas"),
    [
        *((name, [175, 225]) for name in TWO_ZONES),
        ("dxf-refusals/decimetres", [1.75, 2.25]),
        ("msh-saveall/saveall", [400]),
        ("vtu-midside-order/two", [75]),
        ("no-header-message/ground", [875]),
        ("no-header-message/soils", [875]),
    ],
)
def test_an_ordinary_file_is_read(name, areas):
    found = regions(study(name).subject.section)
    assert [region.area for region in found.values()] == pytest.approx(areas)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("dxf-dropped-entities/xref", "Layer 'fill' holds an external reference"),
        ("dxf-units-guard/with-axis", "only 0.381 m high"),
        ("abaqus-infinite/axisymmetric", "line 14: CAX4P elements are axisymmetric"),
        ("vtu-cells-dropped/strip", "1 of the file's 3 cells"),
        ("vtk-refusals/lz4", "compressed by LZ4"),
        ("thin-liner-message/liner", "thinner than geometry.tolerance"),
    ],
)
def test_a_file_is_refused_for_the_true_cause(name, cause):
    with pytest.raises(InputError, match=cause) as caught:
        study(name)
    assert "cut short" not in str(caught.value)


def test_a_check_makes_no_matrix_of_a_field(monkeypatch):
    monkeypatch.setattr("slopewise.variables.Field.factor", None)
    assert study("limits-under/markov-many").check().dimension == 120_000


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("typed-by-hand/space", r'needs quotes: \[materials\."London Clay"\]'),
        ("typed-by-hand/units", "A number takes no unit. Leave out 'kN/m3'"),
        ("gap-place/study", r"gap near \(47\.03, 13\), beside zone 3"),
        ("check-passes/study", "takes no earthquake"),
    ],
)
def test_check_names_the_true_cause(name, words):
    with pytest.raises(InputError, match=words):
        study(name).check()


def test_a_surface_that_passes_just_under_the_toe_ends_there():
    line = "5,10 12,5.5 20,{} 24,4.9 26,5"
    under, through = (
        factor("ends-below-ground/study", solver="spencer", surface=line.format(y))
        for y in (4.989, 5)
    )
    assert under == pytest.approx(through, rel=0.005)


def test_a_row_of_totals_is_no_material(tmp_path):
    rows = "material,gamma,c,c_std,c_distribution,phi\nclay,20,10,2,normal,25\nTotal,20,10,2,,25\n"
    (tmp_path / "soils.csv").write_text(rows)
    table = study("ends-below-ground/study").table
    found = slopewise.Study(table, materials="soils.csv", folder=tmp_path).check()
    assert says(found, r"line 3 \(Total\) is no material")


def test_a_table_of_points_takes_no_unit_from_an_unrelated_column(tmp_path):
    (tmp_path / "ground.csv").write_text("x,y,peg (mm)\n0,10,50\n10,10,50\n20,5,50\n30,5,50\n")
    found = slopewise.Study(
        materials=study("ends-below-ground/study").table["materials"],
        geometry={"ground": "ground.csv"},
        layers=[{"material": "clay", "bottom": 0}],
        folder=tmp_path,
    )
    assert found.check().details["width"] == 30
