import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

from slopewise import InputError, simd
from slopewise.fem.linalg.cholesky import CholeskyFactor, factorise
from slopewise.fem.linalg.substitution import backward, forward
from slopewise.meshes import Mesh, generate
from slopewise.meshes.shape_functions import QuadraticElement
from tests.fem import plain
from tests.fem.models import model_of, one_soil, trials, with_materials
from tests.sections import EXPECTED, case

BOTH_KINDS = pytest.mark.parametrize("triangles", [False, True])


@pytest.mark.parametrize("name", EXPECTED)
def test_meshes_conform_and_fill_every_zone(name):
    section = case(name)
    mesh = generate(section, 600)
    assert len(mesh) == pytest.approx(600, rel=0.25)
    for index in range(len(section.materials)):
        area = sum(zone.polygon.area for zone in section.zones if zone.material == index)
        assert QuadraticElement().quadrature(mesh).weights[
            mesh.material == index
        ].sum() == pytest.approx(area)
    start, _, end = np.moveaxis(mesh.nodes[mesh.boundary], 1, 0)
    assert np.hypot(*(end - start).T).sum() == pytest.approx(section.outline.length)


@BOTH_KINDS
def test_patch_a_linear_field_has_its_strain_everywhere(triangles):
    mesh = generate(case("acads-1d"), 60, triangles=triangles)
    gradient = np.array([[1.0, 2.0], [-3.0, 0.5]])
    points = QuadraticElement().quadrature(mesh)
    found = np.einsum("ena,epnb->epab", (mesh.nodes @ gradient.T)[mesh.elements], points.slopes)
    np.testing.assert_allclose(found, np.broadcast_to(gradient, found.shape), atol=1e-9)


@BOTH_KINDS
def test_patch_a_loaded_column_settles_as_the_closed_form(triangles):
    block = [[0, 0], [13, 0], [13, 10], [0, 10]]
    section = one_soil(block, 1e6, 30, loads=[{"x": [-1, 20], "pressure": 50}])
    model, soils = model_of(with_materials(section, dilation_angle=0), 40, triangles)
    (outcome,) = trials(model, soils, [1.0])
    y, confined = model.mesh.nodes[:, 1], 1e5 * 0.7 / (1.3 * 0.4)
    exact = np.column_stack([0 * y, -(50 * y + 20 * (10 * y - y**2 / 2)) / confined])
    found = model.layout.by_node(outcome.displacement)
    np.testing.assert_allclose(found, exact, atol=1e-12 if triangles else 2e-6)


@BOTH_KINDS
def test_each_lane_solves_its_own_matrix(triangles):
    layout = model_of(case("cannon-dam"), 300, triangles)[0].layout
    rng = np.random.default_rng(0)
    roots = rng.normal(size=(simd.WIDTH, layout.points, 3, 3))
    moduli = roots @ roots.swapaxes(-1, -2) + 0.1 * np.eye(3)
    turn = np.array([[1, 1, 0], [1, -1, 0], [0, 0, 1]])
    packed, factor = simd.zeros(layout.points, 6), CholeskyFactor.empty(layout)
    upper = (turn @ moduli @ turn)[..., *np.triu_indices(3)]
    packed[:] = np.moveaxis(upper * layout.weights[:, None], 0, -1)
    sides = simd.zeros(2, layout.size, 2)
    sides[:] = loads = rng.normal(size=sides.shape)
    factorise(layout.pattern, layout.elements, packed, factor, sides[:1])
    forward(layout.pattern, factor.values, sides[1])
    b, free = plain.strain_matrix(layout)
    for side, load in zip(sides, loads, strict=True):
        backward(layout.pattern, factor.values, side)
        for lane in range(simd.WIDTH):
            exact = np.zeros(2 * layout.size)
            matrix = plain.stiffness(b, layout.weights, moduli[lane])
            exact[free] = spsolve(matrix, load[..., lane].ravel()[free])
            np.testing.assert_allclose(side[..., lane].ravel(), exact, atol=1e-7)


def test_ponded_water_and_loads_have_their_resultants():
    slope = [[0, 0], [30, 0], [30, 5], [20, 5], [10, 15], [0, 15]]
    water = {"phreatic": [[0, 9.3], [30, 9.3]], "unit_weight": 10}
    model, _ = model_of(
        one_soil(slope, 10, 30, water=water, loads=[{"x": [3.3, 12.1], "pressure": 1}])
    )
    thrust, weight = -10 * 4.3**2 / 2, -10 * (43 + 4.3**2 / 2)
    np.testing.assert_allclose(model.loading.usual.pond.sum(axis=0), [thrust, weight], rtol=1e-4)
    assert model.loading.strips.sum() == pytest.approx(8.8)


def test_an_inverted_element_is_named():
    mesh = generate(case("acads-1a"), 40)
    with pytest.raises(InputError, match=r"element near \(.*inverted"):
        QuadraticElement().quadrature(Mesh(mesh.nodes * [-1, 1], mesh.elements, mesh.material))
