"""The failure mechanism in an engineer's terms: which way, how deep, how large."""

from dataclasses import dataclass, field

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import option
from slopewise.meshes import Mesh
from slopewise.notices import notices
from slopewise.results import Result
from slopewise.section import Batch, Cells, CrossSection
from slopewise.section.points import Points
from slopewise.section.restriction import Restriction, region_warning

SHALLOW = 0.1  # of the slope's height
_ALONG = np.linspace(0.025, 0.975, 20)  # where each piece of the ground is looked at


@dataclass(frozen=True, kw_only=True, eq=False)
class Mechanism(Result):
    direction: str
    depth: float  # below the ground
    area: float
    extent: tuple[float, float]  # x
    mesh: Mesh = field(repr=False)
    displacement: Floats = field(repr=False)  # at the nodes; the largest is 1
    dissipation: Floats = field(repr=False)  # each element's share

    @classmethod
    def of(
        cls,
        section: CrossSection,
        mesh: Mesh,
        displacement: Floats,
        dissipation: Floats,
        is_graded: bool = False,
    ) -> "Mechanism":
        """The sliding mass is what moves at least half as fast as the shear band itself.

        A graded mesh resolves the corners where dilating soil moves ever faster. There the band's
        speed is its median, which those corners cannot sway, and elsewhere its mean.
        """
        used = (mesh.elements >= 0)[..., None]
        velocity = (displacement[mesh.elements] * used).sum(axis=1) / used.sum(axis=1)
        speed = np.hypot(*velocity.T)
        band = (dissipation * speed).sum()
        if is_graded:
            order = np.argsort(speed)
            band = min(band, speed[order][np.searchsorted(np.cumsum(dissipation[order]), 0.5)])
        moving = speed >= 0.5 * band
        x, y = mesh.centres[moving].T
        span = mesh.corners[moving, :, 0]
        return cls(
            direction="right" if (mesh.areas * velocity[:, 0])[moving].sum() > 0 else "left",
            depth=float((np.interp(x, *section.ground.T) - y).max()),
            area=float(mesh.areas[moving].sum()),
            extent=(float(span.min()), float(span.max())),
            mesh=mesh,
            displacement=displacement,
            dissipation=dissipation,
        )

    @property
    def elements_deep(self) -> float:
        """The depth, in elements of the size that the shear band has."""
        return self.depth / float(self.dissipation @ np.sqrt(self.mesh.areas))

    def warnings(self, section: CrossSection, restriction: Restriction | None = None) -> list[str]:
        """Reasons why this mechanism may not be the one that the engineer has in mind."""
        warnings, unit = [], section.units.length
        if section.case.direction not in ("both", self.direction) and not section.is_symmetric:
            warnings += notices("other-face")(
                f"The weakest mechanism slides to the {self.direction}, but the study's direction "
                f"is {section.case.direction}. Give {option('region')} to keep it to one face."
            )
        left, bottom, right, top = section.bounds
        is_shallow = self.depth < SHALLOW * (np.ptp(section.ground[:, 1]) or top - bottom)
        if is_shallow and not (restriction and restriction.min_depth):
            warnings += notices("small-slide")(
                f"The mechanism is shallow: {self.depth:.2g} {unit} deep and {self.area:.3g} "
                f"{unit}2, from x = {self.extent[0]:.1f} to {self.extent[1]:.1f} {unit}. The "
                "factor is that of this slip, and a deeper slide may matter more: see "
                f"{option('min_depth')}."
            )
        for name, x, foot in (
            ("left", left, section.ground[0, 1]),
            ("right", right, section.ground[-1, 1]),
        ):
            beside = np.abs(self.mesh.corners[..., 0] - x) < 1e-5 * (right - left)
            beside &= self.mesh.corners[..., 1] < foot + 1e-5 * (right - left)  # no free face
            if self.dissipation[beside.sum(axis=1) >= 2].sum() > 0.01:
                warnings += notices("model-edge")(
                    f"The mechanism reaches the model's {name} side, which affects the factor. "
                    "Extend the section there."
                )
        span = self.mesh.corners[..., 0]
        for x in restriction.ends if restriction else ():
            near = 1e-5 * (right - left)
            beside = (span.min(axis=1) < x + near) & (span.max(axis=1) > x - near)
            # A band that comes out at the very end has little of its work beside it.
            is_at_end = np.abs(np.subtract(self.extent, x)).min() < 0.01 * np.ptp(self.extent)
            if is_at_end or self.dissipation[beside].sum() > 0.02:
                warnings.append(region_warning("mechanism", x, unit))
        return warnings

    doubts = warnings  # its name in 0.2.0


def infinite_slope_warnings(
    section: CrossSection, cells: Cells, soils: Batch, factor: float, restriction: Restriction
) -> list[str]:
    """A face with no cohesion fails as an infinite slope, at F = tan(phi) / tan(slope) or less.

    No element is thin enough for that slip, so a mesh overestimates the factor of such a face.
    """
    ground = section.ground
    run, rise = np.repeat(np.diff(ground, axis=0), len(_ALONG), axis=0).T
    x, y = (ground[:-1, None] + _ALONG[:, None] * np.diff(ground, axis=0)[:, None]).reshape(-1, 2).T
    x, y = x + 1e-6 * np.sign(rise), y - 1e-6  # into the soil
    material = section.strata.material_at(x, y)
    cohesion, tan_phi = Points(section, cells, material, x, y).strength(soils.sample(0), 0)
    infinite_slope = np.full(len(x), np.inf)
    loose = (cohesion == 0) & (rise != 0) & (x > restriction.left) & (x < restriction.right)
    np.divide(tan_phi * np.abs(run), np.abs(rise), out=infinite_slope, where=loose)
    worst = infinite_slope.argmin()
    if infinite_slope[worst] >= 0.97 * factor:
        return []
    return notices("small-slide")(
        f"The face of {section.materials[material[worst]].name} near x = {x[worst]:.1f} "
        f"{section.units.length} has no cohesion, and its surface slides at a factor of "
        f"{infinite_slope[worst]:.3f} or less. That slip is too thin for the mesh, so the factor "
        "here is that of a deeper one."
    )
