import numpy as np
import pytest

from slopewise.fem import FiniteElementModel
from slopewise.fem.viscoplasticity.bisection_sifting import Bracket
from slopewise.fem.viscoplasticity.iteration import Outcome
from slopewise.meshes import Mesh
from slopewise.section import Cells, Soils
from tests.fem import plain
from tests.fem.models import factor_of, model_of, trials, with_materials
from tests.sections import EXPECTED, case

GRIFFITHS = [name for name in EXPECTED if "griffiths-lane" in name or "p64" in name]


def textbook_mesh():
    """Program 6.4's: 20 x 10 elements in the slope, and 30 x 5 below it."""
    numbers, elements = {}, []
    steps = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    for row in range(15):
        for column in range(30 if row < 5 else 20):
            keys = [(2 * column + i, 2 * row + j) for i, j in steps]
            elements.append([numbers.setdefault(key, len(numbers)) for key in keys])
    i, j = np.array(list(numbers)).T
    nodes = np.column_stack([i * (1 - np.maximum(j - 10, 0) / 40), j / 2])
    return Mesh(nodes, np.array(elements), np.zeros(350, int))


def test_the_textbook_trials():
    section, published = (
        case("smith-griffiths-p64"),
        EXPECTED["smith-griffiths-p64.toml"][0]["trials"],
    )
    cells = Cells.uniform(section)
    model = FiniteElementModel(section, cells, textbook_mesh())
    assert model.layout.free.sum() == 2120
    outcomes = trials(model, Soils.mean(section, cells), [trial["factor"] for trial in published])
    assert [outcome.stands for outcome in outcomes] == [True] * 5 + [False]
    for outcome, trial in zip(outcomes, published, strict=True):
        assert outcome.iterations == pytest.approx(trial["iterations"], rel=0.1)
        largest = np.abs(outcome.displacement).max()
        assert largest == pytest.approx(trial["max_displacement"], rel=0.01)


@pytest.mark.parametrize("dilation", [0, 15])
def test_agrees_with_the_plain_version(dilation):
    section = with_materials(case("slopew-surcharge"), dilation_angle=dilation, cohesion=2)
    model, soils = model_of(section, 80)
    (outcome,) = trials(model, soils, [1.4], most_iterations=25, settled=0)
    sample = model.loading.sample(soils, 0, 1)
    expected, free = plain.viscoplastic(model.layout, sample, section.materials[0], 1.4, 25)
    np.testing.assert_allclose(outcome.displacement.ravel()[free], expected, atol=1e-9)


@pytest.mark.parametrize("name", ["acads-1a", "slopew-surcharge", "fredlund-krahn-ru"])
def test_associated_flow_reaches_the_direct_searchs_limit(name):
    section = case(name)
    model, soils = model_of(
        with_materials(section, dilation_angle=section.materials[0].friction_angle), 100
    )
    # Just below the limit the iterations grow without bound, so the lower trial keeps its distance.
    outcomes = trials(model, soils, model.factors(soils) * [0.98, 1.01], 5000, 1e-5)
    assert [outcome.stands for outcome in outcomes] == [True, False]


@pytest.mark.mostly_slow(9)
@pytest.mark.parametrize("search", ["sifting", "bisection"])
@pytest.mark.parametrize("name", GRIFFITHS)
@pytest.mark.parametrize("elements", [300, pytest.param(1500, marks=pytest.mark.slow)])
def test_griffiths_cases(name, search, elements):
    entry = EXPECTED[name][0]
    found = factor_of(case(name), elements, name=search)
    assert found == pytest.approx(entry["factor_of_safety"], rel=entry["tolerance"])


def climbed(how, truth, tolerance, **settings):
    bracket, outcome, tried = Bracket(None, None, **settings), None, []
    climb = getattr(bracket, how)(tolerance)
    while True:
        try:
            tried.append(climb.send(outcome).factor)
        except StopIteration:
            return bracket.solution, tried
        outcome = Outcome(tried[-1] <= truth, 1, None, None)


@pytest.mark.parametrize("how", ["bisect", "sift"])
@pytest.mark.parametrize("tolerance", [0.3, 0.1, 0.03, 0.005, 1e-4])
def test_ladders_bracket_any_factor(how, tolerance):
    for truth in np.exp(np.random.default_rng(0).uniform(-3, 4.5, 60)):
        solution, tried = climbed(how, truth, tolerance)
        stands, fails = solution.bracket
        assert stands <= truth < fails <= stands + tolerance + 1e-9
        assert solution.factor == (stands + fails) / 2
        assert len(tried) == len(set(tried))


def test_the_published_settings_take_the_published_trials():
    assert climbed("bisect", 2.45, 5 / 256)[0].trials == 8
    assert climbed("sift", 0.45, 0.1)[1] == [0.1, 0.2, 0.3, 0.4, 0.5]
    assert climbed("sift", 2.45, 1.0, ceiling=1.0)[1] == [1.0]
