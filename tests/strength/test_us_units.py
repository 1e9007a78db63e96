"""One study in SI and in US customary units."""

import re

import ezdxf
import numpy as np
import pytest

import slopewise
from slopewise.reports.text import describe
from tests.sections import CASES
from tests.studies.clay import lognormal

FOOT, POUND = 0.3048, 4.4482216152605e-3  # in m and kN
METRIC = re.compile(r"[\d)] ?(m|m2|m²|mm|kPa|kN)\b|\((m|kPa|kN[^)]*)\)| in m\b|per m²|metres")


def dam(units):
    """Lengths are times `m`, and forces times `kn`."""
    m, kn = (1 / FOOT, 1 / POUND) if units == "us" else (1, 1)
    kpa = kn / m**2

    def line(*points):
        return (m * np.array(points)).tolist()

    fill = {"model": "power", "exponent": 0.8, "offset": 3 * kpa}
    fill["coefficient"] = lognormal(1.5 * kpa**0.2, 0.2)
    clay = {
        "cohesion": lognormal(17 * kpa, 0.3, scale_of_fluctuation=[40 * m, 6 * m]),
        "friction_angle": 14,
    }
    return slopewise.Study(
        units=units,
        direction="right",
        materials={
            "fill": fill | {"unit_weight": 20 * kpa / m},
            "clay": clay | {"unit_weight": 18 * kpa / m},
            "rock": {"model": "rigid"},
        },
        geometry={"ground": line([0, 10], [15, 10], [33, 0], [50, 0])},
        layers=[
            {"material": n, "bottom": y * m} for n, y in (("fill", 1), ("clay", -4), ("rock", -6))
        ],
        water={
            "phreatic": line([0, 5], [15, 4], [31, 0.5], [50, 0.5]),
            "unit_weight": 9.81 * kpa / m,
        },
        loads=[
            {"x": [4 * m, 9 * m], "pressure": 15 * kpa},
            {"at": [12 * m, 10 * m], "force": [0, -30 * kn / m]},
        ],
        fields={"cell_size": [10 * m, 2.5 * m]},
    )


SOLVERS = [
    {"solver": "bishop"},
    {"solver": "spencer", "surfaces": "non-circular"},
    {"solver": "morgenstern-price"},
    {"elements": 150},
    {"mesh_tolerance": 0.03},
]


@pytest.mark.mostly_slow(5)
@pytest.mark.parametrize("options", SOLVERS, ids=str)
def test_the_same_factor(options):
    si, us = (dam(units).factor_of_safety(**options) for units in ("si", "us"))
    assert us.factor_of_safety == pytest.approx(si.factor_of_safety, rel=3e-3)
    assert FOOT * (us.mechanism or us.surface).depth == pytest.approx(
        (si.mechanism or si.surface).depth, rel=0.1
    )
    assert (si.to_dict()["units"], us.to_dict()["units"]) == ("si", "us")


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        SOLVERS[0],
        SOLVERS[3],
        *(pytest.param(SOLVERS[i], marks=pytest.mark.slow) for i in (1, 2, 4)),
    ],
    ids=str,
)
def test_the_same_probability(options):
    sampling = {} if "mesh_tolerance" in options else {"method": "monte-carlo", "samples": 300}
    si, us = (dam(u).probability_of_failure(seed=1, **sampling, **options) for u in ("si", "us"))
    assert 0.02 < si.probability_of_failure < 0.5
    share = 0.08 if sampling else 0.15  # rounding may give the two another refined mesh
    assert us.probability_of_failure == pytest.approx(si.probability_of_failure, rel=share)


def test_the_viscoplastic_searches_too():
    factors = []
    for units, kpa in (("si", 1), ("us", FOOT**2 / POUND)):
        table = dam(units).table
        table["materials"]["fill"] = table["materials"]["clay"] | {"cohesion": 20 * kpa}
        study = slopewise.Study(table)
        factors.append(study.factor_of_safety(search="bisection", elements=100).factor_of_safety)
    assert factors[0] == pytest.approx(factors[1], abs=0.01)


