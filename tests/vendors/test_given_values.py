"""Water and strength that a study gives at points, along lines or in tables."""

import ezdxf
import meshio
import numpy as np
import pytest

import slopewise
from slopewise import InputError
from slopewise.section.points import Points
from tests.vendors.samples import CIRCLE, LINE, OUTLINE, STUDY

X, Y = (each.ravel() for each in np.meshgrid(np.arange(0, 45, 5.0), [0, 4, 8, 12.0]))
HEAD = np.interp(X, *np.transpose(LINE))
CLAY = {"model": "shansep", "unit_weight": 19, "strength_ratio": 0.4, "least_strength": 10}
SLICES = {"solver": "bishop", "circle": CIRCLE, "slices": 200}
BOUNDS = {"mesh_tolerance": 0.03}


def factor(options=SLICES, folder=".", **changes):
    return (
        slopewise.Study(STUDY | changes, folder=folder).factor_of_safety(**options).factor_of_safety
    )


def pressure_at(x, y, **changes):
    slope = slopewise.Study(STUDY | changes).subject
    points = Points(
        slope.section, slope.cells, np.zeros(len(y), int), np.full(len(y), x), np.array(y)
    )
    return points.pore_pressure(slope.mean_soils().sample(0))


@pytest.mark.parametrize("file", ["pascals.csv", "heads.csv", "flow.vtu"])
def test_a_file_of_pressures_gives_the_factor_of_the_line_that_made_it(tmp_path, file):
    for name, heading, values in (
        ("pascals.csv", "x;z;Pore pressure (Pa)", 9810 * (HEAD - Y)),
        ("heads.csv", "x;elevation;total head (m)", HEAD),
    ):
        np.savetxt(tmp_path / name, np.c_[X, Y, values], delimiter=";", header=heading, comments="")
    cells, data = [("triangle", [[0, 1, 9]])], {"pressure_head": HEAD - Y}
    meshio.write(tmp_path / "flow.vtu", meshio.Mesh(np.c_[X, 0 * X, Y], cells, data))
    assert factor(folder=tmp_path, water={"pore_pressure": file}) == pytest.approx(factor(), 1e-3)


@pytest.mark.parametrize("options", [SLICES, BOUNDS], ids=["slices", "bounds"])
def test_pressures_on_the_ground_are_a_pond(options):
    given = {"pore_pressure": np.c_[X, Y, 9.81 * (8 - Y)].tolist()}
    expected = factor(options, water={"phreatic": [[0, 8], [40, 8]]})
    assert factor(options, water=given) == pytest.approx(expected, rel=0.01)


def test_points_that_miss_the_soil_are_named():
    near = {"pore_pressure": np.c_[X, Y, HEAD - Y][X < 21].tolist()}
    assert any(
        "leave out" in each for each in slopewise.Study(STUDY | {"water": near}).check().warnings
    )
    with pytest.raises(InputError, match="origin"):
        factor(water={"pore_pressure": np.c_[X + 5000, Y, Y].tolist()})
    with pytest.raises(InputError, match="unit"):
        factor(water={"pore_pressure": np.c_[X, Y, 9810 * (HEAD - Y)].tolist()})


def test_the_head_is_linear_between_reference_lines():
    lines = [{"line": 1, "head": 7, "head_below": 6}, {"line": [[0, 3], [40, 3]], "head": 5}]
    found = pressure_at(30.0, [4, 2, 0.5], water={"phreatic": LINE, "reference_lines": lines})
    assert found / 9.81 == pytest.approx([5 - 4, 6 - 2, 6 - 0.5])


@pytest.mark.parametrize("options", [SLICES, BOUNDS], ids=["slices", "bounds"])
def test_a_reference_line_at_the_phreatic_head_changes_nothing(options):
    water = {"phreatic": LINE, "reference_lines": [{"line": 2, "head": LINE}]}
    assert factor(options, water=water) == pytest.approx(factor(options), rel=0.01)


def test_the_water_carries_what_the_soil_has_not_taken():
    load = {"x": [5, 14], "pressure": 50, "consolidation": {"clay": 0.2}}
    gained = pressure_at(10.0, [11, 3], loads=[load]) - pressure_at(10.0, [11, 3])
    assert gained == pytest.approx([0, 40])
    assert pressure_at(15.0, [3], loads=[load]) == pressure_at(15.0, [3])


@pytest.mark.parametrize("options", [SLICES, BOUNDS], ids=["slices", "bounds"])
def test_clay_gains_no_strength_under_a_new_load(options):
    """So the load acts as it does on clay with the same strength, given at points."""
    x, y = (each.ravel() for each in np.meshgrid(np.arange(0, 41, 1.0), np.arange(0, 12.1, 0.25)))
    ground = np.interp(x, [0, 15, 25, 40], [12, 12, 5, 5])
    strength = np.maximum(0.4 * (19 - 9.81) * (ground - y), 10)
    plain = {
        "unit_weight": 19,
        "friction_angle": 0,
        "cohesion": {"points": np.c_[x, y, strength].tolist()},
    }
    water, load = (
        {"phreatic": [[0, 12], [15, 12], [25, 5], [40, 5]]},
        {"x": [5, 14], "pressure": 25},
    )
    new = load | {"consolidation": {"clay": 0}}
    found = factor(options, water=water, materials={"clay": CLAY}, loads=[new])
    coarse = {"fields": {"cell_size": [2, 0.5]}} if options is BOUNDS else {}
    expected = factor(options, water=water, materials={"clay": plain}, loads=[load], **coarse)
    assert found == pytest.approx(expected, rel=0.025 if coarse else 0.005)
    assert found < 0.97 * factor(options, water=water, materials={"clay": CLAY}, loads=[load])


