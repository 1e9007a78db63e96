"""Many samples at once: the same bits in any batch, and the same factors as a full search."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from slopewise.lem import METHODS, SliceModel
from slopewise.section import Cells, Soils
from tests.lem.slopes import everything, gridded, one_soil, scattered
from tests.sections import case


def shortfall(model, soils):
    """How far above a full search's each batched factor is, as a share."""
    full = [model.analyse(soils.take([row])).factor_of_safety for row in range(soils.count)]
    return model.factors(soils) / full - 1


@pytest.fixture(scope="module", params=METHODS[:2])
def model(request):
    return SliceModel(everything(), Cells.uniform(everything()), method=request.param)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize(
    "names",
    [
        ("cohesion", "tan_phi"),
        ("cohesion", "pressure", "kh"),
        ("tan_phi", "cohesion_gradient", "unit_weight", "saturated_unit_weight", "ru"),
    ],
)
def test_a_sample_has_the_same_bits_alone_and_in_any_batch(model, names):
    soils = scattered(model.section, model.cells, 23, names)
    together = model.factors(soils)
    assert together.tolist() == [model.factors(soils.take([row]))[0] for row in range(23)]
    order = np.random.default_rng(0).permutation(23)[:14]
    assert np.array_equal(model.factors(soils.take(order)), together[order])


def test_the_quick_test_dismisses_no_critical_surface(model):
    """One neighbour of another unit weight sends the whole batch the long way."""
    soils = scattered(
        model.section, model.cells, 400, ("cohesion", "tan_phi", "pressure", "kh"), 0.7
    )
    weights = np.repeat(soils.unit_weight, 400, axis=0)
    weights[-1] *= 1.1
    long_way = model.factors(replace(soils, unit_weight=weights))
    assert np.array_equal(long_way[:-1], model.factors(soils)[:-1])


@pytest.mark.slow
def test_threads_and_pickles_give_the_same_bits(model):
    soils = scattered(model.section, model.cells, 60)
    copy = pickle.loads(pickle.dumps(model))
    with ThreadPoolExecutor(3) as pool:
        parts = pool.map(lambda rows: copy.factors(soils.take(rows)), np.split(np.arange(60), 6))
    assert np.array_equal(np.concatenate(list(parts)), model.factors(soils))


def test_batches_of_none_and_of_equal_samples(model):
    mean = Soils.mean(model.section, model.cells)
    assert model.factors(mean.take([])).shape == (0,)
    assert model.factors(mean.take([0] * 5)).tolist() == [model.analyse(mean).factor_of_safety] * 5


def test_no_strength_gives_zero_and_extremes_stay_finite(model):
    mean, scale = Soils.mean(model.section, model.cells), np.array([[0], [1e-9], [1], [100]])
    names = ("cohesion", "tan_phi", "cohesion_gradient")
    factors = model.factors(replace(mean, count=4, **{n: mean.arrays[n] * scale for n in names}))
    assert factors == pytest.approx(factors[2] * scale[:, 0], rel=1e-6, abs=1e-12)
    assert factors[0] == 0


def test_a_load_that_may_be_absent_leaves_level_ground_undriven():
    section = one_soil([[0, 10], [40, 10]], 20, 0, loads=[{"x": [18, 22], "pressure": 100}])
    cells = Cells.uniform(section)
    soils = replace(Soils.mean(section, cells), count=2, pressure=np.array([[0.0], [50.0]]))
    assert SliceModel(section, cells).factors(soils) == pytest.approx([np.inf, 2.208], rel=4e-3)


@pytest.mark.slow
def test_samples_with_everything_random_match_a_full_search(model):
    soils = scattered(
        model.section, model.cells, 5, tuple(Soils.mean(model.section, model.cells).arrays), 0.2
    )
    errors = np.abs(shortfall(model, soils))
    assert np.median(errors) < 1e-3 and errors.max() < 6e-3  # about one in twenty passes 0.3%


@pytest.mark.slow
def test_deep_and_shallow_mechanisms_match_a_full_search():
    """The mean fails deep, and each other sample through one material that it has weakened."""
    section = case("cannon-dam")
    cells = Cells.uniform(section)
    mean = Soils.mean(section, cells)
    cohesion, tan_phi = mean.cohesion.repeat(4, axis=0), mean.tan_phi.repeat(4, axis=0)
    cohesion[1, 1], tan_phi[2, 3], cohesion[3, 0] = 5, 0.15, 20
    model, soils = (
        SliceModel(section, cells),
        replace(mean, count=4, cohesion=cohesion, tan_phi=tan_phi),
    )
    surfaces = [model.analyse(soils.take([row])).surface for row in range(4)]
    assert max(s.depth for s in surfaces) > 3 * min(s.depth for s in surfaces)
    assert np.abs(shortfall(model, soils)).max() < 3e-3


@pytest.mark.slow
def test_either_face_of_an_embankment_can_be_critical():
    section = one_soil([[0, 5], [10, 5], [25, 15], [35, 15], [51, 5], [60, 5]])
    cells = gridded(section, 5)
    mean, left = Soils.mean(section, cells), np.tile(cells.grids[0].x < 30, 3)
    soils = replace(mean, count=2, cohesion=mean.cohesion * np.where([left, ~left], 0.4, 1))
    model = SliceModel(section, cells)
    assert [model.analyse(soils.take([row])).surface.direction for row in (0, 1)] == [
        "left",
        "right",
    ]
    assert np.abs(shortfall(model, soils)).max() < 3e-3


@pytest.mark.slow
def test_non_circular_batches_find_the_weak_layer():
    section = case("acads-3a")
    model = SliceModel(section, Cells.uniform(section), method="spencer", surfaces="non-circular")
    assert np.abs(shortfall(model, scattered(section, model.cells, 6))).max() < 0.01


@pytest.mark.slow
def test_a_field_of_100_000_cells_needs_little_memory():
    section = case("cho-2010-c-phi")
    cells = gridded(section, 0.067)
    soils = scattered(section, cells, 16, ("cohesion", "tan_phi", "unit_weight"), 0.05)
    tracemalloc.start()
    factors = SliceModel(section, cells).factors(soils)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert cells.count > 100_000 and peak < 200e6
    assert factors == pytest.approx(1.204, rel=0.02)
