"""The limits of links, as a block that stands beside either set of Gauss-point kernels.

A link's force x has two slacks, s = c - x and s = x + c, or s = x if it pulls only. c is its
capacity, which F may divide. With their duals z, and a = -1 and 1, the optimum has

    b . u + sum(a z) = 0,    s z = 0.

Each slack wants ds + (s / z) dz = g, so the link is a spring of stiffness 1 / sum(z / s). Each
kernel adds to what the Gauss points' kernel of the same name has left.
"""

from typing import NamedTuple

from slopewise.arrays import Floats
from slopewise.fem.assembly.links import AS_SOIL, BOTH_WAYS, DIVIDED, LinkArrays
from slopewise.fem.limit_analysis.mohr_coulomb_kkt import (
    CENTRE,
    CHANGE,
    DUAL_LENGTH,
    FACTOR,
    LENGTH,
    MARGIN,
    SEEKS_FACTOR,
    SEEKS_MARGIN,
)
from slopewise.simd import (
    Vector,
    absolute,
    add_to,
    inline,
    kernel,
    load,
    maximum,
    splat,
    store,
    where,
    zeros,
)

# Columns of LinkState.state and LinkState.step. The upper limit's comes before the lower one's.
FORCE, SLACK, DUAL, COLUMNS = 0, 1, 3, 5
# Of LinkState.linear: ds/dX, the slacks' residuals, their targets g, and the stretch's residual.
B, RESIDUAL, TARGET, STRETCH = 0, 2, 4, 6
LEAST_RANGE = 1e-3  # against which an excess is measured, in units of the stress scale
# Of a link's gap, added to its compliance. A link that is far from its limits would otherwise be so
# stiff that the soil beside it is lost in rounding. It slows the steps, and leaves the optimum.
DAMPING = 0.02

Pair = tuple[Vector, Vector]


class LinkState(NamedTuple):
    capacity: Floats
    state: Floats
    step: Floats
    linear: Floats
    stiffness: Floats  # the Cholesky factor reads it

    @classmethod
    def empty(cls, stiffness: Floats) -> "LinkState":
        count = len(stiffness)
        arrays = zeros(count, COLUMNS), zeros(count, COLUMNS), zeros(count, STRETCH + 1)
        return cls(zeros(count), *arrays, stiffness)


@inline
def _pair(array: Floats, link: int, column: int) -> Pair:
    return load(array, (link, column)), load(array, (link, column + 1))


@inline
def _store_pair(array: Floats, link: int, column: int, value: Pair) -> None:
    store(array, (link, column), value[0])
    store(array, (link, column + 1), value[1])


@inline
def _dot(x: Pair, y: Pair) -> Vector:
    return x[0] * y[0] + x[1] * y[1]


@inline
def _stretch(links: LinkArrays, link: int, displacement: Floats) -> Vector:
    total = splat(0.0)
    for entry in range(links.start[link], links.start[link + 1]):
        for axis in range(2):
            total += links.ways[entry, axis] * load(displacement, (links.nodes[entry], axis))
    return total


@inline
def _subtract_force(links: LinkArrays, link: int, force: Vector, forces: Floats) -> None:
    for entry in range(links.start[link], links.start[link + 1]):
        for axis in range(2):
            add_to(forces, (links.nodes[entry], axis), -links.ways[entry, axis] * force)


@inline
def _take_step(own: LinkState, link: int, control: Floats) -> None:
    for column in range(COLUMNS):
        length, old = (
            load(control, LENGTH if column < DUAL else DUAL_LENGTH),
            load(own.state, (link, column)),
        )
        new = old + length * load(own.step, (link, column))
        store(own.state, (link, column), where(length > 0, new, old))


@inline
def _linearise(kind: int, own: LinkState, link: int, control: Floats) -> tuple[Vector, Vector]:
    """Store the slacks' slopes and residuals. Return the force's excess, and the resisting work.

    As for soil, the slope by F is taken from the slacks, which stay sound far from the optimum.
    """
    both, factor = 1.0 if kind & BOTH_WAYS else 0.0, load(control, FACTOR)
    force, s = load(own.state, (link, FORCE)), _pair(own.state, link, SLACK)
    limit, resisting, by_margin = load(own.capacity, link), splat(0.0), 0.0
    if kind & DIVIDED:
        limit, resisting = limit / factor, (s[0] + s[1]) * (1 / (1 + both))
    if kind & AS_SOIL:
        limit, by_margin = limit - load(control, MARGIN), -1.0
    seeks_margin = load(control, SEEKS_MARGIN)
    b = where(load(control, SEEKS_FACTOR) > 0, -resisting / factor, by_margin * seeks_margin)
    room = limit - force, both * limit + force
    _store_pair(own.linear, link, B, (b, both * b))
    _store_pair(own.linear, link, RESIDUAL, (room[0] - s[0], room[1] - s[1]))
    excess = maximum(-room[0], -room[1]) / (s[0] + s[1] + LEAST_RANGE)
    return excess, _dot(_pair(own.state, link, DUAL), (resisting, both * resisting))


