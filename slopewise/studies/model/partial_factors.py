"""Design values: each input's characteristic value, times or over its partial factor.

    action_d = gamma action_k,    c_d = c_k / gamma,    tan(phi_d) = tan(phi_k) / gamma

after EN 1997-1:2004, 2.4.6. The design values are written into the study's own tables, so a solver
sees a study like any other, with nothing random.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import key_error
from slopewise.io.limits import MAX_VARIABLE_LOADS
from slopewise.io.study_file.build_section import build_section
from slopewise.io.study_file.factor_schema import SETS, PartialFactorsTable
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.quantities import Quantity, with_quantities
from slopewise.io.study_file.read_geometry import Geometry
from slopewise.io.study_file.soil_schema import SoilTable, WaterTable
from slopewise.notices import notices
from slopewise.section import Cells
from slopewise.studies.model import field_grids
from slopewise.studies.model.earthquake import KH
from slopewise.studies.model.property_map import MODEL_FACTOR, inputs_of
from slopewise.studies.model.site import Site
from slopewise.studies.model.water import StudyWater
from slopewise.units import UNIT_WEIGHT
from slopewise.variables.site_variables import SiteVariables

FRACTILE = 0.05  # of a strength that states no characteristic value


class Factored(NamedTuple):
    """One input. Where it varies in space, its values are means over its material."""

    name: str
    unit: str
    characteristic: float | None
    factor: float
    design: float | None
    varies: bool = False


@dataclass(frozen=True, eq=False)
class Factoring:
    """A study's partial factors, and what they act on. Nothing is worked out until it is needed."""

    study: SoilTable
    materials: Mapping[str, MaterialTable]
    geometry: Geometry
    site: Site

    def __post_init__(self) -> None:
        if len(self.variable_loads) > MAX_VARIABLE_LOADS:
            raise key_error(
                f"loads has {len(self.variable_loads)} variable loads. Partial factors try each "
                f"with and without every other, so the limit is {MAX_VARIABLE_LOADS}. Mark the "
                "lasting ones with permanent = true, or share the rest among several cases."
            )

    @property
    def name(self) -> str | None:
        return given if isinstance(given := self.study.partial_factors, str) else None

    @cached_property
    def factors(self) -> PartialFactorsTable:
        given: Any = self.study.partial_factors
        return PartialFactorsTable(**SETS[self.name]) if self.name else given

    @property
    def factors_in_use(self) -> dict[str, float]:
        return self.factors.model_dump(exclude=None if self.study.supports else {"support"})

    @property
    def required_factor(self) -> float:
        return self.study.required_factor or 1.0

    @property
    def variable_loads(self) -> list[int]:
        """Their numbers, from 1."""
        return [number for number, load in enumerate(self.study.loads, 1) if not load.permanent]

    @property
    def divisor(self) -> float:
        """What the solver's factor of safety is still to be divided by.

        No properties give a Hoek-Brown envelope over a factor. So the solver is given that envelope
        whole, and every other design strength times the factor, which is the same problem.
        """
        has_rock = any(each.model == "hoek-brown" for each in self.materials.values())
        return self._of_curves if has_rock else 1.0

    @property
    def identity(self) -> tuple[Any, ...]:
        """What a check depends on, besides its section on design values."""
        fields = [each.entries for each in self.water.site.fixed_fields]
        factors = self.name, self.factors_in_use, self.required_factor
        return *factors, self.variable_loads, list(self.values()), fields

    def values(self) -> Iterator[Factored]:
        units, section = self.site.section.units, self.site.section
        for name, each in self.site.inputs.items():
            if name in (MODEL_FACTOR, KH):
                continue
            values = self._characteristic(name)
            if varies := name in self.site.varying:
                inside = field_grids.inside(section, each.material or 0, self.site.grid(name))
                values = values[inside.ravel()] if inside.any() else values
            means = float(values.mean()), float(self._design(name, values).mean())
            unit, factor = units.symbol(each.quantity.unit), self._factor(name) or 1.0
            yield Factored(name, unit, means[0], factor, means[1], varies)
        for name in (n for n, each in self.materials.items() if each.model == "hoek-brown"):
            yield Factored(f"{name}.envelope", "", None, self._of_curves, None)
        if section.is_wet or (section.case.crack and section.case.crack.water_fill):
            water, factor = section.case.water.unit_weight, self.factors.permanent
            yield Factored(
                "water.unit_weight", units.symbol(UNIT_WEIGHT), water, factor, factor * water
            )

    def warnings(self) -> Iterator[str]:
        if self.required_factor != 1:
            yield from notices("design", "required_factor")(
                f"required_factor is {self.required_factor:g}, and applies on top of the partial "
                "factors. Leave it out for the code's own check, which is against 1."
            )
        clays = [name for name, each in self.materials.items() if each.model == "shansep"]
        clays += ["the sheets' faces"] if any(x.friction_angle for x in self.study.supports) else []
        if self.study.supports and "support" not in self.factors.model_fields_set:
            yield from notices("design", "partial_factors")(
                "No partial factor divides the capacities of the supports, so they are taken as "
                "design values. To factor them, give partial_factors as a table with support."
            )
        if clays and self.factors.permanent != 1:
            yield from notices("design", "partial_factors")(
                f"The strength of {', '.join(clays)} grows with the factored weight above it. That "
                "cancels much of the factor on the weight. Check a set that factors strength too."
            )
        if self.divisor != 1:
            yield from notices("design", "partial_factors")(
                f"With Hoek-Brown rock, the factor of safety is divided by {self.divisor:g} after "
                "the solve. Any factor that another warning quotes is from before that."
            )

    @cached_property
    def water(self) -> StudyWater:
        """The site on design values, with its flow."""
        fields = [self.site.field_of(name, self._solved(name)) for name in self.site.varying]
        varying = {each.material for each in fields}
        cells = Cells(
            tuple(g if i in varying else None for i, g in enumerate(self.site.cells.grids))
        )
        study, materials = self._tables()
        section = build_section(study, materials, self.geometry, [])
        inputs = inputs_of(study, materials, cells)
        site = Site(section, cells, inputs, (), (), SiteVariables([]), fixed_fields=tuple(fields))
        return StudyWater.of(site)

    def _tables(self) -> tuple[SoilTable, dict[str, MaterialTable]]:
        def fixed(name: str, quantity: Quantity) -> Quantity:
            return quantity.fixed_at(float(self._solved(name).mean()))

        materials = {name: with_quantities(m, name, fixed) for name, m in self.materials.items()}
        for name, each in materials.items():
            if each.dilation_angle is not None:
                capped = min(each.dilation_angle, each.friction_angle.mean)
                materials[name] = each.model_copy(update={"dilation_angle": capped})
        keys = ("loads", "seismic", "water", "seepage", "supports")
        parts = {key: with_quantities(getattr(self.study, key), key, fixed) for key in keys}
        weight = self.factors.permanent * self.site.section.case.water.unit_weight
        parts["water"] = (parts["water"] or WaterTable()).model_copy(update={"unit_weight": weight})
        return self.study.model_copy(update=parts), materials

    def _characteristic(self, name: str) -> Floats:
        """One value, or one for each cell of a field whose mean varies."""
        each, variables = self.site.inputs[name], self.site.variables
        quantity, varies = each.quantity, name in self.site.varying
        if quantity.characteristic is not None:
            ones = np.ones(variables[name].cells if varies else 1)
            values = quantity.characteristic * variables.trends.get(name, ones)
        elif quantity.distribution and each.role == "resists":
            values = variables.fractiles(name, FRACTILE)[: None if varies else 1]
        else:
            values = self.site.means(name) if varies else np.array([quantity.mean])
        return each.clip(values)

    def _solved(self, name: str) -> Floats:
        divisor = 1.0 if self.site.inputs[name].is_active else self.divisor
        return self._design(name, self._characteristic(name), divisor)

    def _design(self, name: str, values: Floats, divisor: float = 1.0) -> Floats:
        each, factor = self.site.inputs[name], self._factor(name)
        if factor is None:
            return values
        if each.role == "drives":
            return values * factor
        if each.is_angle and factor != divisor:
            return np.degrees(np.arctan(np.tan(np.radians(values)) * divisor / factor))
        return values / (factor / divisor)

    def _factor(self, name: str) -> float | None:
        """None for an input that no partial factor acts on, such as a level of water."""
        factors, index = self.factors, self.site.inputs[name].material
        if index is not None:
            own = list(self.materials)[index]
            return self._of_material(self.materials[own]).get(name[len(own) + 1 :])
        if name.startswith("loads."):
            is_variable = int(name.split(".")[1]) in self.variable_loads
            return factors.variable if is_variable else factors.permanent
        if name.startswith("supports."):
            is_friction = self.site.inputs[name].is_angle
            return max(factors.support, factors.friction) if is_friction else factors.support
        return None

    def _of_material(self, material: MaterialTable) -> dict[str, float]:
        factors = self.factors

        def of_cohesion(plane: Any) -> float:
            has_friction = plane and plane.friction_angle and plane.friction_angle.mean
            return factors.cohesion if has_friction else factors.undrained

        undrained = "strength_ratio least_strength undrained.cohesion undrained.friction_angle"
        groups = (
            ("unit_weight saturated_unit_weight", factors.permanent),
            ("friction_angle bedding.friction_angle suction_angle", factors.friction),
            ("cohesion cohesion_gradient", of_cohesion(material)),
            ("bedding.cohesion", of_cohesion(material.bedding)),
            ("coefficient", self._of_curves),
            (undrained, factors.undrained),
        )
        return {key: factor for keys, factor in groups for key in keys.split()}

    @property
    def _of_curves(self) -> float:
        """A curved envelope has no c' and phi' of its own, so it takes the greater factor."""
        return max(self.factors.friction, self.factors.cohesion)
