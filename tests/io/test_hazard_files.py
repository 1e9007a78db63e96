"""Hazard curves as other programs write them. All the files are invented."""

import json
import random
from contextlib import suppress

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import slopewise
from slopewise import InputError
from slopewise.variables.hazard_table import Table
from tests.io.test_fuzzing import damaged
from tests.sections import FAULTS

LEVELS, RATES = [0.01, 0.02, 0.1, 0.4, 1.0, 2.0], np.array([0.05, 0.05, 4e-3, 2e-4, 0, 0])
TOTAL = {"component": "Total", "yvalues": RATES.tolist()}
TOTAL["values"] = {"xs": LEVELS, "ys": TOTAL["yvalues"]}
ABOUT = {"imt": {"value": "PGA"}, "xvalues": LEVELS}


def row(values, form="{}"):
    return ",".join(map(form.format, values))


def columns(header, *cells):
    return "\n".join([header, *map(row, zip(*cells, strict=True))])


FILES = {
    "USGS": f"name,lon,lat,{row(LEVELS)}\nDam,-120.1,38.2,{row(RATES)}\n",
    "OpenQuake": "#,,,\"generated_by='OpenQuake engine', investigation_time=50.0, imt='PGA'\"\n"
    f"lon,lat,depth,{row(LEVELS, 'poe-{:.7f}')}\n9.1,45.2,0,{row(1 - np.exp(-50 * RATES))}\n",
    "service": json.dumps({"response": {"hazardCurves": [ABOUT | {"data": [TOTAL]}]}}, indent=1),
    "older service": json.dumps({"response": [{"metadata": ABOUT, "data": [TOTAL]}]}, indent=1),
    "rates": columns("Ground Motion (g),Annual Frequency of Exceedence", LEVELS, RATES),
    "percent": columns("PGA (gal),AEP (%)", 980.665 * np.array(LEVELS), 100 - 100 / np.exp(RATES)),
}


def shaken(content, folder, **keys):
    (folder / "curve.csv").write_text(content, "utf-8")
    table = slopewise.load(FAULTS / "hazard-flat-ends/flat.toml").table
    kh = {"distribution": "table", "file": "curve.csv"} | keys
    return slopewise.Study(table, seismic={"kh": kh}, folder=folder)


def law(study):
    return study.subject.variables["seismic.kh"].distribution


@pytest.mark.parametrize("name", FILES)
def test_every_form_gives_the_annual_probabilities_of_poisson_events(name, tmp_path):
    study = shaken(FILES[name], tmp_path, scale=0.5)
    assert law(study).values == pytest.approx([0.005, 0.01, 0.05, 0.2, 0.5])
    assert law(study).exceedance == pytest.approx(1 - np.exp(-RATES[:5]))
    assert "taken as equal" not in " ".join(study.check().warnings)
    assert "taken as equal" in " ".join(shaken(FILES[name], tmp_path).check().warnings)


def test_one_of_several_curves_must_be_chosen(tmp_path):
    content = FILES["USGS"] + f"Spillway,-120.2,38.2,{row(2 * RATES)}\n"
    with pytest.raises(InputError, match=r"seismic\.kh: curve\.csv: Choose .* 2 is 'Spillway'"):
        shaken(content, tmp_path)
    for curve in (2, "Spillway"):
        found = law(shaken(content, tmp_path, curve=curve))
        assert found.exceedance[0] == pytest.approx(1 - np.exp(-0.1))


def test_return_periods_are_read(tmp_path):
    study = shaken("kh;Return period (years)\n0,05;100\n0,2;2500\n", tmp_path)
    assert law(study).exceedance == pytest.approx([0.01, 4e-4])


def test_probabilities_for_an_unknown_time_are_refused(tmp_path):
    with pytest.raises(InputError, match="for how many years"):
        shaken(FILES["OpenQuake"].partition("\n")[2], tmp_path)


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_curve_is_read_or_refused(name, tmp_path):
    for seed in range(40):
        with suppress(InputError):
            assert law(shaken(damaged(FILES[name], False, random.Random(seed)), tmp_path)).std > 0


@pytest.mark.parametrize("name", ["flat", "zeros"])
def test_a_curve_may_start_level_and_end_in_zeros(name):
    study = slopewise.load(FAULTS / f"hazard-flat-ends/{name}.toml")
    given = study.table["seismic"]["kh"]
    inner = slice(2, 4) if name == "flat" else slice(1, 3)
    found = law(study).from_standard(-ndtri(given["exceedance"][inner]))
    assert found == pytest.approx(given["values"][inner])
    assert "no credit for loads" in " ".join(study.probability_of_failure(seed=1).warnings)


def test_no_load_falls_where_the_curve_is_level():
    table = Table((0, 1, 2, 3, 4, 5), (0.9, 0.9, 0.3, 0.3, 0.01, 0))
    z = np.linspace(-7, 7, 400_001)
    loads, weights = table.from_standard(z), np.gradient(ndtr(z))
    assert not ((loads > 0) & (loads < 1) | (loads > 2) & (loads < 3)).any()
    assert table.mean == pytest.approx(loads @ weights, rel=1e-4)
    assert table.std**2 == pytest.approx((loads - table.mean) ** 2 @ weights, rel=1e-3)


def test_only_a_curve_that_always_rises_is_taken_for_a_cumulative_one():
    with pytest.raises(InputError, match="give 1 less each"):
        Table((1, 2, 3), (0.1, 0.5, 0.9))
    with pytest.raises(InputError, match="Check those two"):
        Table((1, 2, 3), (0.5, 0.01, 0.02))
