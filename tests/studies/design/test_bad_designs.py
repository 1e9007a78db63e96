import pytest

from slopewise.errors import InputError
from slopewise.studies.design import DesignStudy
from tests.studies.design.designs import study, table


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ({"height": [10, 8]}, "design.height: .* reversed"),
        ({"angle": [40, 40]}, "design.angle: .* empty"),
        ({"angle": [35, 100]}, "design.angle: .* 1 to 90"),
        ({"height": [0, 10]}, "design.height.1 must be above 0"),
        ({"target_probability": 1.0}, "design.target_probability must be below 1"),
        ({"target_probability": 0}, "design.target_probability must be above 0"),
        ({"characteristic_quantile": 20}, "design.characteristic_quantile must be below 1"),
        ({"characteristic_load_quantile": 0.8}, "characteristic_load_quantile has no effect"),
        ({"height_step": 1e-6}, "design.height_step: A step"),
        ({"height": [9, 10]}, "design.designs: .* outside the height range"),
        ({"height": [6, 10]}, "design.designs: They must reach both ends"),
        ({"designs": [[8, 35], [10, 45]] * 4}, "design.designs: .* spread"),
        ({"allowable_factor": [1.2]}, "Did you mean 'allowable_factors'"),
    ],
)
def test_a_bad_design_table_names_its_key(design, words):
    with pytest.raises(InputError, match=f"family.toml.*{words}"):
        study(**design)


def layers(*bottoms, material="clay"):
    return {"layers": [{"material": material, "bottom": bottom} for bottom in bottoms]}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (layers(4.5, -5), "layers.1.bottom .* lowest design"),
        (layers(-5, 0), "layers.2.bottom .* top down"),
        (layers(2, 1), "layers.2.bottom .* above the toe"),
        (layers(-5, material="klay"), "layers.1.material.* Did you mean 'clay'"),
        ({"surcharge": {"pressure": 10, "setback": 4, "width": 8}}, "surcharge: .* design.margin"),
    ],
)
def test_layers_and_loads_must_fit_every_design(tables, words):
    with pytest.raises(InputError, match=words):
        DesignStudy.from_table(table("two") | tables)


def test_a_family_needs_something_random():
    soil = {"soil": {"unit_weight": 20, "cohesion": 10, "friction_angle": 30}}
    with pytest.raises(InputError, match="Nothing is random"):
        DesignStudy.from_table(table("one", ()) | {"materials": soil, "correlations": []})


@pytest.mark.parametrize(
    "options", [{"elements": 500}, {"circle": (1, 2, 3)}, {"samples": 10}, {"method": "form"}]
)
def test_options_that_do_not_suit_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        study().design(**options)


def test_a_load_at_a_low_quantile_is_warned_of_unless_asked_for():
    assert study("two").warnings == ()
    assert "upper one for loads" in study("two", characteristic_load_quantile=None).warnings[0]


@pytest.mark.parametrize("bottoms", [(0,), (2, 0), (2, -1, -5)])
def test_vertical_faces_and_a_base_at_the_toe_make_sections(bottoms):
    given = table("two", angle=[60, 90], designs=None, critical_designs=None) | layers(*bottoms)
    section = DesignStudy.from_table(given).section(4, 90)
    assert section.outline.area == pytest.approx(40 - 20 * bottoms[-1])


def test_a_rare_hazard_is_warned_of():
    hazard = {"distribution": "table", "values": [0.1, 0.3], "exceedance": [1e-3, 1e-5]}
    family = DesignStudy.from_table(table(scale=()) | {"seismic": {"kh": hazard}}, "family.toml")
    found = family.design(seed=1)
    assert any("seismic.kh is at its table's first value" in each for each in found.warnings)
