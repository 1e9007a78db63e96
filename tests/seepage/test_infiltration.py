"""Rain on a level column, against an integral and a plain solution of Richards's equation."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import slopewise
from tests.sections import FAULTS

HEIGHT = 4.0
# Carsel and Parrish (1988): alpha, n, K, and the saturated and residual water contents.
SOILS = {
    "sand": (14.5, 2.68, 8.25e-5, 0.43, 0.045),
    "loam": (3.6, 1.56, 2.89e-6, 0.43, 0.078),
    "clay": (0.8, 1.09, 5.56e-7, 0.38, 0.068),
}


def saturation_at(p, alpha, n):
    return (1 + np.abs(alpha * np.minimum(p, 0)) ** n) ** (1 / n - 1)


def relative_permeability(saturation, n):
    m = 1 - 1 / n
    return np.sqrt(saturation) * (1 - (1 - saturation ** (1 / m)) ** m) ** 2


def pressure_heads(soil, rain, levels, **seepage):
    alpha, n, k, saturated, residual = SOILS[soil]
    curve = {"model": "van-genuchten", "alpha": alpha, "n": n}
    material = {"unit_weight": 19, "cohesion": 1, "friction_angle": 30, "suction_angle": 15}
    material |= {
        "permeability": k,
        "retention": curve | {"saturated": saturated, "residual": residual},
    }
    table = {"along": [[0, 0], [2, 0]], "type": "head", "head": 0}
    study = slopewise.Study(
        materials={"soil": material},
        zones=[{"material": "soil", "polygon": [[0, 0], [2, 0], [2, HEIGHT], [0, HEIGHT]]}],
        seepage={"rain": rain, "boundaries": [table]} | seepage,
    )
    return np.array(study.seepage(at=[[1, y] for y in levels]).heads) - levels


@pytest.mark.parametrize("share", [1e-4, 0.01, 0.1])
@pytest.mark.parametrize("soil", SOILS)
def test_steady_rain_gives_the_suctions_of_darcys_law(soil, share):
    """Down from any level, dp/dy = q / (K kr) - 1."""
    (alpha, n, k, *_), levels = SOILS[soil], np.array([0.1, 0.3, 1, 2, 3.9])

    def slope(_, p):
        return share / relative_permeability(saturation_at(p, alpha, n), n) - 1

    exact = solve_ivp(slope, (0, HEIGHT), [0.0], "LSODA", levels, rtol=1e-8, atol=1e-10).y[0]
    assert pressure_heads(soil, share * k, levels) == pytest.approx(exact, rel=0.03, abs=0.002)


def richards(soil, rain, time, cells=400):
    """The saturation of equal cells, by the method of lines with a mean kr between them."""
    alpha, n, k, saturated, residual = SOILS[soil]
    size = HEIGHT / cells
    y = size * (np.arange(cells) + 0.5)

    def rate(_, saturation):
        saturation = np.clip(saturation, 1e-9, 1 - 1e-12)
        head = y - (saturation ** (-n / (n - 1)) - 1) ** (1 / n) / alpha
        kr = np.r_[1, relative_permeability(saturation, n)]
        gradient = np.diff(np.r_[0, head]) / np.r_[size / 2, np.full(cells - 1, size)]
        down = np.r_[k * (kr[1:] + kr[:-1]) / 2 * gradient, rain]
        return np.diff(down) / (size * (saturated - residual))

    start = saturation_at(-y, alpha, n)
    found = solve_ivp(
        rate, (0, time), start, "LSODA", [time], rtol=1e-6, atol=1e-9, lband=1, uband=1
    )
    return y, start, found.y[:, 0]


@pytest.mark.parametrize(
    ("soil", "share", "time"), [("sand", 0.07, 8e4), ("loam", 0.2, 6e5), ("clay", 0.02, 4e6)]
)
def test_a_wetting_front_is_where_a_plain_program_puts_it(soil, share, time):
    alpha, n, k, *_ = SOILS[soil]
    y, start, exact = richards(soil, share * k, time)
    rain = [[0, 0], [0, share * k], [time, share * k]]
    found = saturation_at(pressure_heads(soil, rain, y, times=[time]), alpha, n)
    gained, true_gain = found - start, exact - start
    assert np.abs(found - exact).sum() < 0.05 * true_gain.sum()
    fronts = [y[np.argmax(each > true_gain.max() / 2)] for each in (gained, true_gain)]
    assert 0.5 < fronts[1] < 3.5
    assert fronts[0] == pytest.approx(fronts[1], abs=0.05)


def test_steady_rain_on_a_sand_slope_leaves_it_little_suction():
    study = slopewise.load(FAULTS / "steep-retention/steady.toml")
    assert study.seepage(at="10,16").pore_pressures == pytest.approx([-0.75], abs=0.01)
    found = study.factor_of_safety(solver="bishop").factor_of_safety
    assert found == pytest.approx(1.065, abs=0.002)


def test_a_day_of_rain_does_not_reach_a_deep_water_table():
    study = slopewise.load(FAULTS / "steep-retention/storm.toml")
    found = study.seepage(at="10,19.5 10,16 10,12 10,4").pore_pressures
    assert found == pytest.approx([-0.75, -78.5, -39.2, 39.2], rel=0.005)
