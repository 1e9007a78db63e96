"""The slices of one solved surface, with all that a checker needs to find its factor again."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.lem.batch_solver import BatchSolver
from slopewise.lem.equilibrium import slice_forces as rows
from slopewise.lem.slices import NO_SIDES, PASSIVE_SIDES
from slopewise.section import Batch

LEAST_THRUST = 1e-3  # of the greatest. A smaller force has no line of action worth drawing


@dataclass(frozen=True, kw_only=True, eq=False)
class SliceTable:
    """Arrays with an entry for each slice, from the head to the toe, in the study's units.

    Forces are for each unit of length out of the plane. "Forward" is the way that the mass slides.

    Attributes
    ----------
    factor_of_safety : float
        The one at which these forces balance. In three stages it is that of the last.
    material : tuple of str
        At the base.
    x, y, width, base_length : ndarray
        The middle of the base, and its size.
    base_angle : ndarray
        In degrees. It is positive where the base falls forward.
    weight, water_weight, surcharge : ndarray
        Downward, through `x`: the soil, the water that stands on it, and the loads less any kv.
        The loads include the supports' forces, as they are mobilised.
    horizontal_force, moment : ndarray
        Forward, from an earthquake, water, line loads and supports, and their moment about (`x`,
        `y`). The moment is positive if it tips the slice forward.
    pore_pressure, cohesion, friction_angle : ndarray
        At the base. A curved envelope has those of its tangent at `effective_stress`.
    normal_force, shear_force : ndarray
        On the base: the total, and that which is mobilised.
    effective_stress, strength : ndarray
        On the base: the normal stress, and the shear strength that it gives.
    interslice_normal, interslice_shear, thrust_level : ndarray
        On the forward side: the total force in compression, the shear that holds the slice up, and
        the elevation at which they act. They are NaN where the method fixes none.
    driving_force, shear_arm : ndarray
        The terms of the simplified method. On a circle: the moment of the slice's forces about the
        centre, and the arm of its shear force, each over the radius. Where horizontal forces are
        balanced, they are the slice's part in that balance.
    """

    factor_of_safety: float
    material: tuple[str, ...]
    x: Floats
    y: Floats
    width: Floats
    base_length: Floats
    base_angle: Floats
    weight: Floats
    water_weight: Floats
    surcharge: Floats
    horizontal_force: Floats
    moment: Floats
    pore_pressure: Floats
    cohesion: Floats
    friction_angle: Floats
    normal_force: Floats
    shear_force: Floats
    effective_stress: Floats
    strength: Floats
    interslice_normal: Floats
    interslice_shear: Floats
    thrust_level: Floats
    driving_force: Floats
    shear_arm: Floats

    def __len__(self) -> int:
        return len(self.x)

    def records(self) -> list[dict[str, Any]]:
        """A row for each slice, with its number from 1."""
        columns = {each.name: getattr(self, each.name) for each in fields(self)[1:]}
        return [
            {"slice": index + 1} | {name: column[index] for name, column in columns.items()}
            for index in range(len(self))
        ]

    def divided_by(self, divisor: float) -> "SliceTable":
        """The same forces, in soil that is this many times weaker.

        Parameters
        ----------
        divisor : float
            Of every strength, and so of the factor of safety.
        """
        tan_phi = np.tan(np.radians(self.friction_angle)) / divisor
        return replace(
            self,
            factor_of_safety=self.factor_of_safety / divisor,
            cohesion=self.cohesion / divisor,
            friction_angle=np.degrees(np.arctan(tan_phi)),
            strength=self.strength / divisor,
        )


def slice_table(solver: BatchSolver, soils: Batch, factor: float) -> SliceTable:
    """The table of the solver's only surface, for one sample whose factor is above 0.

    Each base's forces follow from its slice's vertical equilibrium and its strength:

        N cos(alpha) + S sin(alpha) = V + X_behind - X_ahead,    S F = c l + (N - u l) tan(phi)

    The ordinary method resolves the slice's own forces across its base instead, and Uplift-Van
    takes no base as rising more steeply than a passive wedge's.
    """
    slices, method = solver.cuts.slices, solver.method
    forces, width, slope = solver.forces(soils)[:, :, 0].T, slices["width"], slices["slope"]
    vertical, horizontal, tan_phi = forces[[rows.VERTICAL, rows.HORIZONTAL, rows.TAN_PHI]]
    uplift, moment = vertical - forces[rows.EFFECTIVE], forces[rows.MOMENT]
    cohesion, length = (forces[rows.BOND] + uplift * tan_phi) / width, width * np.hypot(1, slope)
    tipping = moment - horizontal * slices["y"]

    normal = shear = level = np.full(len(slices), np.nan)
    borne = vertical
    if method.has_side_shear:
        normal, shear, _ = solver.interslice_forces(soils, factor)
        borne = vertical - np.diff(shear, prepend=0)
    if method.is_rigorous:
        level = _line_of_thrust(slices, normal, shear, tipping)
    fall = slope
    if method.sides == PASSIVE_SIDES:
        fall = np.maximum(slope, np.tan(np.arctan(tan_phi / factor) / 2 - np.pi / 4))
    stress = (borne - uplift - cohesion * width * fall / factor) / width
    stress /= 1 + fall * tan_phi / factor
    if method.sides == NO_SIDES:
        stress = np.maximum((vertical - horizontal * slope) / (1 + slope**2) - uplift, 0) / width
    strength = cohesion + stress * tan_phi

    frame, cells = solver.frame, solver.cells
    x, y = frame.world(slices["x"], slices["y"])
    names = (frame.section.materials[i].name for i in cells.material[slices["cell"] % cells.count])
    driving = vertical * slices["lever"] + horizontal * slices["level_lever"]
    driving -= moment * slices["taper"]
    return SliceTable(
        factor_of_safety=factor,
        material=tuple(names),
        x=x,
        y=y,
        width=width.copy(),
        base_length=length,
        base_angle=np.degrees(np.arctan(slope)),
        weight=forces[rows.WEIGHT].copy(),
        water_weight=slices["pond"].copy(),
        surcharge=_without_rounding(vertical - forces[rows.WEIGHT] - slices["pond"], vertical),
        horizontal_force=horizontal,
        moment=tipping,
        pore_pressure=uplift / width,
        cohesion=_without_rounding(cohesion, vertical / width),
        friction_angle=np.degrees(np.arctan(tan_phi)),
        normal_force=(stress + uplift / width) * length,
        shear_force=strength * length / factor,
        effective_stress=stress,
        strength=strength,
        interslice_normal=normal.copy(),
        interslice_shear=shear.copy(),
        thrust_level=frame.world(x, level)[1],
        driving_force=driving,
        shear_arm=slices["shear_lever"] * width / length,
    )


def _line_of_thrust(slices: np.ndarray, normal: Floats, shear: Floats, tipping: Floats) -> Floats:
    """The level z of each E, from each slice's moments about the middle of its base:

    E z = E_behind z_behind + (E - E_behind) y + M - (X_behind + X) b / 2
    """
    if np.ptp(slices["slope"]) < 1e-6:  # on a plane, forces alone fix the factor
        return np.full(len(slices), np.nan)
    couple = (shear + np.r_[0, shear[:-1]]) * slices["width"] / 2
    moments = np.cumsum(np.diff(normal, prepend=0) * slices["y"] + tipping - couple)
    acts = np.abs(normal) > LEAST_THRUST * np.abs(normal).max()
    return np.divide(moments, normal, out=np.full(len(slices), np.nan), where=acts)


def _without_rounding(difference: Floats, size: Floats) -> Floats:
    return np.where(np.abs(difference) < 1e-12 * np.abs(size), 0.0, difference)
