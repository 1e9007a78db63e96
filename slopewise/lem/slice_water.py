"""The water on slices: pore pressure and suction, wet soil, ponds, and water in a crack."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.lem.local_frame import HAIR, Frame
from slopewise.lem.slices import PIECE, DrySlices, Slices
from slopewise.section import Cells, Sample, mean_batch
from slopewise.section.points import Points
from slopewise.section.strength.shansep import Shansep
from slopewise.section.water import Water

JOINT_POINTS = 16  # on which the pore pressure is summed, up the side of a bar


@dataclass(frozen=True, eq=False)
class SliceWater:
    """One sample's water, at the local x of a frame."""

    frame: Frame
    water: Water  # in the world's coordinates
    soil: Sample
    is_earlier: bool = False  # whether this is the water from which the section's has fallen

    @classmethod
    def of(cls, frame: Frame, cells: Cells, soil: Sample | None) -> "SliceWater":
        """The water of this sample, or else the mean water."""
        section, water = frame.section, frame.section.case.water
        if soil is None:
            return cls(frame, water, mean_batch(section, cells).sample(0) if section.is_wet else {})
        return cls(frame, water.with_arrays_of(soil), soil)

    @property
    def earlier(self) -> "SliceWater":
        return SliceWater(self.frame, self.water.earlier, self.soil, is_earlier=True)

    def pore_pressure(self, dry: DrySlices) -> Floats:
        """The kernels themselves add any that is a share of the weight."""
        if (local := self._local) and not self.frame.section.has_other_pressures:
            return local.pore_pressure(dry.slices["x"], dry.y)(self.soil)
        return (dry.bases.consolidated if self.is_earlier else dry.bases).pore_pressure(self.soil)

    def pressure_at(self, cells: Cells, x: Floats, y: Floats) -> Floats:
        """Anywhere in the soil. It leaves out any that is a share of the weight."""
        section, material = self.frame.section, self.frame.strata.material_at(x, y)
        points = Points(section, cells, material, *self.frame.world(x, y))
        is_apart = np.array([m.pressure_follows_weight for m in section.materials])[material]
        return points.pore_pressure(self.soil) * ~is_apart

    def wet_level(self, x: Floats) -> Floats:
        return self._local.wet_level(x) if self._local else self._seen(self.water.wet_level, x)

    def pond_level(self, x: Floats) -> Floats:
        return self._local.pond_level(x) if self._local else self._seen(self.water.pond_level, x)

    def _seen(self, level_at: Callable[[Floats], Floats], x: Floats) -> Floats:
        along, datum = self.frame.world(x, np.zeros(1))
        return level_at(along) - datum

    @property
    def _local(self) -> Water | None:
        """A line alone is read in the frame's own coordinates, so that mirror images agree."""
        is_line_alone = not (self.water.varies or self.water.has_fallen or self.is_earlier)
        return self.frame.water if is_line_alone else None


def wetted(dry: DrySlices, water: SliceWater, in_place: bool = False) -> Slices:
    """`in_place` saves a copy, where the dry slices serve only once."""
    section, own = dry.frame.section, water.water
    is_twice = own.has_fallen and any(isinstance(m.model, Shansep) for m in section.materials)
    earlier = wetted(dry, water.earlier).slices if is_twice else None
    slices = dry.slices if in_place else dry.slices.copy()
    if section.is_wet:
        is_apart = np.array([m.pressure_follows_weight for m in section.materials])[dry.material]
        slices["uplift"] = water.pore_pressure(dry) * slices["width"] * ~is_apart
    if own.varies and any(m.suction_angle for m in section.materials):
        is_intact, tan_phi_b = slices["cell"] < dry.cells.count, water.soil["tan_phi_b"]
        slices["suction"] = is_intact * tan_phi_b[dry.bases.cell] * dry.bases.suction(water.soil)
    pieces = _pieces(slices, dry, water)
    if not own.is_dry:
        _add_pond(slices, dry, water)
    if dry.has_bars and section.is_wet:
        _add_water_at_joints(slices, dry, water)
    if section.case.crack:
        _add_crack_water(slices, dry.surfaces["first"][dry.cracked], dry.frame, dry.ends[0])
    if earlier is not None:
        lift = slices["uplift"] - slices["pond"]
        slices["lost_stress"] = lift - (earlier["uplift"] - earlier["pond"])
    return Slices(dry.surfaces, slices, pieces)


def _pieces(slices: np.ndarray, dry: DrySlices, water: SliceWater) -> np.ndarray:
    """The soil above the bases, divided where it becomes wet."""
    (column, bottom, top, material), x, own = dry.layers, slices["x"], water.water.earlier
    wet = np.zeros(len(column), bool)
    if not own.is_dry and (not own.varies or dry.frame.section.has_wet_weight):
        level = np.clip(water.wet_level(x)[column], bottom, np.maximum(top, bottom))
        bottom, top = np.ravel([bottom, level], "F"), np.ravel([level, top], "F")
        wet = np.tile([True, False], len(column))
        column, material = np.repeat(column, 2), np.repeat(material, 2)
    keep = np.flatnonzero(top > bottom)
    column, material, shift = column[keep], material[keep], dry.cells.count * wet[keep]
    pieces = np.empty(len(keep), PIECE)
    pieces["bottom"], pieces["top"] = bottom[keep], top[keep]
    pieces["lower"] = dry.cell_at(material, x[column], bottom[keep]) + shift
    pieces["upper"] = dry.cell_at(material, x[column], top[keep]) + shift
    slices["last"] = np.cumsum(np.bincount(column, minlength=len(x)))
    slices["first"][1:] = slices["last"][:-1]
    return pieces