def test_the_gradient_of_a_tabled_strength_under_a_new_load_is_its_difference():
    clay = CLAY | {"strength_table": [[0, 30], [90, 120], [400, 250]], "exponent": 0.8, "pop": 15}
    load = {"x": [5, 14], "pressure": 50, "consolidation": {"clay": 0.2}}
    slope = slopewise.Study(STUDY, materials={"clay": clay}, loads=[load]).subject
    y, ones = np.array([1.0, 4, 7, 11]), np.ones(4)
    points = Points(slope.section, slope.cells, np.zeros(4, int), 10 * ones, y)
    soil = slope.mean_soils().sample(0)

    def total(sample):
        return (points.strength(sample)[0] + 0.5 * points.pore_pressure(sample)).sum()

    gradient = points.pullback(soil, ones, 0 * ones, 0.5 * ones)
    for name in ("pressure", "strength_ratio", "pop", "exponent", "saturated_unit_weight"):
        difference = (total(soil | {name: soil[name] + 1e-6}) - total(soil)) / 1e-6
        assert gradient[name] == pytest.approx([difference], rel=1e-4)


def test_slices_refuse_a_random_load_that_consolidates():
    pressure = {"distribution": "lognormal", "mean": 50, "cov": 0.2}
    study = slopewise.Study(
        STUDY, loads=[{"x": [5, 14], "pressure": pressure, "consolidation": {"clay": 0}}]
    )
    with pytest.raises(InputError, match="use the solver 'fem'"):
        study.probability_of_failure(solver="bishop")


def test_a_profile_of_cohesion_is_a_gradient_in_fs_pf_and_partial_factors(tmp_path):
    (tmp_path / "su.csv").write_text("elevation,cohesion\n12,10\n0,46\n")
    weight = {"distribution": "normal", "mean": 19, "std": 3}
    soil = {"unit_weight": weight, "friction_angle": 0}
    table = soil | {"cohesion": {"points": "su.csv"}}
    graded = soil | {"cohesion": 10, "cohesion_gradient": 3, "cohesion_datum": 12}
    found = []
    for clay in (table, graded):
        case = {"design": {"partial_factors": "ec7-da3"}}
        study = slopewise.Study(STUDY, materials={"clay": clay}, cases=case, folder=tmp_path)
        index = study.probability_of_failure(method="form", **SLICES).reliability_index
        factors = (study.factor_of_safety(case=each, **SLICES) for each in ("base", "design"))
        found.append([index, *(each.factor_of_safety for each in factors)])
    assert found[0] == pytest.approx(found[1], rel=0.01)


def test_another_table_is_another_run():
    def fingerprint(value):
        clay = STUDY["materials"]["clay"] | {
            "cohesion": {"points": [[0, 0, value], [0, 12, 30 - value]]}
        }
        return slopewise.Study(STUDY, materials={"clay": clay}).subject.fingerprint

    assert fingerprint(10) == fingerprint(10) != fingerprint(20)


@pytest.mark.parametrize("options", [SLICES, BOUNDS], ids=["slices", "bounds"])
def test_a_table_of_strength_gives_the_line_and_the_constant_that_it_holds(options):
    def tabled(rows):
        return factor(
            options, materials={"clay": CLAY | {"strength_ratio": 1, "strength_table": rows}}
        )

    assert tabled([[0, 0], [50, 20], [500, 200]]) == pytest.approx(
        factor(options, materials={"clay": CLAY}), 2e-3
    )
    constant = {"unit_weight": 19, "cohesion": 30, "friction_angle": 0}
    assert tabled([[40, 30], [60, 30]]) == pytest.approx(
        factor(options, materials={"clay": constant}), 0.01
    )


def test_a_drawing_of_a_boundary_and_lines_takes_a_point_for_each_zone(tmp_path):
    drawing = ezdxf.new(units=6)
    for layer, points in (
        ("EXTERNAL", OUTLINE),
        ("MATERIAL", [[0, 4], [40, 4]]),
        ("WATER_TABLE", LINE),
    ):
        drawing.modelspace().add_lwpolyline(
            points, close=layer == "EXTERNAL", dxfattribs={"layer": layer}
        )
    drawing.saveas(tmp_path / "slope.dxf")
    clay = STUDY["materials"]["clay"]
    keys = {"zones": [], "materials": {"clay": clay, "same": clay}, "folder": tmp_path}
    with pytest.raises(InputError, match='layer = "WATER_TABLE"'):
        factor(**keys, geometry={"file": "slope.dxf"})
    keys["water"] = {"layer": "WATER_TABLE"}
    with pytest.raises(InputError, match=r"zones around \[.*\], \["):
        factor(**keys, geometry={"file": "slope.dxf"})
    inside = {"clay": [[5, 8]], "same": [[5, 2]]}
    assert factor(**keys, geometry={"file": "slope.dxf", "inside": inside}) == pytest.approx(
        factor(), 1e-3
    )
