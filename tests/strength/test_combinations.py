"""The strength models and loads, with stores, sweeps, comparisons, tables and reports."""

import csv

import meshio
import numpy as np
import pytest

import slopewise
from slopewise import simd
from slopewise.reports import figures
from tests.strength.slopes import FACE, SOILS, envelope, slope
from tests.studies.clay import lognormal

FLOOD = {"distribution": "table", "values": [0, 2, 4], "exceedance": [0.9, 0.1, 5e-3]}
SAMPLED = {"method": "monte-carlo", "samples": 60, "seed": 1}


def dam():
    """It has something of everything."""
    return slopewise.Study(
        direction="right",
        materials={
            "rockfill": SOILS["power"] | {"unit_weight": 21, "coefficient": lognormal(1.7, 0.2)},
            "clay": SOILS["shansep"] | {"unit_weight": 18, "pop": lognormal(110, 0.25)},
            "shale": SOILS["bedding"] | {"unit_weight": 22, "tensile_strength": 5},
            "rock": {"model": "rigid"},
        },
        geometry={"ground": FACE},
        layers=[
            {"material": name, "bottom": bottom}
            for name, bottom in (("rockfill", 0), ("clay", -2), ("shale", -5), ("rock", -7))
        ],
        water={"phreatic": [[0, 4], [15, 3], [30, -3], [45, -3]], "level_shift": FLOOD},
        loads=[{"at": [8, 10], "force": [10, lognormal(-40, 0.2) | {"distribution": "normal"}]}],
        seismic={"kh": 0.03, "kv": 0.02},
    )


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"solver": "bishop"}, {"elements": 100}], ids=str)
def test_a_run_is_stored_and_reported(options, tmp_path):
    first = dam().probability_of_failure(out=tmp_path, workers=1, **SAMPLED, **options)
    alone = dam().probability_of_failure(workers=2, **SAMPLED, **options)
    again = dam().probability_of_failure(out=tmp_path, **SAMPLED, **options)
    assert first.samples.g.tolist() == alone.samples.g.tolist() == again.samples.g.tolist()
    assert 0 < first.probability_of_failure < 1
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "could not" not in page
    assert all(word in page for word in ("ragility", "envelope", "POP", "Bedding dip", "rigid"))
    with (tmp_path / "samples.csv").open() as file:
        names = set(csv.DictReader(file).fieldnames)
    assert {"rockfill.coefficient", "clay.pop", "water.level_shift"} < names
    if "elements" in options:
        assert np.isfinite(meshio.read(tmp_path / "fields.vtu").cell_data["cohesion"][0]).all()


@pytest.mark.mostly_slow(6)
@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("materials.rockfill.offset", 3),
        ("materials.clay.exponent", 0.7),
        ("materials.shale.bedding.dip", -10),
        ("materials.shale.tensile_strength", 0),
        ("seismic.kv", -0.02),
        ("loads.1.at.1", 9),
        ("water.level_shift.values.3", 5),
    ],
)
def test_a_store_belongs_to_every_number(key, value, tmp_path):
    options = SAMPLED | {"solver": "bishop", "circle": [27, 20, 21], "out": tmp_path}
    dam().probability_of_failure(**options)
    with pytest.raises(slopewise.InputError, match="another"):
        dam().with_value(key, value).probability_of_failure(**options)


@pytest.mark.slow
def test_a_sweep_of_a_models_parameter():
    options = SAMPLED | {"solver": "bishop", "circle": [27, 20, 21], "samples": 2000}
    swept = dam().sweep("materials.rockfill.offset", [0, 60], **options)
    weak, strong = (row.probability_of_failure for row in swept.rows)
    assert swept.unit == "kPa" and weak > strong


def test_a_comparison_of_searches_takes_shansep_and_refuses_a_curve():
    clay = SOILS["shansep"] | {"least_strength": 20, "pop": lognormal(60, 0.2)}
    rows = slope(clay).compare_searches(samples=2, elements=40, seed=1).rows
    assert max(abs(row.mean_difference or 0) for row in rows) < 0.1
    with pytest.raises(slopewise.InputError, match="rockfill"):
        dam().compare_searches(samples=2, elements=40)


def test_a_table_of_materials_takes_every_model(tmp_path):
    (tmp_path / "m.csv").write_text(
        "material,model,unit_weight,ucs (MPa),gsi,mi,disturbance,c,phi,"
        "bedding_dip,bedding_cohesion,bedding_friction_angle\n"
        "hoek-brown,Hoek-Brown,20,5,20,8,0.7,,,,,\n"
        "bedding,,20,,,,,30,30,-18,6,16\n"
        "rock,rigid,,,,,,,,,,\n"
    )
    layers = [
        {"material": name, "bottom": bottom}
        for name, bottom in (("hoek-brown", 3), ("bedding", -2), ("rock", -4))
    ]
    keys = {"geometry": {"ground": FACE}, "layers": layers}
    typed = {name: SOILS[name] | {"unit_weight": 20} for name in ("hoek-brown", "bedding")}
    read = slopewise.Study(keys, folder=tmp_path, materials="m.csv").subject.section
    written = slopewise.Study(keys, materials=typed | {"rock": {"model": "rigid"}}).subject.section
    assert read.materials == written.materials and read.bedrock == written.bedrock


@pytest.mark.parametrize("options", [{"solver": "bishop"}, {"elements": 100}], ids=str)
def test_an_envelope_is_drawn_over_the_slides_stresses(options):
    study = slope(SOILS["power"])
    ax = figures.envelopes(study, study.factor_of_safety(**options))
    curves = [line.get_xydata() for line in ax.lines if len(line.get_xydata()) > 10]
    assert curves
    for normal, shear in (curve.T for curve in curves):
        exact = np.interp(normal, *envelope(study.subject.section.materials[0]))
        assert shear == pytest.approx(exact, rel=1e-3, abs=0.01)
        assert 40 < normal.max() < 250


def test_a_samples_mechanism_is_drawn_under_its_own_loads():
    study = slope(
        SOILS["power"], seismic={"kh": {"distribution": "normal", "mean": 0.1, "std": 0.05}}
    )
    ax = figures.mechanism(study, study.analyse([2.0], solver="bishop"), u=[2.0])
    assert "Seismic kh = 0.2" in [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_vector_exponential_and_logarithm():
    @simd.kernel
    def both(x, out):
        for i in range(len(x)):
            simd.store(out, (i, 0), simd.log(simd.load(x, i)))
            simd.store(out, (i, 1), simd.exp(simd.load(out, (i, 0))))

    x, out = simd.zeros(500), simd.zeros(500, 2)
    x[:] = np.exp(np.random.default_rng(1).uniform(-230, 230, x.shape))
    both(x, out)
    assert out[:, 0] == pytest.approx(np.log(x), rel=1e-13, abs=1e-13)
    assert out[:, 1] / x == pytest.approx(1, rel=1e-11)
