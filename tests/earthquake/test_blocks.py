import numpy as np
import pytest

from slopewise.earthquake.block import BLOCKS, Block
from slopewise.earthquake.empirical import MODELS
from slopewise.earthquake.record import Record
from tests.earthquake import plain
from tests.earthquake.motions import block, halved, motion


def drawn(kind, seed):
    rng = np.random.default_rng(seed)
    record = motion(seed, 300, rng.choice([0.005, 0.01, 0.02]), rng.uniform(0.2, 0.9))
    own = () if kind == "rigid" else (rng.uniform(0.1, 0.8), rng.uniform(0.03, 0.3))
    return Block(kind, *own), record, record.peak * rng.uniform(0.05, 0.35)


every_block = pytest.mark.parametrize("kind", BLOCKS)


@every_block
@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_very_short_steps(kind, seed):
    own, record, ky = drawn(kind, seed)
    wanted = plain.slip(kind, record, ky, own.period, own.damping)
    assert own.slip(record, 1, ky) == pytest.approx(wanted, rel=5e-3, abs=2e-5)


@every_block
def test_scaling_the_record_and_the_coefficient_scales_the_slip(kind):
    for seed in range(30):
        (own, record, ky), factor = drawn(kind, seed), np.random.default_rng(seed).uniform(0.1, 9)
        assert own.slip(record, -factor, factor * ky) == pytest.approx(
            factor * own.slip(record, -1, ky), rel=1e-8
        )


@every_block
def test_halving_the_step_changes_nothing_that_matters(kind):
    for seed in range(30):
        own, record, ky = drawn(kind, seed)
        near = {"rel": 1e-10} if kind == "rigid" else {"rel": 2e-3, "abs": 1e-5}
        finer = halved(halved(halved(halved(halved(record)))))  # so that the parts are halved too
        assert own.slip(halved(record), 1, ky) == pytest.approx(own.slip(record, 1, ky), **near)
        assert own.slip(finer, 1, ky) == pytest.approx(own.slip(record, 1, ky), **near)


@pytest.mark.parametrize("kind", BLOCKS[1:])
def test_a_stiff_block_tends_to_the_rigid_one(kind):
    for seed in range(20):
        _, record, ky = drawn(kind, seed)
        rigid = Block("rigid").slip(record, 1, ky)
        errors = [
            abs(Block(kind, t, 0.1).slip(record, 1, ky) / rigid - 1) for t in (0.005, 1e-4, 0)
        ]
        assert errors[0] < 0.02 and errors[1] < 2e-3 and errors[2] == 0


@every_block
def test_the_slip_falls_as_the_coefficient_rises(kind):
    for seed in range(10):
        own, record, _ = drawn(kind, seed)
        slips = [own.slip(record, 1, ky) for ky in record.peak * np.geomspace(0.02, 20, 40)]
        assert (np.diff(slips) <= 0).all() and slips[0] > 0 == slips[-1]


def test_a_stop_and_a_start_within_one_step_are_both_found():
    record = Record("", 0.5, np.array([0.0, 0.5, -0.9, 1.0, 0.0, -1.0]))
    wanted = plain.slip("rigid", record, 0.2, parts=20_000)
    assert Block("rigid").slip(record, 1, 0.2) == pytest.approx(wanted, rel=2e-4)


def test_the_history_rises_to_the_slip():
    record = motion(3)
    history = Block("coupled", 0.3, 0.1).history(record, 1, 0.1)
    assert (np.diff(history) >= 0).all()
    assert history[-1] == pytest.approx(Block("coupled", 0.3, 0.1).slip(record, 1, 0.1))


@pytest.mark.parametrize(
    ("keys", "centimetres"),
    [
        ({"model": "rathje-saygili-2009", "pga": 0.54, "magnitude": 6.75}, 43),
        ({"model": "rathje-saygili-2009", "pga": 0.88, "magnitude": 6.75}, 113),
    ],
)
def test_the_examples_of_rathje_and_saygili(keys, centimetres):
    found = block({"critical_kh": 0.1, **keys}).displacement()
    assert 100 * found.displacement == pytest.approx(centimetres, rel=0.02)


def test_a_rigid_slide_of_bray_and_travasarou_takes_its_own_constant_and_the_pga():
    keys = {"model": "bray-travasarou-2007", "critical_kh": 1, "magnitude": 7, "slide_period": 0.04}
    for measure in ("sa", "pga"):
        found = block({**keys, measure: 1}).displacement()
        assert 100 * found.displacement == pytest.approx(np.exp(-0.22))


@pytest.mark.parametrize(("period", "near"), [(0.1, 0.06), (0.7, 1e-6)])
def test_the_branches_of_bray_and_macedo_meet(period, near):
    shaking = {"sa": 0.5, "magnitude": 7}
    below, above = (
        MODELS["bray-macedo-2019"].predict(0.15, shaking | {"slide_period": period + x})
        for x in (-1e-9, 1e-9)
    )
    assert below.median == pytest.approx(above.median, rel=near)
    assert below.sliding == pytest.approx(above.sliding, abs=0.06)
