"""Computed water in every solver, estimator, store and report."""

import json
import pickle
from unittest import mock

import meshio
import numpy as np
import pytest
from scipy import optimize, stats
from typer.testing import CliRunner

import slopewise
import slopewise.extensions
from slopewise.cli.commands import app
from slopewise.reports import figures
from slopewise.reports.figures.canvas import BLUE
from slopewise.seepage import model as flow_model
from slopewise.seepage import problem
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_fixed_solver
from tests.seepage.cases import FOLDER, SLOPE, bank, case, lognormal, normal

CURVE = {"model": "van-genuchten", "alpha": 0.5, "n": 1.8, "saturated": 0.4, "residual": 0.05}
SOLVERS = [
    {"solver": "bishop"},
    {"solver": "spencer", "surfaces": "non-circular"},
    {"elements": 300},
    {"elements": 300, "search": "sifting"},
    {"mesh_tolerance": 0.02},
]
WALL = [[-10, -4], [35, -4], [35, 6], [0, 6], [0, 0], [-10, 0]]
CIRCLE = {"solver": "bishop", "circle": [4, 20, 21.5]}


def factor(study, **options):
    return study.factor_of_safety(**options).factor_of_safety


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize("options", SOLVERS, ids=str)
@pytest.mark.parametrize(("outline", "level"), [(SLOPE, 4), (SLOPE, 12), (WALL, 3.5)])
def test_still_water_gives_the_factor_of_a_drawn_line(outline, level, options):
    same = {"zones.1.polygon": outline, "materials.soil.saturated_unit_weight": 22}
    same["materials.soil.cohesion"] = 25 if outline is WALL else 8
    flow = bank(**same, seepage__left_level=level, seepage__right_level=level)
    drawn = bank(**same, seepage=None, water={"phreatic": [[-10, level], [35, level]]})
    assert factor(flow, **options) == pytest.approx(factor(drawn, **options), rel=0.006)


@pytest.mark.slow
def test_the_bounds_close_on_a_sand_shore():
    sand = {"materials.soil.cohesion": 0, "materials.soil.friction_angle": 35}
    lower, upper = (
        bank(**sand, seepage__left_level=4, seepage__right_level=4).factor_of_safety().bounds
    )
    drawn = bank(**sand, seepage=None, water={"phreatic": [[-10, 4], [35, 4]]}).factor_of_safety()
    assert upper < 1.01 * lower and lower < drawn.bounds[1] and drawn.bounds[0] < upper


@pytest.mark.parametrize("options", [CIRCLE, {"elements": 300}], ids=str)
def test_a_pond_on_a_liner_presses_on_dry_soil(options):
    liner = [{"along": [[-10, -4], [-10, 0], [0, 0], [20, 10]], "type": "impervious"}]
    lined = bank(seepage={"left_level": 6, "right_level": -3.9, "boundaries": liner})
    dry = {"materials.soil.phreatic": [[-10, -3.9], [35, -3.9]], "seepage": None}
    drawn = bank(**dry, water={"phreatic": [[-10, 6], [35, 6]]})
    assert factor(lined, **options) == pytest.approx(factor(drawn, **options), rel=0.003)


@pytest.mark.parametrize("options", [CIRCLE, {"elements": 300}, {"mesh_tolerance": 0.01}], ids=str)
def test_hydrostatic_suction_is_a_cohesion_that_grows_upward(options):
    still = {
        "seepage": {"left_level": -3.99, "right_level": -3.99},
        "materials.soil.retention": CURVE,
    }
    sucked = bank(**still, materials__soil__suction_angle=15)
    gain = 9.81 * np.tan(np.radians(15))

    class Suction(slopewise.extensions.PorePressure):
        def at(self, points, soil):
            return -gain / np.tan(np.radians(28)) * np.maximum(points.y + 3.99, 0)

        def describe(self):
            return {}

    plain = slopewise.Study(bank(seepage=None).table, pore_pressure=Suction())
    assert factor(sucked, **options) == pytest.approx(factor(plain, **options), rel=0.006)
    assert factor(bank(**still), **options) == pytest.approx(
        factor(bank(seepage=None), **options), rel=0.006
    )


