import io
import json
import subprocess
import sys

import pytest
from rich.console import Console
from typer.testing import CliRunner

from slopewise.cli import progress
from slopewise.cli.commands import app
from slopewise.fem.assembly.unknowns import InteriorPointSettings, Unknowns
from tests.sections import CASES

PF_KEYS = {"probability_of_failure", "reliability_index", "cov", "interval", "evaluations", "seed"}


def command(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments])


def answer(*arguments):
    done = command(*arguments, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout, parse_constant=pytest.fail)


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


def test_every_example_prints_and_checks(tmp_path):
    listed = answer("examples")["examples"]
    assert len(listed) == 14
    for example in listed:
        path = tmp_path / "copy.toml"
        path.write_text(command("examples", example["name"]).stdout)
        assert answer("check", path)["title"] == example["title"]
        assert example["title"] in " ".join(command("check", path).stdout.split())


@pytest.mark.slow
def test_the_bounds_need_no_gmsh_and_other_meshes_name_the_remedy():
    done = python(
        "import sys; sys.modules['gmsh'] = None\n"
        "from slopewise.cli.commands import app\n"
        "app(['fs', 'cho-c-phi', '--json'], standalone_mode=False)\n"
        "print(app(['fs', 'cho-c-phi', '--elements', '500'], standalone_mode=False))"
    )
    text, code = done.stdout.splitlines()
    result = json.loads(text)
    lower, upper = result["bounds"]
    assert lower < result["factor_of_safety"] == result["associated_factor_of_safety"] < upper
    assert code == "2" and "apt-get install" in done.stderr


@pytest.mark.parametrize("argument", ["--help", "examples"])
def test_help_and_examples_import_nothing_heavy(argument):
    done = python(
        "import sys; from slopewise.cli.commands import app\n"
        f"app([{argument!r}], standalone_mode=False)\n"
        "print({'numba', 'matplotlib', 'sklearn', 'gmsh', 'numpy'} & set(sys.modules))"
    )
    assert done.stdout.splitlines()[-1] == "set()"


@pytest.mark.slow
def test_meshing_prints_nothing():
    section = f"slopewise.load({str(CASES / 'dawson-roth-drescher.toml')!r}).subject.section"
    code = f"import slopewise.meshes; slopewise.meshes.generate({section}, 12_000); print('{{}}')"
    assert python(code).stdout == "{}\n"


def test_the_rock_examples():
    wedge = answer("pf", "rock-wedge", "--samples", 20000, "--seed", 1)
    assert PF_KEYS | {"warnings", "seconds"} <= set(wedge)
    assert wedge["probability_of_failure"] == pytest.approx(8.55e-2, rel=0.08)
    rarest, *others = sorted(mode["probability_of_failure"] for mode in wedge["modes"])
    assert len(others) == 3 and 1e-10 < rarest < 1e-9
    plane = answer("pf", "rock-plane", "--method", "adaptive-importance", "--seed", 1)
    assert plane["probability_of_failure"] == pytest.approx(2.469e-2, rel=0.1)


def test_a_sweep_may_stand_in_the_study_file(tmp_path):
    path, text = tmp_path / "swept.toml", command("examples", "rock-plane").stdout
    path.write_text(f'{text}\n[analysis]\nsweep = "height=20,30"\nsamples = 200\n')
    assert [row["value"] for row in answer("pf", path)["rows"]] == [20, 30]
    assert [row["value"] for row in answer("pf", path, "--sweep", "height=9")["rows"]] == [9]
    path.write_text(f'{text}\n[analysis]\nsweep = "hieght=20,30"\n')
    assert "Did you mean 'height'" in command("check", path).stderr