def _add_pond(slices: np.ndarray, dry: DrySlices, water: SliceWater) -> None:
    """Water on the ground: its weight, and its thrust on the ground across a slice.

    Both the water line and the ground may slope, so the thrust follows the depth between them.
    """
    frame, surfaces, left, ends, cracked = dry.frame, dry.surfaces, dry.left, dry.ends, dry.cracked
    unit_weight = frame.section.case.water.unit_weight
    right = left + slices["width"]
    ground = np.array([frame.ground_level(left + HAIR), frame.ground_level(right - HAIR)])
    level = np.array([water.pond_level(left + HAIR), water.pond_level(right - HAIR)])
    depth, moment = _wetted(level - ground, ground)
    slices["pond"] = unit_weight * depth * slices["width"]
    rise = ground[1] - ground[0]
    # The water against a vertical step pushes on the taller of the two slices.
    before = np.minimum(frame.ground_level(left - HAIR), ground[0])
    heads = surfaces["first"]
    # A pond over a crack fills it, so the wetted outline starts at the crack's foot.
    wetted = heads[~cracked | (slices["pond"][heads] > 0)]
    before[wetted] = ends[0][wetted]
    after = np.roll(before, -1)
    after[surfaces["last"] - 1] = ends[1][surfaces["last"] - 1]
    if water.water.varies:  # its level on top of a step is not that of the pond beside it
        level = np.array([water.pond_level(left - HAIR), water.pond_level(right + HAIR)])
    slices["thrust"], slices["thrust_moment"] = (
        unit_weight * rise * np.array([depth, moment])
        + _hydrostatic(unit_weight, level[0], before, ground[0])
        + _hydrostatic(unit_weight, level[1], ground[1], after)
    )


def _add_water_at_joints(slices: np.ndarray, dry: DrySlices, water: SliceWater) -> None:
    """Only the effective force on the side of a bar acts at a third of its height H.

    So the arc beside it gets the couple of the pore pressure about that level: the integral of
    u (z - H / 3) dz.
    """
    ahead = np.setdiff1d(np.flatnonzero(np.diff(slices["taper"])) + 1, dry.surfaces["first"])
    x, foot = dry.left[ahead], dry.ends[0][ahead]
    height = np.maximum(dry.frame.ground_level(x) - foot, 0)
    nodes, weights = np.polynomial.legendre.leggauss(JOINT_POINTS)
    y = foot[:, None] + np.outer(height, share := (nodes + 1) / 2)
    pressure = water.pressure_at(dry.cells, np.repeat(x, JOINT_POINTS), y.ravel()).reshape(y.shape)
    couple = height**2 * (pressure @ (weights / 2 * (share - 1 / 3)))
    slices["thrust_moment"][ahead - 1] -= couple * (slices["taper"][ahead - 1] > 0)
    slices["thrust_moment"][ahead] += couple * (slices["taper"][ahead] > 0)


def _wetted(depth: Floats, ground: Floats) -> tuple[Floats, Floats]:
    """The means of d and of d y across a slice, from their values at its sides. d is 0 if dry."""
    a, b = wet = np.where(depth > 10 * HAIR, depth, 0)
    share = np.divide(a + b, np.abs(depth).sum(axis=0), out=np.zeros_like(a), where=a + b > 0)
    high, low = np.where(wet > 0, ground, ground[::-1] + share * (ground - ground[::-1]))
    return share * (a + b) / 2, share * (a * (2 * high + low) + b * (high + 2 * low)) / 6


def _add_crack_water(slices: np.ndarray, heads: Ints, frame: Frame, left_base: Floats) -> None:
    crack = frame.section.case.crack
    assert crack
    heads = heads[slices["pond"][heads] == 0]
    foot = left_base[heads]
    level = foot + crack.water_fill * crack.depth
    thrust, moment = _hydrostatic(frame.section.case.water.unit_weight, level, foot, level)
    slices["thrust"][heads] += thrust
    slices["thrust_moment"][heads] += moment


def _hydrostatic(
    unit_weight: float, level: Floats, start: Floats, stop: Floats
) -> tuple[Floats, Floats]:
    """The integrals of p dy and of p y dy from `start` to `stop`, under water up to `level`."""
    a, b = np.maximum(level - start, 0), np.maximum(level - stop, 0)
    force = unit_weight * (a - b) * (a + b) / 2
    return force, level * force - unit_weight * (a - b) * (a * a + a * b + b * b) / 3
