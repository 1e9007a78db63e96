"""How the slope fails: the finite elements' mechanism, and the critical slip surface."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import PathPatch
from numpy.typing import ArrayLike

from slopewise.arrays import Floats, Ints
from slopewise.errors import SlopewiseError
from slopewise.meshes import Mesh
from slopewise.reports import formatting
from slopewise.reports.accessors import outcome_of, solved_slope, solved_soils
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import INK, RED, Entries
from slopewise.reports.figures.cross_section import ground_axes, outline, region
from slopewise.section import Batch, CrossSection
from slopewise.studies.model.soil import SoilSlope

if TYPE_CHECKING:
    from slopewise.fem import Mechanism
    from slopewise.lem import SlipSurface

HEAT = ("#f7f4ec", "#fdd98a", "#f59a36", "#cc4c02", "#7f2704")
ARROWS_ACROSS = 36
SPECK = 16  # the widest view, in lengths of the slide


def mechanism(
    study: Any,
    result: Any,
    *,
    u: ArrayLike | None = None,
    circle: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The slide of a factor of safety, or of a probability's typical failing sample.

    With `circle`, a mechanism is joined by Bishop's critical circle in the same soil. For a
    result of `Study.analyse(u)`, that needs the same `u`.

    Parameters
    ----------
    study : Study
        The study.
    result : FactorResult or ProbabilityResult
        Of that study.
    u : array_like, optional
        One sample's standard normals.
    circle : bool, default True
        Draw Bishop's critical circle beside a mechanism.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    slope, solved = solved_slope(study, outcome_of(result)), outcome_of(result).solved_sample()
    canvas.require(solved and (solved.mechanism or solved.surface), "the result has no slide")
    assert solved
    soils = solved_soils(slope, outcome_of(result))
    if u is not None:
        soils = slope.soils(np.reshape(u, (1, -1)).astype(float))
    ground = slope.section.loaded_as(soils.sample(0))
    ax = ground_axes(ax, ground, window_of(ground, solved))
    factor = f"factor of safety {formatting.factor(solved.factor_of_safety)}"
    if solved.mechanism:
        _heat(ax, solved.mechanism)
        _arrows(ax, solved.mechanism)
        (key,) = ax.plot([], [], color=HEAT[2], linewidth=6, solid_capstyle="butt")
        entries = [(key, f"Finite elements: {factor}")]
        if circle and (u is not None or result.options):
            entries += _bishop(ax, slope, soils, result.options)
    else:
        assert solved.surface
        fill_ground(ax, ground)
        entries = [(_mass(ax, ground, solved.surface), f"{solved.solver.title()}: {factor}")]
    canvas.legend(ax, [*entries, *outline(ax, ground)])
    return ax


def fill_ground(ax: Axes, ground: CrossSection) -> None:
    """In the palest colour of a mechanism, as the ground behind a slip surface."""
    for index in range(len(ground.materials)):
        ax.add_patch(PathPatch(region(ground, index), facecolor=HEAT[0], linewidth=0))


def window_of(ground: CrossSection, solved: Any) -> tuple[float, float]:
    """A long section is cut to the part around the slide, which would otherwise be a speck."""
    left, bottom, right, top = ground.bounds
    x = solved.mechanism.extent if solved.mechanism else solved.surface.points[:, 0]
    width = min(max(4 * float(np.ptp(x)), 7 * (top - bottom)), right - left)
    if solved.mechanism:  # refinement finds slides that are tiny beside the section's height
        width = min(width, max(SPECK * float(np.ptp(x)), 1e-3 * width))
    start = float(np.clip((min(x) + max(x) - width) / 2, left, right - width))
    return start, start + width


def shear_of(found: "Mechanism") -> tuple[Floats, Ints, Floats]:
    """Points, triangles, and the plastic work for each unit of area, from 0 to 1."""
    density = found.dissipation / found.mesh.areas
    points, fans, values = _blended(found.mesh, density)
    # A singular corner would otherwise take the whole scale, and leave the band pale.
    order = np.argsort(density)
    high = density[order][np.searchsorted(np.cumsum(found.dissipation[order]), 0.85)] or 1
    return points, fans, np.clip(values / high, 0, 1)


def _heat(ax: Axes, found: "Mechanism") -> None:
    points, fans, shear = shear_of(found)
    x, y = points.T
    picture = ax.tripcolor(
        x,
        y,
        shear,
        triangles=fans,
        shading="gouraud",
        cmap=LinearSegmentedColormap.from_list("heat", HEAT),
        clim=(0, 1),
        rasterized=True,
    )
    canvas.colour_bar(ax, picture, "Plastic work per area (relative)")


def _blended(mesh: Mesh, values: Floats) -> tuple[Floats, Ints, Floats]:
    """Points, triangles and values: each element's own at its centre, and a mean at its corners.

    Each material has its own corners, so that a band does not bleed into the stronger soil by it.
    """
    nodes = np.where(
        mesh.is_triangle[:, None], mesh.elements[:, [0, 1, 2, 2]], mesh.elements[:, :4]
    )
    keys, flat = np.unique(
        (nodes + len(mesh.nodes) * mesh.material[:, None]).ravel(), return_inverse=True
    )
    areas = np.repeat(mesh.areas, 4)  # or a tiny element would colour its large neighbours
    means = np.bincount(flat, areas * np.repeat(values, 4)) / np.bincount(flat, areas)
    corners, centres = flat.reshape(-1, 4), np.repeat(len(keys) + np.arange(len(mesh)), 4)
    fans = np.column_stack([flat, np.roll(corners, -1, axis=1).ravel(), centres])
    points = np.vstack([mesh.nodes[keys % len(mesh.nodes)], mesh.centres])
    return points, fans[fans[:, 0] != fans[:, 1]], np.r_[means, values]


def movement_of(
    found: "Mechanism", corner: tuple[float, float], pitch: float
) -> tuple[Floats, Floats]:
    """The moving nodes nearest to an even grid, and their steps, which are at most 1 long."""
    place = (found.mesh.nodes - corner) / pitch
    order = np.argsort(np.hypot(*(place % 1 - 0.5).T))
    nodes = order[np.unique(place[order].astype(int), axis=0, return_index=True)[1]]
    speed = np.hypot(*found.displacement[nodes].T)
    moving = speed > 0.12 * speed.max()
    usual = np.quantile(speed[moving], 0.8) if moving.any() else 1.0
    steps = found.displacement[nodes[moving]] / np.maximum(speed[moving], usual)[:, None]
    return found.mesh.nodes[nodes[moving]], steps


def _arrows(ax: Axes, found: "Mechanism") -> None:
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    pitch = max(right - left, 1.8 * (top - bottom)) / ARROWS_ACROSS
    origins, step = movement_of(found, (left, bottom), pitch)
    if not len(origins):
        return
    scale: Any = {"angles": "xy", "scale_units": "xy", "scale": 1.3 / pitch, "units": "inches"}
    ax.quiver(*origins.T, *step.T, color="#444444", width=0.008, headwidth=4.5, zorder=4, **scale)


def _bishop(ax: Axes, slope: SoilSlope, soils: Batch, options: dict[str, Any]) -> Entries:
    from slopewise.lem import SliceModel

    within: Any = {name: options.get(name) for name in ("min_depth", "region")}
    try:
        found = SliceModel(slope.section, slope.cells, method="bishop", **within).analyse(soils)
    except SlopewiseError:
        found = None
    if found is None or found.surface is None:
        return [(ax.plot([], [], " ")[0], "Bishop's method finds no circle")]
    (line,) = ax.plot(*found.surface.points.T, "--", color=INK, linewidth=1.5, zorder=5)
    factor = formatting.factor(found.factor_of_safety / slope.divisor)
    return [(line, f"Bishop's circle: factor of safety {factor}")]


def _mass(ax: Axes, ground: CrossSection, surface: "SlipSurface") -> Any:
    points = surface.points if surface.direction == "right" else surface.points[::-1]
    x = ground.ground[:, 0]
    above = ground.ground[(x >= points[0, 0]) & (x <= points[-1, 0])]
    mass = np.vstack([points, above[::-1]])
    ax.fill(*mass.T, color=RED, alpha=0.22, linewidth=0)
    return ax.plot(*points.T, color="#a33f00", linewidth=2, zorder=5)[0]