def plain_three_stages(study, circle, count=400):
    """Bishop's method with loops, for a uniform fill that slides left."""
    section, (cx, cy, radius) = study.subject.section, circle
    (soil,), gamma = section.materials, 62.4
    x = np.linspace(cx - radius, cx + radius, 200_001)[1:-1]
    x = x[cy - np.sqrt(radius**2 - (x - cx) ** 2) < np.interp(x, *section.ground.T)]
    edges = np.linspace(x[0], x[-1], count + 1)
    x, width, rise = (
        (edges[1:] + edges[:-1]) / 2,
        np.diff(edges),
        np.diff(np.interp(edges, *section.ground.T)),
    )
    ground, base = np.interp(x, *section.ground.T), cy - np.sqrt(radius**2 - (x - cx) ** 2)
    sin, phi = (x - cx) / radius, np.radians(soil.friction_angle)
    cos = np.sqrt(1 - sin**2)

    def solve(level, c, tan_phi):
        pond, u = gamma * np.maximum(level - ground, 0), gamma * np.maximum(level - base, 0)
        vertical = (soil.unit_weight * (ground - base) + pond) * width
        drive = (vertical * sin).sum() - (pond * rise * (cy - ground)).sum() / radius

        def stress(f):
            return (vertical / width - u - c / f * sin / cos) / (1 + tan_phi / f * sin / cos)

        f = optimize.brentq(
            lambda f: ((c + stress(f) * tan_phi) * width / cos).sum() / drive - f, 0.9, 9
        )
        return f, stress(f)

    before, after = section.water.phreatic[0, 1], section.drawdown.phreatic[0][1]
    first, s = solve(before, soil.cohesion, np.tan(phi))
    drained, c = soil.cohesion + s * np.tan(phi), soil.cohesion
    t = drained / first
    k1 = (s + t * (np.sin(phi) + 1) / np.cos(phi)) / (s + t * (np.sin(phi) - 1) / np.cos(phi))
    kf = (s + c * np.cos(phi)) * (1 + np.sin(phi)) / ((s - c * np.cos(phi)) * (1 - np.sin(phi)))
    own = soil.undrained_cohesion + s * np.tan(np.radians(soil.undrained_friction_angle))
    strength = np.where(
        kf > 0, ((kf - k1) * own + (k1 - 1) * drained) / (kf - 1), np.minimum(own, drained)
    )
    second, later = solve(after, strength, 0)
    drains = c + later * np.tan(phi) < strength
    return first, second, solve(after, np.where(drains, c, strength), drains * np.tan(phi))[0]


@pytest.mark.parametrize(("cohesion", "circle"), [(0, (169.5, 210, 210)), (200, (150, 230, 215))])
def test_three_stages_agree_with_a_plain_program(cohesion, circle):
    study = case("usace-drawdown", materials__fill__cohesion=cohesion)
    found = study.factor_of_safety(solver="bishop", circle=circle, slices=200)
    assert found.stages == pytest.approx(plain_three_stages(study, circle), rel=0.003)
    assert found.factor_of_safety == min(found.stages[1:])


def test_an_r_envelope_gives_what_its_conversion_does():
    r = {"cohesion": 1200, "friction_angle": 16, "envelope": "r"}
    given, converted = case("usace-drawdown", materials__fill__undrained=r), case("usace-drawdown")
    assert factor(given) == pytest.approx(factor(converted), rel=1e-3)
    assert given.factor_of_safety().solver == "spencer"


def test_a_surface_that_fails_before_the_drawdown_has_failed():
    strong = {"cohesion": 5000, "friction_angle": 10, "envelope": "kc1"}
    study = case(
        "usace-drawdown", materials__fill__friction_angle=12, materials__fill__undrained=strong
    )
    found = study.factor_of_safety(circle=[169.5, 210, 210])
    assert (
        found.factor_of_safety <= found.stages[0] < 1 and "before the drawdown" in found.warnings[0]
    )


