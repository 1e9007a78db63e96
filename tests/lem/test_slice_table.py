"""Each method's factor again, from the CSV of its slices and plain numpy."""

import csv
import io

import numpy as np
import pytest

import slopewise
from slopewise.reports.csv_export import table_csv
from tests.studies.clay import lognormal

UPPER, LOWER = [[0, 0], [35, 0], [15, 10], [0, 10]], [[0, -6], [55, -6], [55, 0], [0, 0]]
SOIL = {"unit_weight": 19, "saturated_unit_weight": 21, "cohesion": 12, "friction_angle": 24}
WET = {"water": {"phreatic": [[0, 8], [29, 3], [55, 3]]}}
UNDRAINED = {"undrained": {"envelope": "r", "cohesion": 8, "friction_angle": 14}}
STUDIES = {
    "dry": {},
    "pond": WET,
    "loads": WET
    | {
        "loads": [{"x": [6, 14], "pressure": [5, 30]}, {"at": [21, 7], "force": [-15, -40]}],
        "seismic": {"kh": 0.1, "kv": 0.05},
        "tension_crack": {"depth": 1.5, "water_fill": 0.7},
    },
    "ru": {"upper": SOIL | {"ru": 0.3, "cohesion_gradient": 1, "cohesion_datum": 8}},
    "power": WET
    | {"upper": {"model": "power", "unit_weight": 20, "coefficient": 1.6, "exponent": 0.8}},
    "hoek-brown": {
        "upper": {"model": "hoek-brown", "unit_weight": 23, "ucs": 900, "gsi": 12, "mi": 6},
        "partial_factors": "ec7-da3",
    },
    "shansep": WET | {"lower": {"model": "shansep", "unit_weight": 17, "strength_ratio": 0.45}},
    "field": {
        "lower": SOIL | {"cohesion": lognormal(8, 0.3, scale_of_fluctuation=[30, 3], trend=1)}
    },
    "drawdown": {
        "upper": SOIL | UNDRAINED,
        "water": {"phreatic": [[0, 8], [55, 8]]},
        "drawdown": {"method": "three-stage", "right_level": 2},
    },
    "rock": {"lower": {"model": "rigid"}, "upper": SOIL | {"friction_angle": 5, "cohesion": 30}},
}


def study_of(name, mirrored=False):
    keys, way = dict(STUDIES[name]), -1 if mirrored else 1
    materials = {
        "upper": keys.pop("upper", SOIL),
        "lower": keys.pop("lower", SOIL | {"friction_angle": 16}),
    }
    zones = [
        {"material": n, "polygon": np.multiply(p, [way, 1])}
        for n, p in zip(materials, (UPPER, LOWER), strict=True)
    ]
    return slopewise.Study(
        materials=materials, zones=zones, direction="left" if mirrored else "right", **keys
    )


def columns(result):
    rows = list(csv.DictReader(io.StringIO(table_csv(result.slice_records()).decode())))
    names = rows[0].keys() - {"material"}
    t = {name: np.array([float(row[name] or "nan") for row in rows]) for name in names}
    t["x"] *= np.sign(t["x"][-1] - t["x"][0])  # so that the mass slides to the right
    t["alpha"], t["tan_phi"] = np.radians(t["base_angle"]), np.tan(np.radians(t["friction_angle"]))
    t["down"] = t["weight"] + t["water_weight"] + t["surcharge"]
    return t


def bishop(t, driving, arm=1):
    resisting = (
        t["cohesion"] * t["width"] + (t["down"] - t["pore_pressure"] * t["width"]) * t["tan_phi"]
    )
    factor = 1.0
    for _ in range(200):
        m_alpha = np.cos(t["alpha"]) + np.sin(t["alpha"]) * t["tan_phi"] / factor
        factor = (arm * resisting / m_alpha).sum() / driving.sum()
    return factor


def driving_on_a_circle(t):
    """The centre is where the normals to the bases meet."""
    along = np.column_stack([np.cos(t["alpha"]), -np.sin(t["alpha"])])
    x, y = np.linalg.lstsq(along, (along * np.column_stack([t["x"], t["y"]])).sum(axis=1))[0]
    radius = np.sqrt((t["x"] - x) ** 2 + (t["y"] - y) ** 2 + t["base_length"] ** 2 / 4).mean()
    return (t["down"] * (x - t["x"]) + t["horizontal_force"] * (y - t["y"]) - t["moment"]) / radius


