"""Another element, and another strength model, in the same kernels."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import slopewise
from slopewise import InputError
from slopewise.fem import FiniteElementModel
from slopewise.lem import SliceModel
from slopewise.meshes import Mesh, generate
from slopewise.meshes.shape_functions import QuadraticElement, interpolate, isoparametric
from slopewise.section import Soils


class Triangle(QuadraticElement):
    """Six nodes and three points, with no idle place."""

    def quadrature(self, mesh):
        nodes = np.array([[0, 0], [2, 0], [0, 2], [1, 0], [1, 1], [0, 1]]) / 2
        powers = np.array([[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]])
        shapes, slopes = interpolate(nodes, powers, np.array([[1, 1], [4, 1], [1, 4]]) / 6)
        each = (np.stack([a] * len(mesh)) for a in (shapes, slopes, np.full(3, 1 / 6)))
        return isoparametric(mesh, mesh.elements[:, :6], *each)


def triangles(mesh):
    quads, centre = mesh.elements, len(mesh.nodes) + np.arange(len(mesh))
    assert not mesh.is_triangle.any()
    idle = np.full((len(mesh), 2), -1)
    first = np.column_stack([quads[:, [0, 1, 2, 4, 5]], centre, idle])
    second = np.column_stack([quads[:, [2, 3, 0, 6, 7]], centre, idle])
    nodes = np.vstack([mesh.nodes, mesh.nodes[quads[:, [0, 2]]].mean(axis=1)])
    return Mesh(nodes, np.vstack([first, second]), np.tile(mesh.material, 2))


@pytest.fixture(scope="module")
def slope():
    return slopewise.load("cannon-dam").subject


@pytest.mark.slow
def test_a_six_node_element_agrees_with_the_padded_triangle(slope):
    mesh = triangles(generate(slope.section, 80))
    own, usual = (
        FiniteElementModel(slope.section, slope.cells, mesh, element=element)
        for element in (Triangle(), None)
    )
    assert own.layout.elements.slopes.shape == (3 * len(mesh), 6, 2)
    assert own.factors(slope.mean_soils()) == pytest.approx(
        usual.factors(slope.mean_soils()), rel=1e-3
    )


@dataclass(frozen=True)
class Halved:
    name = "halved"
    is_linear = True
    optional = ()
    reads = ("cohesion", "tan_phi")

    def at(self, values, normal_stress):
        return values["cohesion"] / 2, values["tan_phi"] / 2

    def pullback(self, values, by_cohesion, by_tan_phi):
        return {"cohesion": by_cohesion / 2, "tan_phi": by_tan_phi / 2}


def made_of(section, model, count=None):
    changed = [replace(material, model=model) for material in section.materials[:count]]
    return replace(section, materials=(*changed, *section.materials[len(changed) :]))


@pytest.mark.parametrize("count", [1, None])
def test_a_strength_model_reaches_the_factor_and_its_gradient(slope, count):
    mesh, soils = generate(slope.section, 80), Soils.mean(slope.section, slope.cells)
    scale = np.where(slope.cells.material < (count or 99), 0.5, 1)
    weak = replace(soils, cohesion=scale * soils.cohesion, tan_phi=scale * soils.tan_phi)
    section = made_of(slope.section, Halved(), count)
    [own] = FiniteElementModel(section, slope.cells, mesh).solve(soils, gradients=True)
    [usual] = FiniteElementModel(slope.section, slope.cells, mesh).solve(weak, gradients=True)
    assert own.factor == pytest.approx(usual.factor, rel=1e-3)
    np.testing.assert_allclose(own.gradient.cohesion, scale * usual.gradient.cohesion, atol=2e-4)


def test_slices_refuse_a_model_that_they_cannot_take(slope):
    with pytest.raises(InputError, match="slices do not take"):
        SliceModel(made_of(slope.section, Halved()), slope.cells)