@kernel
def measure(
    links: LinkArrays, own: LinkState, control: Floats, u: Floats, out: Floats, sums: Floats
) -> None:
    """Take the pending step, and add the links' part to the forces `out` and to the five sums."""
    for link in range(len(links.kinds)):
        _take_step(own, link, control)
        excess, resistance = _linearise(links.kinds[link], own, link, control)
        force, z = load(own.state, (link, FORCE)), _pair(own.state, link, DUAL)
        left = _stretch(links, link, u) - z[0] + z[1]
        store(own.linear, (link, STRETCH), left)
        _subtract_force(links, link, force, out)
        add_to(sums, 0, _dot(_pair(own.state, link, SLACK), z))
        add_to(sums, 1, -_dot(_pair(own.linear, link, B), z))
        add_to(sums, 2, absolute(left * force))
        store(sums, 3, maximum(excess, load(sums, 3)))
        add_to(sums, 4, resistance)


@inline
def _softness(own: LinkState, link: int) -> Pair:
    s, z = _pair(own.state, link, SLACK), _pair(own.state, link, DUAL)
    return z[0] / s[0], z[1] / s[1]


@inline
def _respond(own: LinkState, link: int, stretch: Vector, g: Pair) -> tuple[Vector, Pair]:
    """The changes of the force and of the duals that answer a stretch and the targets g."""
    soft = _softness(own, link)
    change = load(own.stiffness, link) * (stretch - soft[0] * g[0] + soft[1] * g[1])
    return change, (soft[0] * (g[0] + change), soft[1] * (g[1] - change))


@inline
def _load_target(
    links: LinkArrays, own: LinkState, link: int, shift: Pair, forces: Floats
) -> Vector:
    """Aim at ds + H dz = shift - s. Subtract the force that takes at du = 0; return b . dz."""
    s, residual = _pair(own.state, link, SLACK), _pair(own.linear, link, RESIDUAL)
    g = shift[0] - s[0] - residual[0], shift[1] - s[1] - residual[1]
    _store_pair(own.linear, link, TARGET, g)
    change, dz = _respond(own, link, load(own.linear, (link, STRETCH)), g)
    _subtract_force(links, link, change, forces)
    return _dot(_pair(own.linear, link, B), dz)


@kernel
def predict(links: LinkArrays, own: LinkState, sides: Floats, sums: Floats) -> None:
    """The stiffnesses, and the links' part of the two right-hand sides."""
    zero = splat(0.0)
    for link in range(len(links.kinds)):
        soft, b = _softness(own, link), _pair(own.linear, link, B)
        gap = _dot(_pair(own.state, link, SLACK), _pair(own.state, link, DUAL))
        store(own.stiffness, link, 1 / (soft[0] + soft[1] + DAMPING * gap))
        add_to(sums, 0, _load_target(links, own, link, (zero, zero), sides[0]))
        change, dz = _respond(own, link, zero, (-b[0], -b[1]))
        _subtract_force(links, link, change, sides[1])
        add_to(sums, 1, _dot(b, dz))


@kernel
def correct(
    links: LinkArrays, own: LinkState, control: Floats, forces: Floats, sums: Floats
) -> None:
    """The links' part of Mehrotra's right-hand side."""
    centre = load(control, CENTRE)
    for link in range(len(links.kinds)):
        ds, dz = _pair(own.step, link, SLACK), _pair(own.step, link, DUAL)
        z = _pair(own.state, link, DUAL)
        shift = (centre - ds[0] * dz[0]) / z[0], (centre - ds[1] * dz[1]) / z[1]
        add_to(sums, 0, _load_target(links, own, link, shift, forces))


@kernel
def direct(links: LinkArrays, own: LinkState, control: Floats, du: Floats, sums: Floats) -> None:
    """Each link's step, from du and the change of X, and how far the steps can go."""
    primal, dual, change_of_x = load(sums, 0), load(sums, 1), load(control, CHANGE)
    for link in range(len(links.kinds)):
        b, g = _pair(own.linear, link, B), _pair(own.linear, link, TARGET)
        shift, residual = (
            (b[0] * change_of_x, b[1] * change_of_x),
            _pair(own.linear, link, RESIDUAL),
        )
        stretch = _stretch(links, link, du) + load(own.linear, (link, STRETCH))
        change, dz = _respond(own, link, stretch, (g[0] - shift[0], g[1] - shift[1]))
        ds = shift[0] + residual[0] - change, shift[1] + residual[1] + change
        store(own.step, (link, FORCE), change)
        _store_pair(own.step, link, SLACK, ds)
        _store_pair(own.step, link, DUAL, dz)
        s, z = _pair(own.state, link, SLACK), _pair(own.state, link, DUAL)
        primal = maximum(maximum(-ds[0] / s[0], -ds[1] / s[1]), primal)
        dual = maximum(maximum(-dz[0] / z[0], -dz[1] / z[1]), dual)
        add_to(sums, 2, _dot(ds, dz))
    store(sums, 0, primal)
    store(sums, 1, dual)
