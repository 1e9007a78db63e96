"""From nodes to Gauss points and back, inside kernels.

Stress is (p, q, t) = ((sx + sy)/2, (sx - sy)/2, txy), tension positive. Its work partner, the
strain, is (ex + ey, ex - ey, gxy).
"""

import numpy as np

from slopewise.arrays import Floats
from slopewise.fem.assembly.unknowns import ElementArrays
from slopewise.simd import Vector, absolute, add_to, inline, kernel, load, splat, store

Triple = tuple[Vector, Vector, Vector]


@inline
def load3(array: Floats, point: int, column: int) -> Triple:
    return (
        load(array, (point, column)),
        load(array, (point, column + 1)),
        load(array, (point, column + 2)),
    )


@inline
def store3(array: Floats, point: int, column: int, value: Triple) -> None:
    store(array, (point, column), value[0])
    store(array, (point, column + 1), value[1])
    store(array, (point, column + 2), value[2])


@inline
def element_of(elements: ElementArrays, point: int) -> np.uint64:
    return np.uint64(point) // np.uint64(len(elements.gauss))  # unsigned, so it can be a shift


@inline
def strain(elements: ElementArrays, point: int, displacement: Floats) -> Triple:
    """B u at a Gauss point."""
    ex = ey = dx_dy = dy_dx = splat(0.0)
    for place in range(len(elements.places)):
        node = elements.nodes[element_of(elements, point), place]
        nx, ny = elements.slopes[point, place, 0], elements.slopes[point, place, 1]
        ux, uy = load(displacement, (node, 0)), load(displacement, (node, 1))
        ex += nx * ux
        ey += ny * uy
        dx_dy += ny * ux
        dy_dx += nx * uy
    return ex + ey, ex - ey, dx_dy + dy_dx


@inline
def subtract_forces(elements: ElementArrays, point: int, stress: Triple, forces: Floats) -> None:
    """forces -= w B' stress, for one Gauss point."""
    weight = elements.weights[point]
    sx, sy = weight * (stress[0] + stress[1]), weight * (stress[0] - stress[1])
    txy = weight * stress[2]
    for place in range(len(elements.places)):
        node = elements.nodes[element_of(elements, point), place]
        nx, ny = elements.slopes[point, place, 0], elements.slopes[point, place, 1]
        store(forces, (node, 0), load(forces, (node, 0)) - nx * sx - ny * txy)
        store(forces, (node, 1), load(forces, (node, 1)) - ny * sy - nx * txy)


@inline
def copy_nodal(source: Floats, target: Floats) -> None:
    for node in range(len(source)):
        store(target, (node, 0), load(source, (node, 0)))
        store(target, (node, 1), load(source, (node, 1)))


@kernel
def nodal_product(a: Floats, b: Floats, out: Floats) -> None:
    """out[0] = a . b, without the spare node."""
    x = y = splat(0.0)
    for node in range(len(a) - 1):
        x += load(a, (node, 0)) * load(b, (node, 0))
        y += load(a, (node, 1)) * load(b, (node, 1))
    store(out, 0, x + y)


@kernel
def absolute_product(a: Floats, b: Floats, out: Floats) -> None:
    """out[0] = sum(|a b|), without the spare node."""
    total = splat(0.0)
    for entry in range(2 * (len(a) - 1)):
        total += absolute(load(a, entry) * load(b, entry))
    store(out, 0, total)


@kernel
def add_multiple(target: Floats, multiple: Floats, source: Floats) -> None:
    """target += multiple[0] * source, for nodal arrays."""
    scale = load(multiple, 0)
    for node in range(len(target)):
        add_to(target, (node, 0), scale * load(source, (node, 0)))
        add_to(target, (node, 1), scale * load(source, (node, 1)))