@pytest.mark.slow
def test_nothing_in_the_report_is_metric(tmp_path):
    study = dam("us")
    study.probability_of_failure(seed=1, samples=200, solver="bishop", out=tmp_path / "pf")
    study.factor_of_safety(mesh_tolerance=0.1, min_depth=5, region=[1, 140], out=tmp_path / "fs")
    for page in tmp_path.glob("*/report.html"):
        text = re.sub(
            r'<style.*?</style>| d="[^"]*"|data:[^"]*', "", page.read_text("utf-8"), flags=re.S
        )
        assert "could not" not in text and "psf" in text and "x (ft)" in text and "lb/ft" in text
        assert not METRIC.findall(text)
    assert not METRIC.search(str(describe(study.check())))


def test_files_are_converted_to_feet(tmp_path):
    (tmp_path / "m.csv").write_text("material,unit_weight,cohesion (kPa),phi\nclay,125,10,20\n")
    (tmp_path / "bare.csv").write_text("x,y\n0,30\n50,30\n100,10\n")
    (tmp_path / "metres.csv").write_text("x (m),y (m)\n0,9.144\n15.24,9.144\n30.48,3.048\n")
    drawing = ezdxf.new(units=1)
    corners = 12 * np.array([[0, 0], [0, 30], [50, 30], [100, 10], [100, 0]])
    drawing.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": "clay"})
    drawing.saveas(tmp_path / "inches.dxf")
    layered = {"layers": [{"material": "clay", "bottom": 0}]}
    for keys in (
        layered | {"geometry": {"ground": "bare.csv"}},
        layered | {"geometry": {"ground": "metres.csv"}},
        {"geometry": {"file": "inches.dxf"}},
    ):
        study = slopewise.Study(keys, folder=tmp_path, units="us", materials="m.csv")
        section = study.subject.section
        assert section.bounds == pytest.approx((0, 0, 100, 30)) and not study.check().warnings
        assert section.materials[0].cohesion == pytest.approx(208.854, rel=1e-5)
        assert section.water_unit_weight == 62.4


def test_weights_in_the_wrong_system_are_named():
    table = slopewise.load(CASES / "acads-1a.toml").table
    assert "in pcf" in slopewise.Study(table, units="us").check().warnings[0]
    table = slopewise.load(CASES / "strength/pockoski-duncan-3-bedrock.toml").table
    with pytest.raises(slopewise.InputError, match='add units = "us"'):
        slopewise.Study(table, units="si")


@pytest.mark.parametrize("name", ["rock-plane", "rock-wedge", "design-one-layer"])
def test_rock_and_design_studies(name, tmp_path):
    table = slopewise.load(name).table
    study = slopewise.Study(table, units="us")
    study.check(out=tmp_path)
    text = re.sub(
        r'<style.*?</style>| d="[^"]*"',
        "",
        (tmp_path / "report.html").read_text("utf-8"),
        flags=re.S,
    )
    assert "(ft)" in text and not METRIC.findall(text.replace(table["title"], ""))


def test_a_rock_slide_has_the_same_probability():
    kpa = FOOT**2 / POUND
    sizes = {"height": 1 / FOOT, "cohesion": kpa, "anchor_force": kpa / FOOT}
    sizes |= dict.fromkeys(("unit_weight", "water_unit_weight"), kpa * FOOT)

    def converted(value, size):
        if isinstance(value, dict):
            return {key: converted(each, sizes.get(key, size)) for key, each in value.items()}
        return value * size if isinstance(value, int | float) else value

    si = slopewise.load("rock-plane")
    us = slopewise.Study(converted(si.table, 1), units="us")
    one, other = (s.probability_of_failure(seed=1).probability_of_failure for s in (si, us))
    assert one == pytest.approx(other, rel=1e-4)