def test_a_second_sweep_makes_a_grid(tmp_path):
    grid = ["--sweep", "height=20,30", "--sweep", "face_angle=55,60,65"]
    path, text = tmp_path / "swept.toml", command("examples", "rock-plane").stdout
    path.write_text(f"{text}\n[analysis]\nsweep = {json.dumps(grid[1::2])}\n")
    of_pf, of_fs = answer("pf", path, "--samples", 200), answer("fs", "rock-plane", *grid)
    for found in (of_pf, of_fs):
        assert found["parameters"] == ["height", "face_angle"]
        assert [row["values"] for row in found["rows"]] == [
            [height, angle] for height in (20, 30) for angle in (55, 60, 65)
        ]
        assert "parameter" not in found and "value" not in found["rows"][0]
    assert "factor_of_safety" in answer("fs", path)  # the table's sweep is for pf
    one = answer("pf", "rock-plane", "--sweep", "height=20", "--samples", 200)
    assert "parameters" not in one and "values" not in one["rows"][0]
    twice = command("pf", "rock-plane", "--sweep", "height=9", "--sweep", "height=10")
    assert twice.exit_code == 2 and "names height twice" in twice.stderr


def test_a_sweep_of_the_plane_slides_height():
    rows = answer("pf", "rock-plane", "--sweep", "height=20:40:10", "--samples", 5000, "--seed", 1)[
        "rows"
    ]
    assert [row["value"] for row in rows] == [20, 30, 40]
    found = [row["probability_of_failure"] for row in rows]
    assert found == pytest.approx([1.05e-2, 4.19e-2, 7.79e-2], rel=0.2)


def test_fixed_surfaces_as_typed():
    circle = ["--solver", "bishop", "--circle", "-22.151,20.872,30.012"]
    found = answer("fs", CASES / "congress-street.toml", *circle)
    assert found["factor_of_safety"] == pytest.approx(1.128, rel=0.01)
    surface = ["--solver", "spencer", "--surface", "41.85,27.75 44, 26.5 63.5,27 73.31,40"]
    found = answer("fs", CASES / "acads-3a.toml", *surface)
    assert found["factor_of_safety"] == pytest.approx(1.277, rel=0.015)


def test_no_failure_seen_is_zero_with_a_bound_and_a_warning():
    arguments = ["pf", "cannon-dam", "--method", "monte-carlo", "--samples", 20, "--elements", 80]
    result = answer(*arguments, "--seed", 1)
    assert result["probability_of_failure"] == 0 and 0.1 < result["interval"][1] < 0.2
    assert "No sample failed" in command(*arguments, "--seed", 1).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fs", "canon-dam"], "Did you mean 'cannon-dam'"),
        (["examples", "rock"], "no example named"),
        (["pf", CASES / "acads-1a.toml"], "Nothing in this study is random"),
        (["fs", "cannon-dam", "--samples", 5], "--samples"),
        (["fs", "rock-wedge", "--solver", "bishop"], "no effect"),
        (["pf", "design-one-layer"], "family of slopes"),
        (["design", "cannon-dam"], "one slope"),
        (["pf", "rock-plane", "--sweep", "height"], "NAME=10,20,30"),
        (["pf", "rock-plane", "--sweep", "height=-5"], "height = -5"),
        (["fs", "cannon-dam", "--out", CASES / "expected.json" / "out"], "--out"),
    ],
)
def test_bad_input_exits_2_with_nothing_on_standard_output(arguments, message):
    done = command(*arguments, "--json")
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_breakdown_exits_3(monkeypatch):
    monkeypatch.setattr(Unknowns, "settings", InteriorPointSettings(max_iterations=2))
    done = command("pf", "cannon-dam", "--elements", 80, "--json")
    assert (done.exit_code, done.stdout) == (3, "")
    assert "broke down" in done.stderr


def test_the_bar_shows_the_time_remaining(monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", -1)
    screen = io.StringIO()
    bar = progress.Bar(
        Console(file=screen, force_terminal=True, force_interactive=True, color_system=None)
    )
    bar.announce("Level [2]", 100)
    bar.advance(40)
    bar.close()
    assert (
        "Level [2]" in screen.getvalue()
        and "40/100" in screen.getvalue()
        and "left" in screen.getvalue()
    )


def test_compiling_is_explained_once(capsys):
    import numba

    with progress.watching():
        for offset in (1, 2):
            numba.njit(lambda x, offset=offset: x + offset)(1)
    assert capsys.readouterr().err.count("first run only") == 1
