"""Every published value and closed form for the strength models and loads."""

import json

import pytest

import slopewise
from tests.sections import CASES

FOLDER = CASES / "strength"
QUICK = ("hammah-hoek-brown.toml", "bedding-plane.toml", "pockoski-duncan-3-bedrock.toml")
ROWS = [
    pytest.param(
        name,
        entry,
        id=f"{name.removesuffix('.toml')}-{entry['solver']}-{number}",
        marks=pytest.mark.slow if entry["solver"] == "fem" and name not in QUICK else (),
    )
    for name, entries in json.loads((FOLDER / "expected.json").read_text()).items()
    for number, entry in enumerate(entries)
]


@pytest.mark.mostly_slow(10)
@pytest.mark.parametrize(("name", "entry"), ROWS)
def test_a_published_value(name, entry):
    options = {
        key: entry[key] for key in ("solver", "circle", "surface", "surfaces") if key in entry
    }
    key = "critical_kh" if "critical_kh" in entry else "factor_of_safety"
    found = slopewise.load(FOLDER / name).factor_of_safety(
        **options, critical_kh=key == "critical_kh"
    )
    assert getattr(found, key) == pytest.approx(entry[key], rel=entry["tolerance"])


@pytest.mark.slow
def test_the_bounds_close_on_a_bedding_plane():
    lower, upper = slopewise.load(FOLDER / "bedding-plane.toml").factor_of_safety().bounds
    assert 1.062 < lower < upper < 1.0635


def test_a_cut_with_no_tension_stands_at_druckers_height():
    cut = slopewise.load(FOLDER / "vertical-cut-no-tension.toml")
    lower, upper = cut.factor_of_safety(mesh_tolerance=0.2).bounds
    assert lower < 1.001 < upper < 1.21
