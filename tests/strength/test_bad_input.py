"""Each likely slip names its place, and each combination that cannot work is refused."""

import pytest

import slopewise
from slopewise import InputError
from tests.strength.slopes import FACE, SOILS, slope

PLAIN = {"cohesion": 12, "friction_angle": 25}
ROCK = {"materials": {"soil": PLAIN | {"unit_weight": 20}, "rock": {"model": "rigid"}}}


def hazard(values, exceedance, **more):
    table = {"distribution": "table", "values": values, "exceedance": exceedance}
    return {"seismic": {"kh": table | more}}


def refusal(make):
    with pytest.raises(InputError) as caught:
        make()
    return str(caught.value)


@pytest.mark.parametrize(
    ("soil", "place", "words"),
    [
        (PLAIN | {"gsi": 40}, "materials.soil", 'model = "hoek-brown"'),
        (SOILS["power"] | {"cohesion": 5}, "materials.soil", "belongs to the mohr-coulomb model"),
        (SOILS["power"] | {"exponent": 1.2}, "materials.soil.exponent", "1"),
        ({"model": "power", "coefficient": 2}, "materials.soil", "exponent"),
        (SOILS["hoek-brown"] | {"gsi": 120}, "materials.soil.gsi", "100"),
        (SOILS["hoek-brown"] | {"model": "hoek_brown"}, "materials.soil.model", "hoek-brown"),
        (SOILS["shansep"] | {"ocr": 2}, "materials.soil", "Keep one"),
        ({"model": "shansep", "strength_ratio": 0.3, "ocr": 2}, "materials.soil", "exponent"),
        ({"model": "rigid"}, "materials.soil", "Remove unit_weight"),
        (PLAIN | {"bedding": PLAIN}, "materials.soil.bedding", "dip"),
        (PLAIN | {"tensile_strength": -1}, "materials.soil.tensile_strength", "0"),
    ],
)
def test_a_material(soil, place, words):
    message = refusal(lambda: slope(soil))
    assert place in message and words in message


@pytest.mark.parametrize(
    ("keys", "place", "words"),
    [
        (hazard([0.1, 0.2], [0.9, 0.99]), "seismic.kh", "not exceeding"),
        (hazard([0.1, 0.2], [475, 2475]), "seismic.kh", "return period"),
        (hazard([0.1, 0.3, 0.2], [0.1, 0.01, 0.001]), "seismic.kh", "must rise"),
        (hazard([0.1, 0.2], [0.1]), "seismic.kh", "2 values"),
        (hazard([0.1, 0.2], [0.1, 0.01], mean=1), "seismic.kh", "exceedance"),
        ({"loads": [{"at": [10, 14], "force": [0, -5]}]}, "loads.1.at", "[10, 10]"),
        ({"loads": [{"at": [10, 10], "pressure": 5}]}, "loads.1", "not both"),
        ({"seismic": {"kv": 1.5}}, "seismic.kv", "0.9"),
        ({"units": "imperial"}, "units", "us"),
    ],
)
def test_a_load(keys, place, words):
    message = refusal(lambda: slope(PLAIN, **keys))
    assert place in message and words in message


def test_a_ucs_in_megapascals():
    (warning,) = slope(SOILS["hoek-brown"] | {"ucs": 30}).check().warnings
    assert "ucs of soil" in warning and "MPa, write 30000" in warning


def test_a_surcharge_on_shansep_clay():
    study = slope(SOILS["shansep"], loads=[{"x": [2, 9], "pressure": 20}])
    assert "adds to its strength" in study.check().warnings[0]


@pytest.mark.parametrize(
    ("layers", "words"),
    [
        ([("rock", -4)], "nothing can slide"),
        ([("rock", 6), ("soil", -4)], "has nothing on it"),
        ([("soil", 6), ("rock", 3), ("soil", -4)], "cuts the soil in two"),
    ],
)
def test_rigid_rock_that_is_not_beneath(layers, words):
    layers = [{"material": name, "bottom": bottom} for name, bottom in layers]
    message = refusal(lambda: slopewise.Study(ROCK, geometry={"ground": FACE}, layers=layers))
    assert "rock" in message and words in message


@pytest.mark.parametrize("search", ["sifting", "bisection"])
@pytest.mark.parametrize("kind", ["power", "hoek-brown", "bedding", "cut-off"])
def test_the_viscoplastic_searches_refuse_what_they_lack(kind, search):
    message = refusal(lambda: slope(SOILS[kind]).factor_of_safety(search=search, elements=60))
    assert "soil" in message and "direct" in message


@pytest.mark.parametrize(
    ("kind", "words"), [("cut-off", "tensile_strength"), ("bedding", "non-circular")]
)
def test_circles_say_what_they_leave_out(kind, words):
    found = slope(SOILS[kind]).factor_of_safety(solver="bishop")
    assert any(words in warning for warning in found.warnings)


def test_slices_refuse_a_random_dip():
    dip = {"distribution": "normal", "mean": -18, "std": 3}
    study = slope(PLAIN | {"bedding": PLAIN | {"dip": dip}})
    assert "bedding.dip" in refusal(lambda: study.probability_of_failure(solver="spencer"))


def test_rock_has_no_critical_kh():
    assert "critical" in refusal(
        lambda: slopewise.load("rock-plane").factor_of_safety(critical_kh=True)
    )