@pytest.mark.parametrize("name", ["usace-drawdown", "morgenstern-drawdown"])
def test_a_drawdown_is_the_same_by_line_by_level_and_from_seepage(name):
    table = case(name).table
    before, after = table["water"]["phreatic"][0][1], 24
    by_line = case(name, drawdown__phreatic=[[0, after], [380, after]])
    by_level = case(name, drawdown__phreatic=None, drawdown__left_level=after)
    flow = {
        "water.phreatic": None,
        "seepage.left_level": before,
        "materials.fill.permeability": 1e-8,
    }
    by_flow = case(name, drawdown__phreatic=None, drawdown__left_level=after, **flow)
    factors = [factor(each, solver="bishop") for each in (by_line, by_level, by_flow)]
    assert factors == pytest.approx([factors[0]] * 3, rel=1e-3)


@pytest.mark.slow
def test_a_batch_of_three_stages_gives_each_samples_own_factor():
    laws = {
        "materials.fill.friction_angle": normal(45, 3),
        "materials.fill.undrained.friction_angle": normal(23, 2),
    }
    study, u = (
        case("pilarcitos-drawdown", **laws),
        np.random.default_rng(1).standard_normal((11, 2)),
    )
    margins = study.limit_state()(u)
    assert margins[:3] + 1 == pytest.approx(
        [study.analyse(row).factor_of_safety for row in u[:3]], rel=0.005
    )
    assert study.limit_state()(u[7:8]) == margins[7]


@pytest.mark.mostly_slow(2)
@pytest.mark.parametrize("options", [CIRCLE, {"solver": "bishop"}, {"elements": 300}], ids=str)
def test_a_sample_has_the_factor_of_the_study_with_its_values(options):
    def study(level, rain, angle):
        soil = {"retention": CURVE, "suction_angle": angle, "saturated_unit_weight": 22}
        keys = {f"materials.soil.{key}": value for key, value in soil.items()}
        return bank(**keys, seepage__left_level=level, seepage__rain=rain, seepage__elements=3000)

    random, u = (
        study(normal(2, 1), lognormal(3e-8, 0.5), normal(15, 2)),
        np.array([[-1.0, 2.0, 1.5]]),
    )
    own = random.realisation(u[0])
    fixed = study(own["seepage.left_level"], own["seepage.rain"], own["soil.suction_angle"])
    assert random.limit_state(**options)(u) + 1 == pytest.approx(
        factor(fixed, **options), rel=0.004
    )
    assert random.analyse(u[0], **options).factor_of_safety == pytest.approx(
        factor(fixed, **options), rel=0.004
    )
    assert abs(factor(random, **options) / factor(fixed, **options) - 1) > 0.02


@pytest.mark.mostly_slow(2)
@pytest.mark.parametrize(
    "options",
    [{"elements": 200}, {"solver": "bishop"}, {"elements": 200, "method": "form"}, {}],
    ids=str,
)
def test_the_probability_of_a_random_level_is_that_of_its_critical_value(options):
    solving = {key: value for key, value in options.items() if key != "method"}
    critical = optimize.brentq(
        lambda y: (
            factor(bank(seepage__right_level=y, materials__soil__cohesion=3.5), **solving) - 1
        ),
        4,
        9.5,
        xtol=0.01,
    )
    study = bank(seepage__right_level=normal(critical - 2.4, 0.8), materials__soil__cohesion=3.5)
    found = study.probability_of_failure(seed=1, **options)
    assert found.probability_of_failure == pytest.approx(stats.norm.sf(3), rel=0.4)
    assert found.converged and found.risk_shares.water == 1


@pytest.mark.slow
def test_trial_circles_suit_levels_far_from_the_mean():
    levels = {"seepage__right_level": normal(3, 2.5), "seepage__left_level": normal(2, 2)}
    study = bank(**levels, materials__soil__cohesion=lognormal(8, 0.3))
    u = 1.8 * np.random.default_rng(3).standard_normal((14, 3))
    searched = [study.analyse(row, solver="bishop").factor_of_safety for row in u]
    excess = (1 + study.limit_state(solver="bishop")(u)) / searched - 1
    assert excess.mean() < 0.004 and excess.max() < 0.03


