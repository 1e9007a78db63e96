import subprocess
import sys
from functools import reduce
from operator import getitem

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slopewise import InputError
from slopewise.io.study_file import example_text, examples, locate, read_table
from slopewise.studies.model.soil import SoilSlope
from tests.io.samples import cutting
from tests.sections import CASES, case

RANDOM = {"distribution": "lognormal", "mean": 10, "cov": 0.3}
FIELD = RANDOM | {"scale_of_fluctuation": [40, 4]}
COHESION = "materials.clay.cohesion"


def changed(changes):
    """The cutting, with a value set at each dotted place."""
    table = cutting()
    for place, value in changes.items():
        *parents, key = (int(part) if part.isdigit() else part for part in place.split("."))
        reduce(getitem, parents, table)[key] = value
    return table


@pytest.mark.parametrize("path", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_published_case_reads_as_its_section(path):
    slope, expected = SoilSlope.from_table(read_table(path)), case(path.stem)
    for name in ("materials", "zones", "loads", "kh", "crack", "direction"):
        assert getattr(slope.section, name) == getattr(expected, name)
    assert (slope.section.water is None) == (expected.water is None)
    assert not slope.warnings


def test_examples_are_found_by_name(tmp_path, monkeypatch):
    assert {"cannon-dam", "cho-undrained", "cho-c-phi"} <= examples().keys()
    assert examples()["cannon-dam"] in example_text("cannon-dam")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cannon-dam").mkdir()  # the output folder of an earlier run
    (tmp_path / "levee.toml").touch()
    assert locate("cannon-dam").is_file()
    for typed, meant in (("canon-dam", "cannon-dam"), ("levee", "levee.toml")):
        with pytest.raises(InputError, match=f"Did you mean '{meant}'"):
            locate(typed)


def test_listing_the_examples_imports_nothing_heavy():
    code = "import sys, slopewise.io.study_file as f; f.examples(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pydantic", "numba"} & set(loaded)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"format = 2", "format 2.*Upgrade"),
        (b"format = '1'", "format = 1"),
        (b"a = 1\nb = 19,5", "line 2.*decimals with a point"),
        (b"a = [[0, 0], [1", "cut short"),
        (b"a = " + b"[" * 5000, "nested"),
        (b"PK\x03\x04\x00\x00\x08\x00", "not a text file"),
        ("a = 1".encode("utf-16")[:-1], "cut short"),
        (b"#" * 6 * 2**20, "limit"),
    ],
    ids=lambda value: repr(value[:12]),
)
def test_unreadable_files(tmp_path, content, message):
    (tmp_path / "a.toml").write_bytes(content)
    with pytest.raises(InputError, match=f"a.toml: .*{message}"):
        read_table(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"titel": "A"}, "Unknown key 'titel'. Did you mean 'title'"),
        ({"format": 2, "novelty": 1}, "Upgrade"),
        ({"materials.clay.cohesoin": 1}, "materials.clay: .*Did you mean 'cohesion'"),
        ({"materials.clay": {"cohesion": 1}}, "materials.clay.unit_weight is missing"),
        ({"direction": "rigth"}, "direction .*Did you mean 'right'"),
        ({COHESION: "10"}, "clay.cohesion: Give a number"),
        ({COHESION: True}, "Give a number"),
        ({COHESION: float("nan")}, "Give a number"),
        ({COHESION: -1}, "at least 0, not -1"),
        ({"materials.clay.friction_angle": 90}, "at most 89"),
        ({"materials.clay.unit_weight": 0}, "unit_weight: .*at least"),
        ({"materials.clay.poisson_ratio": 0.5}, "poisson_ratio must be below 0.5"),
        ({"materials.clay.dilation_angle": 26}, "above the friction_angle"),
        ({"materials.clay.cohesion_gradient": 1}, "needs cohesion_datum"),
        ({COHESION: RANDOM | {"distribution": "log-normal"}}, "Did you mean 'lognormal'"),
        ({COHESION: RANDOM | {"sd": 1}}, "cohesion: Unknown key 'sd'. Did you mean 'std'"),
        ({COHESION: RANDOM | {"std": 1}}, "not both"),
        ({COHESION: RANDOM | {"cov": -0.3}}, "cohesion.cov must be above 0"),
        ({COHESION: RANDOM | {"cov": 30}}, "percentage"),
        ({COHESION: RANDOM | {"mean": -1}}, "above 0"),
        ({COHESION: RANDOM | {"lower": 1}}, "lognormal distribution takes"),
        ({COHESION: RANDOM | {"autocorrelation": "markov"}}, "no effect"),
        ({COHESION: FIELD | {"scale_of_fluctuation": [40, 0]}}, "fluctuation.2 must be above 0"),
        ({COHESION: FIELD, "fields": {"cell_size": [1e-4, 1e-4]}}, "larger cell_size"),
        ({COHESION: FIELD, "fields": {"cell_size": [1e-300, 1e-300]}}, "larger cell_size"),
        ({COHESION: FIELD, "fields": {"origin": [1, 0], "extent": [50, 50]}}, "do not cover clay"),
        (
            {COHESION: FIELD | {"autocorrelation": "markov"}, "fields": {"cell_size": [0.1, 0.1]}},
            "clay.cohesion: .*too large for memory",
        ),
        ({"fields": {"cell_size": [1, 1]}}, "no effect"),
        ({"seismic": {"kh": FIELD | {"mean": 0.1}}}, "seismic.kh: .*cannot be a random field"),
        ({"zones": []}, "exactly one way"),
        ({"zones": {"material": "clay"}}, "double brackets"),
        ({"zones.1.material": "cley"}, "zones.2.material: .*Did you mean 'clay'"),
        ({"zones.0.polygon": [[0, 6], [1, "7"]]}, "zones.1.polygon.2.2 must be a number"),
        ({"zones.0.polygon": [[0, 6], [1, 7]]}, r"zone 1 \(fill\) has no area"),
        ({"zones.0.polygon": [[0, 4], [9, 4], [0, 9]]}, "zone 1 .*zone 2 .*overlap"),
        ({"zones.0.polygon": [[0, 6], [9, 6], [0, 9]]}, "gap"),
        ({"zones.0.polygon": [[0, 6], [9, 9], [9, 6], [0, 9]]}, "crosses itself"),
        ({"zones.0.polygon": "lost.csv"}, "lost.csv: There is no such file"),
        ({"geometry": {"units": "ft"}}, "units has no effect"),
        ({"water": {}}, "water: Give either"),
        ({"water": {"phreatic": [[0, 1], [20, 1], [10, 2]]}}, "water.phreatic: .*turns back"),
        ({"water": {"phreatic": [[50, 1], [60, 1]]}}, "across the section"),
        ({"loads": [{"x": [5, 2], "pressure": 1}]}, "loads.1.x"),
        ({"loads": [{"x": [50, 60], "pressure": 1}]}, "misses the ground"),
        ({"tension_crack": {"depth": 20}}, "shallower"),
        (
            {"correlations": [{"between": ["clay.cohesion", "fill.cohesion"], "rho": 0.5}]},
            "correlations.1: clay.cohesion is a fixed number",
        ),
        (
            {COHESION: RANDOM, "correlations": [{"between": ["clay.cohesion", "c"], "rho": 0.5}]},
            "correlations: 'c' is not a random variable",
        ),
    ],
)
def test_bad_input_names_its_place_and_remedy(changes, message):
    with pytest.raises(InputError, match=f"^cut.toml: .*{message}"):
        SoilSlope.from_table(changed(changes), "cut.toml")


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"water": {"phreatic": [[20, 4], [5, 9]]}}, "continued level"),
        ({"water": {"phreatic": [[0, -4], [40, -4]]}}, "dry"),
        ({"loads": [{"x": [-5, 2], "pressure": 1}]}, "left out"),
        ({"materials.clay.unit_weight": 2000}, "kN/m3"),
        ({"materials.clay.saturated_unit_weight": 10}, "buoyant"),
        ({"zones.1.polygon": [[0, 0], [30.8, 0], [30.75, 5.25], [0, 5.25]]}, "right side leans"),
        ({"zones.0.material": "clay"}, "No zone is made of fill"),
        ({COHESION: FIELD, "fields": {"cell_size": [3, 3]}}, "too coarse"),
        ({COHESION: FIELD | {"scale_of_fluctuation": [1e-3, 1e-3]}}, "too coarse"),
    ],
)
def test_doubtful_input_is_warned_of(changes, warning):
    [given] = SoilSlope.from_table(changed(changes)).warnings
    assert warning in given


