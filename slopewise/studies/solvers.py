"""The slope model that a study's options ask for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.meshes import Mesh
from slopewise.section import Soils
from slopewise.studies.meshing import mesh_for
from slopewise.studies.options import SLICES, Options
from slopewise.studies.slopes.soil import SoilSlope

if TYPE_CHECKING:
    from slopewise.fem import FiniteElementModel, Search
    from slopewise.lem import SliceModel

ELEMENTS = 1500
ADAPTED_ELEMENTS = 2000


@dataclass(frozen=True, eq=False)
class FiniteElementSolver:
    """Finite elements. The mesh is made when the model is first needed."""

    slope: SoilSlope
    search: "Search"
    elements: int = ELEMENTS
    adapt: bool = False
    mesh: Mesh | None = None
    name = "fem"

    @cached_property
    def model(self) -> "FiniteElementModel":
        from slopewise.fem import FiniteElementModel

        slope = self.slope
        mesh = self.mesh or slope.mesh or mesh_for(slope.section, self.elements)
        return FiniteElementModel(slope.section, slope.cells, mesh, self.search)

    @property
    def subject(self) -> str:
        imported = " on an imported mesh" if self.slope.mesh else ""
        return f"the {self.search.name} search of finite elements{imported}"

    @property
    def is_direct(self) -> bool:
        return self.search.name == "direct"

    @property
    def noise(self) -> float:
        """How far a factor near 1 may be from a smooth function of the inputs."""
        width = self.search.tolerance or (1e-3 if self.is_direct else 5e-3)
        return width / 5 if self.is_direct else width

    @property
    def chunk(self) -> tuple[int, int]:
        from slopewise.simd import WIDTH

        # Long chunks keep the lanes full; short ones keep Ctrl-C and the progress bar prompt.
        rounds = 12 if self.is_direct else 3
        return WIDTH, WIDTH * int(np.clip(rounds * ELEMENTS // len(self.model.mesh), 1, rounds))

    @property
    def uses_davis(self) -> bool:
        return self.is_direct and any(
            m.dilation_angle is not None
            and (m.dilation_angle < m.friction_angle or self._is_random(m.name))
            for m in self.slope.section.materials
        )

    def factors(self, soils: Soils) -> Floats:
        return self.model.factors(soils)

    def with_search(self, **settings: Any) -> "FiniteElementSolver":
        from slopewise.fem import Search

        return replace(self, search=Search(**settings), mesh=self.model.mesh)

    def warnings(self) -> list[str]:
        notes = []
        if self.slope.section.crack:
            notes.append("The tension crack is for slices only: finite elements leave it out.")
        if self.uses_davis:
            notes.append(
                "Dilation is below the friction angle, so the direct search uses Davis's reduced "
                "strengths, which are conservative. Sifting and bisection use the true flow rule."
            )
        return notes

    def coarseness_warnings(self) -> list[str]:
        """Two Gauss points a side cannot follow a field that changes within one element."""
        mesh, notes = self.model.mesh, []
        for index, material in enumerate(self.slope.section.materials):
            scale = min(self.slope.scales.get(material.name, [np.inf]))
            areas = mesh.areas[mesh.material == index]
            if len(areas) and (size := np.sqrt(np.median(areas))) > scale / 2:
                notes.append(
                    f"The elements in {material.name} are about {size:.2g} m across, too coarse "
                    f"for its scale of fluctuation of {scale:g} m. Use --elements "
                    f"{len(mesh) * (2 * size / scale) ** 2 * 1.1:.0f} or more."
                )
        return notes

    def _is_random(self, material: str) -> bool:
        return f"{material}.friction_angle" in self.slope.inputs


@dataclass(frozen=True, eq=False)
class SliceSolver:
    slope: SoilSlope
    name: str
    model: "SliceModel"
    noise = 1e-4

    @property
    def subject(self) -> str:
        return f"the {self.name} solver"

    @property
    def chunk(self) -> tuple[int, int]:
        return 8, int(np.clip(2**21 // self.slope.cells.count // 8 * 8, 8, 512))

    def factors(self, soils: Soils) -> Floats:
        return self.model.factors(soils)


Solver = FiniteElementSolver | SliceSolver


def choose_solver(
    slope: SoilSlope, options: Options, default: str = "fem", elements: int = ELEMENTS
) -> Solver:
    name = options.take("solver", default)
    if name != "fem":
        from slopewise.lem import SliceModel

        settings = options.take_present(SLICES)
        return SliceSolver(
            slope, name, SliceModel(slope.section, slope.cells, method=name, **settings)
        )

    from slopewise.fem import Search

    search = options.take("search", "direct")
    limits = [] if search == "direct" else ["max_iterations", "displacement_tolerance"]
    solver = FiniteElementSolver(
        slope, Search(name=search, **options.take_present(["tolerance", *limits]))
    )
    return solver if slope.mesh else replace(solver, **_meshing(options, search, elements))


def _meshing(options: Options, search: str, elements: int) -> dict[str, Any]:
    adapt = options.take("adapt") or False
    if adapt and search != "direct":
        raise InputError(
            f"--adapt follows the direct search's mechanism, and cannot use --search {search}. "
            "Leave out one of the two."
        )
    elements = options.take("elements", ADAPTED_ELEMENTS if adapt else elements)
    return {"adapt": adapt, "elements": elements}