@pytest.mark.slow
def test_the_shares_of_risk_are_the_squared_direction_cosines():
    study = bank(seepage__right_level=normal(7, 0.4), materials__soil__cohesion=normal(4, 0.8))
    point = study.probability_of_failure(**CIRCLE, method="form").design_points[0].u
    shares = study.probability_of_failure(**CIRCLE, seed=1).risk_shares
    assert shares.water == pytest.approx(point[1] ** 2 / (point @ point), abs=0.08)
    assert shares.water + shares.strength == 1 and 0.1 < shares.water < 0.9


def test_water_that_is_not_random_is_solved_once():
    study = bank(materials__soil__cohesion=lognormal(8, 0.3))
    study.seepage()
    with mock.patch.object(problem, "newton", side_effect=AssertionError):
        found = study.probability_of_failure(elements=150, seed=1)
    assert found.risk_shares is None and found.evaluations > 0


def test_a_sample_whose_flow_fails_stops_the_run():
    study = bank(seepage__right_level=normal(7, 0.6))
    study.seepage()
    with (
        mock.patch.object(problem, "newton", return_value=(False, 100)),
        pytest.raises(slopewise.AnalysisError, match="flow did not converge"),
    ):
        study.probability_of_failure(solver="bishop", seed=1)


def test_flow_that_does_not_converge_exits_with_3():
    with mock.patch.object(problem, "newton", return_value=(False, 100)):
        done = CliRunner().invoke(app, ["fs", "zoned-dam"])
    assert done.exit_code == 3 and "did not converge" in done.stderr and not done.stdout


@pytest.mark.slow
def test_random_water_is_the_same_on_any_workers_resumes_and_can_be_sent(tmp_path):
    field = {
        "materials.soil.permeability": lognormal(1e-6, 1, 30, 8),
        "materials.soil.cohesion": lognormal(6, 0.3),
    }
    options = {"elements": 120, "seed": 2, "method": "monte-carlo", "samples": 48}
    one = bank(**field).probability_of_failure(**options, workers=1, out=tmp_path)
    two = bank(**field).probability_of_failure(**options, workers=2)
    assert np.array_equal(one.samples.g, two.samples.g) and one.risk_shares == two.risk_shares
    assert bank(**field).probability_of_failure(**options, out=tmp_path).to_dict() | {
        "seconds": 0
    } == one.to_dict() | {"seconds": 0}
    with pytest.raises(slopewise.InputError, match="seepage"):
        bank(**field, seepage__left_level=2.5).probability_of_failure(**options, out=tmp_path)
    for given in ({"elements": 120}, {"solver": "bishop"}):
        solver = plan_fixed_solver(bank(**field).subject, Options.of(given)).ready().solver
        u = np.ones((1, solver.slope.variables.dimension))
        assert np.array_equal(
            solver.rows(u, False), pickle.loads(pickle.dumps(solver)).rows(u, False)
        )


@pytest.mark.slow
def test_a_transient_study_gives_its_history_and_its_worst_time():
    study = case("transient-drawdown", materials__fill__cohesion=lognormal(5, 0.3))
    found = study.factor_of_safety(solver="bishop")
    assert [row.time for row in found.history] == sorted([*study.table["seepage"]["times"], 432000])
    assert found.time == 432000 and found.factor_of_safety == min(
        r.factor_of_safety for r in found.history
    )
    assert any("432000 s, is not among" in warning for warning in found.warnings)
    at_start = study.factor_of_safety(solver="bishop", time=0)
    assert (
        at_start.history is None and at_start.factor_of_safety == found.history[0].factor_of_safety
    )
    worst, early = (
        study.probability_of_failure(solver="bishop", seed=1, **when)
        for when in ({}, {"time": 2e5})
    )
    assert (worst.time, early.time) == (432000, 2e5)
    assert worst.probability_of_failure > 10 * early.probability_of_failure