@pytest.mark.parametrize(
    ("keys", "mean"),
    [
        ({"distribution": "normal", "mean": 10, "std": 2}, 10),
        ({"distribution": "gumbel", "mean": 10, "cov": 0.2}, 10),
        ({"distribution": "uniform", "lower": 4, "upper": 8}, 6),
        ({"distribution": "uniform", "mean": 6, "std": 1}, 6),
        ({"distribution": "beta", "shapes": [3, 4], "lower": 0, "upper": 7}, 3),
        ({"distribution": "beta", "mean": 3, "cov": 0.2, "lower": 0, "upper": 7}, 3),
        ({"distribution": "truncated-normal", "mean": 0, "std": 1, "lower": 0}, 0.797885),
        ({"distribution": "truncated-exponential", "mean": 0.25, "upper": 0.5}, 0.171741),
    ],
)
def test_the_section_holds_each_distributions_true_mean(keys, mean):
    section = SoilSlope.from_table(changed({COHESION: keys})).section
    assert section.materials[1].cohesion == pytest.approx(mean, rel=1e-5)


NUMBERS = st.floats() | st.integers() | st.floats(0, 40)
VALUES = st.recursive(NUMBERS | st.booleans() | st.text(max_size=3), st.lists, max_leaves=6)
PLACES = ["materials", "zones", "zones.0.polygon", "zones.0.polygon.1", "water", "water.phreatic"]
PLACES += [f"{COHESION}.{key}" for key in (*FIELD, "lower")] + ["fields.cell_size", "loads.0.x"]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.sampled_from(PLACES), VALUES | st.lists(NUMBERS, min_size=2, max_size=2))
def test_any_value_anywhere_is_accepted_or_refused_in_words(place, value):
    table = {
        "zones.0.polygon": list(cutting()["zones"][0]["polygon"]),
        COHESION: dict(FIELD),
        "water": {"phreatic": [[0, 4], [40, 4]]},
        "loads": [{"x": [1, 2], "pressure": 5}],
        "fields": {},
    }
    try:
        assert SoilSlope.from_table(changed(table | {place: value})).fingerprint
    except InputError as error:
        assert str(error).startswith("study: ")