def imbalance(t, shape, factor, ratio):
    """The force and the moment that are left over, with N and E from each slice's two equations."""
    normal = shear = moment = 0.0
    for i, f in enumerate(shape):
        sin, cos, tan_phi = np.sin(t["alpha"][i]), np.cos(t["alpha"][i]), t["tan_phi"][i] / factor
        bond = (t["cohesion"][i] / factor - t["pore_pressure"][i] * tan_phi) * t["base_length"][i]
        matrix = [[sin - tan_phi * cos, -1], [cos + tan_phi * sin, ratio * f]]
        loads = [bond * cos - normal - t["horizontal_force"][i], t["down"][i] + shear - bond * sin]
        n, normal = np.linalg.solve(matrix, loads)
        s, shear = bond + n * tan_phi, ratio * f * normal
        up, forward = n * cos + s * sin - t["down"][i], n * sin - s * cos + t["horizontal_force"][i]
        moment += up * t["x"][i] - forward * t["y"][i] - t["moment"][i]
    return np.array([normal, moment])


def rigorous(t, method):
    share = np.cumsum(t["width"]) / t["width"].sum()
    shape = np.ones(len(share)) if method == "spencer" else np.sin(np.pi * share)
    unknown = np.array([bishop(t, t["down"] * np.sin(t["alpha"]) + t["horizontal_force"]), 0.2])
    for _ in range(20):
        left = imbalance(t, shape, *unknown)
        slopes = [
            (imbalance(t, shape, *(unknown + step)) - left) / 1e-6 for step in 1e-6 * np.eye(2)
        ]
        unknown -= np.clip(np.linalg.solve(np.transpose(slopes), left), -0.1, 0.1)
    return unknown[0]


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.parametrize("method", ["bishop", "spencer", "morgenstern-price"])
def test_the_table_alone_gives_the_factor(name, method):
    result = study_of(name, mirrored=name in ("dry", "ru")).factor_of_safety(solver=method)
    t, factor = columns(result), result.factor_of_safety
    if method != "bishop":
        assert rigorous(t, method) == pytest.approx(factor, rel=1e-5)
    elif name == "rock":  # its flat part is no arc, so it needs the table's own arms
        assert bishop(t, t["driving_force"], t["shear_arm"]) == pytest.approx(factor, rel=1e-6)
    else:
        assert bishop(t, driving_on_a_circle(t)) == pytest.approx(factor, rel=1e-5)
    strength = t["cohesion"] * t["base_length"]
    strength += (t["normal_force"] - t["pore_pressure"] * t["base_length"]) * t["tan_phi"]
    np.testing.assert_allclose(t["shear_force"] * factor, strength, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("method", ["spencer", "morgenstern-price"])
@pytest.mark.parametrize("surfaces", ["circular", "non-circular"])
def test_each_slice_is_in_equilibrium_with_its_side_forces(method, surfaces):
    result = study_of("loads").factor_of_safety(solver=method, surfaces=surfaces)
    t = columns(result)
    sin, cos, scale = np.sin(t["alpha"]), np.cos(t["alpha"]), t["down"].sum()
    e, x = (np.r_[0, t[f"interslice_{name}"]] for name in ("normal", "shear"))
    forward = t["normal_force"] * sin - t["shear_force"] * cos + t["horizontal_force"] - np.diff(e)
    up = t["normal_force"] * cos + t["shear_force"] * sin - t["down"] + np.diff(x)
    assert np.abs([forward, up]).max() < 1e-6 * scale and abs(e[-1]) < 1e-6 * scale
    z = np.r_[0, t["thrust_level"][:-1], 0]
    tipping = e[:-1] * (z[:-1] - t["y"]) - e[1:] * (z[1:] - t["y"]) + t["moment"]
    left = tipping - (x[:-1] + x[1:]) * t["width"] / 2
    assert np.isfinite(left).sum() > 25 and np.nanmax(np.abs(left)) < 1e-5 * scale
    assert rigorous(t, method) == pytest.approx(result.factor_of_safety, rel=1e-5)


def test_weights_and_pressures_are_those_of_the_drawing():
    result = study_of("pond").factor_of_safety(solver="bishop", slices=200)
    t = result.slices
    ground, water = np.interp(t.x, [15, 35], [10, 0]), np.interp(t.x, [0, 29], [8, 3])
    wet = np.clip(np.minimum(water, ground) - t.y, 0, None)
    np.testing.assert_allclose(t.weight / t.width, 19 * (ground - t.y) + 2 * wet, atol=0.02)
    np.testing.assert_allclose(t.pore_pressure, 9.81 * np.clip(water - t.y, 0, None), atol=0.02)
    np.testing.assert_allclose(
        t.water_weight / t.width, 9.81 * np.clip(water - ground, 0, None), atol=0.05
    )
    assert [name == "lower" for name in t.material] == list(t.y < 0)


def test_each_trial_surface_has_the_factor_that_its_colour_shows():
    study = study_of("dry", mirrored=True)
    result = study.factor_of_safety(solver="spencer")
    tried = result.trial_surfaces
    assert 300 < len(tried.factors) < 700 and tried.factors.min() >= result.factor_of_safety
    for row in np.argsort(tried.factors)[[0, 100, 300]]:
        again = study.factor_of_safety(solver="spencer", surface=tried.points[row][::-1].tolist())
        assert again.factor_of_safety == pytest.approx(tried.factors[row], rel=0.01)