@pytest.mark.slow
def test_a_sweep_and_a_comparison_take_the_flow():
    study = bank(materials__soil__cohesion=lognormal(6, 0.3))
    low, high = (found := study.sweep("right_level", [5, 8], solver="bishop", seed=1)).rows
    assert high.probability_of_failure > 5 * low.probability_of_failure and found.unit == "m"
    rows = study.compare_searches(elements=150, samples=4, seed=1).rows
    assert len(rows) >= 3


def test_the_seepage_command_and_its_files(tmp_path):
    name = str(FOLDER / "sheet-pile.toml")
    done = CliRunner().invoke(
        app, ["seepage", name, "--at", "50,2", "--at", "40, 0", "--json", "--out", str(tmp_path)]
    )
    found = json.loads(done.stdout)
    assert found["heads"] == pytest.approx([13.5, 15.44], abs=0.03) and not found["warnings"]
    assert {"discharge", "exit_elevation", "exit_gradient"} <= found.keys()
    page, mesh = (tmp_path / "report.html").read_text(), meshio.read(tmp_path / "fields.vtu")
    assert "Flow line" in page and "--at 50,2 --at 40,0" in page and "Cutoff 1" in page
    assert mesh.point_data["head"].max() == pytest.approx(16) and "velocity" in mesh.cell_data


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            "fs transient-drawdown --solver bishop",
            ["Worst:", "Direction of flow", "Retention of fill"],
        ),
        ("fs pilarcitos-drawdown", ["Three stages", "Before drawdown", "Duncan, Wright and Wong"]),
        ("fs morgenstern-drawdown", ["B-bar", "Morgenstern (1963)"]),
        ("fs ng-shi-suction --elements 200", ["Suction angle", "Phreatic surface", "Fixed head"]),
        ("check kozeny-drain", ["Water level", "Drain"]),
        ("check usace-drawdown", ["after drawdown"]),
        ("seepage terzaghi-column --time 1e6", ["11.6 days"]),
    ],
)
def test_reports_show_the_water(arguments, words, tmp_path):
    command, name, *rest = arguments.split()
    done = CliRunner().invoke(
        app, [command, str(FOLDER / f"{name}.toml"), *rest, "--out", str(tmp_path)]
    )
    page = (tmp_path / "report.html").read_text()
    assert done.exit_code == 0 and "could not be" not in done.stderr
    assert [word for word in words if word not in page] == []


def test_a_field_is_drawn_under_its_own_samples_water():
    changes = {"seepage__right_level": normal(7, 1)}
    slope = bank(**changes, materials__soil__cohesion=lognormal(8, 0.3, 20, 4)).subject.with_water()
    for z in (-2.0, 1.5):
        lines = figures.field(slope, np.full(slope.variables.dimension, z)).lines
        (surface,) = (line for line in lines if line.get_color() == BLUE)
        assert surface.get_ydata().max() == pytest.approx(7 + z, abs=0.05)


def test_check_solves_no_flow():
    with mock.patch.object(flow_model.FlowModel, "__init__", side_effect=AssertionError):
        summary = case("transient-drawdown", analysis={"solver": "spencer", "time": 1e5}).check()
    assert summary.details["seepage"] == "transient"


@pytest.mark.parametrize("height", [10, 30, 100, 1000])
def test_no_circle_passes_below_the_base_at_the_toe(height):
    outline = height * np.array([[0, 0], [6.7, 0], [6.7, 1], [5, 1]])
    soil = {"unit_weight": 20, "cohesion": 2 * height, "friction_angle": 5}
    study = slopewise.Study(materials={"a": soil}, zones=[{"material": "a", "polygon": outline}])
    found = study.factor_of_safety(solver="bishop")
    assert found.surface.points[:, 1].min() > -1e-5 * height
    assert found.factor_of_safety == pytest.approx(1.93, abs=0.01)
