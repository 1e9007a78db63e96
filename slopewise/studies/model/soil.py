"""A soil slope and its random inputs: standard normals to batches of samples."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.errors import InputError, key_error, suggestion, within
from slopewise.io.study_file.build_section import build_section
from slopewise.io.study_file.quantities import Quantity, build_variables
from slopewise.io.study_file.read_ground import read_ground
from slopewise.io.study_file.read_readings import read_readings
from slopewise.io.study_file.soil_schema import FieldsTable, SoilTable
from slopewise.io.study_file.updating_schema import ReachTable
from slopewise.io.study_file.validation import validate
from slopewise.meshes.mesh import Mesh
from slopewise.notices import Notice, reading
from slopewise.section import Batch, Cells, CrossSection, mean_batch
from slopewise.section.facing import faces_of
from slopewise.section.small_faces import has_small_faces
from slopewise.section.water.given import PorePressure
from slopewise.studies.model import field_grids
from slopewise.studies.model.earthquake import Earthquake, is_of_shaking
from slopewise.studies.model.identity import section_inputs
from slopewise.studies.model.partial_factors import Factoring
from slopewise.studies.model.past import Past
from slopewise.studies.model.priors import with_priors
from slopewise.studies.model.property_map import (
    MODEL_FACTOR,
    Input,
    inputs_of,
    model_factor_of,
    shaking_of,
)
from slopewise.studies.model.protocol import Details, FieldValues
from slopewise.studies.model.reach import checked_reach
from slopewise.studies.model.site import Site
from slopewise.studies.model.water import FLOW_INPUTS, Flows, StudyWater
from slopewise.studies.model.water_warnings import overtopping_warnings, solved_flow_warnings
from slopewise.studies.model.wide_scatter import scatter_warnings
from slopewise.studies.runs.identity import Identity
from slopewise.units import System
from slopewise.variables.hazard_table import rare_hazards
from slopewise.variables.predictive_variables import uncertain_in
from slopewise.variables.site_variables import SiteVariables

LARGE_OUTLINE = 100  # in a smaller section, rounding never lost the base from a search


@dataclass(frozen=True, eq=False, kw_only=True)
class SoilSlope:
    """Everything in a soil study's file. `u` is standard normals, (samples, dimension)."""

    kind = "soil"

    title: str
    section: CrossSection = field(repr=False)  # at mean values
    cells: Cells = field(repr=False)
    variables: SiteVariables
    site: Site = field(repr=False)
    inputs: dict[str, Input] = field(repr=False)  # the random ones, by name
    scales: dict[str, tuple[float, float]]  # the smallest, for each material that has fields
    mesh: Mesh | None = field(repr=False)  # if the study imports one
    analysis: dict[str, Any]
    warnings: tuple[str, ...]
    has_files: bool = False  # whether any of it comes from a drawing, table or mesh
    water: StudyWater = field(repr=False)
    is_ready: bool = True  # not until `with_water` has solved any flow, and any mean fields
    factoring: Factoring | None = field(default=None, repr=False)  # if it has partial factors
    is_factored: bool = False  # whether it holds their design values
    past: Past = field(default=Past(), repr=False)
    reach: ReachTable | None = None
    earthquake: Earthquake | None = field(default=None, repr=False)

    @classmethod
    def from_table(
        cls,
        table: Mapping[str, Any],
        source: str = "study",
        folder: Path | None = None,
        has_cases: bool = False,
    ) -> "SoilSlope":
        """`source` names the study in messages, and other files are looked for in `folder`.

        The materials of a file that `has_cases` may hold random keys that only another case reads.
        """
        study = validate(SoilTable, table, source)
        with within(source):
            title = study.title or Path(source).stem
            return cls._build(study, title, Path(folder or "."), has_cases)

    @classmethod
    def _build(cls, study: SoilTable, title: str, folder: Path, has_cases: bool) -> "SoilSlope":
        notes: list[str] = []
        materials, geometry, idle = read_ground(study, folder, has_cases, notes)
        section = build_section(study, materials, geometry, notes)
        with reading("fields", "cell-size", notes):
            cells, scales = field_grids.cells_of(section, materials, study.fields, notes)
        earthquake = None
        if study.earthquake:
            about = study.correlations, study.system, folder
            earthquake = Earthquake.of(study.earthquake, *about, notes)
        inputs = (
            inputs_of(study, materials, cells) | model_factor_of(study) | shaking_of(earthquake)
        )
        fields = field_grids.fields_of(inputs, cells, study.fields or FieldsTable())
        variables = build_variables(
            {name: each.quantity for name, each in inputs.items()},
            [
                x
                for x in study.correlations
                if idle.isdisjoint(x.between) and not (earthquake and is_of_shaking(x))
            ],
            fields,
        )
        notes += field_grids.truncation_warnings(fields)
        readings = read_readings(study, materials, section, folder, notes)
        with reading("readings", "readings", notes):
            site = Site.of(
                section, cells, inputs, readings, variables, [x.of for x in study.priors]
            )
            notes += site.warnings()
        site = replace(site, variables=with_priors(site, study.priors, idle))
        own = [name for name, each in inputs.items() if each.material is not None]
        notes += scatter_warnings({n: each.quantity for n, each in inputs.items()}, variables, own)
        notes += overtopping_warnings(section, inputs)
        factoring = Factoring(study, materials, geometry, site) if study.partial_factors else None
        return cls(
            title=title,
            section=section,
            cells=cells,
            variables=site.variables,
            site=site,
            inputs={name: inputs[name] for name in variables.names},
            scales=scales,
            mesh=geometry.mesh,
            analysis=study.analysis,
            warnings=tuple(notes),
            has_files=isinstance(study.materials, str) or geometry.has_files,
            water=StudyWater.of(site),
            is_ready=not (section.case.is_computed or site.varies),
            factoring=factoring,
            past=Past(tuple(study.observations), study.persistence),
            reach=checked_reach(study, site.variables) if not site.refusal else None,
            earthquake=earthquake,
        )

    @property
    def shown(self) -> "SoilSlope":
        return self

    @cached_property
    def has_random_flow(self) -> bool:
        return any(each.arrays[0] in FLOW_INPUTS for each in self.inputs.values())

    def with_water(self, time: float | None = None) -> "SoilSlope":
        """Ready to solve: with its mean fields, and its water at mean values at this time."""
        if self.is_ready:
            return self
        section = replace(self.section, mean_fields=self.site.mean_fields)
        if section.case.is_computed:
            section = section.under(water=self.water.at(time or 0.0), time=time)
        warnings = (*self.warnings, *solved_flow_warnings(self.water, section, time or 0.0))
        return replace(self, section=section, warnings=warnings, is_ready=True)

    def sharing(self, flows: Flows) -> "SoilSlope":
        """The same slope, which looks among these flows for its own, and adds it to them."""
        return replace(self, water=replace(self.water, flows=flows))

    def on_design_values(self) -> "SoilSlope":
        """The slope whose means are its design values. Without partial factors it is this one."""
        if not self.factoring or self.is_factored:
            return self
        site = (water := replace(self.factoring.water, flows=self.water.flows)).site
        slope = replace(
            self.warned(*self.factoring.warnings()),
            section=site.section,
            cells=site.cells,
            variables=site.variables,
            site=site,
            inputs={},
            scales={},
            water=water,
            is_ready=not (site.section.case.is_computed or site.varies),
            is_factored=True,
        )
        if not (source := self.section.case.water.source):
            return slope
        if self.factoring.factors.permanent != 1:
            raise key_error(
                "partial_factors multiply the weight of water, and cannot reach the given source "
                "of pore pressure. Use a set whose permanent factor is 1."
            )
        return replace(slope.with_pore_pressure(source), warnings=slope.warnings)

    def without_loads(self, numbers: Collection[int]) -> "SoilSlope":
        """They count from 1, as in the study file, whichever were left out before."""
        actions = enumerate(self.site.section.case.actions, 1)
        kept = tuple(each for number, each in actions if number not in numbers)
        return replace(self, section=self.section.under(actions=kept)) if numbers else self

    @property
    def divisor(self) -> float:
        """What a solver's factor of safety is still to be divided by."""
        return self.factoring.divisor if self.factoring and self.is_factored else 1.0

    def warned(self, *notes: str) -> "SoilSlope":
        return replace(self, warnings=(*self.warnings, *notes)) if notes else self

    @property
    def time(self) -> float | None:
        return self.section.case.time

    @property
    def units(self) -> System:
        return self.section.units

    @property
    def quantities(self) -> dict[str, Quantity]:
        return {name: each.quantity for name, each in self.inputs.items()}

    @cached_property
    def identity(self) -> Identity:
        """Saving a file another way leaves it alone."""
        section, mesh = self.section, self.mesh
        groups, later = section_inputs(section)
        quake = self.earthquake.identity if self.earthquake else {}
        identity = Identity.of(
            *groups,
            {
                "field_grids": self.cells.grids,
                "variables": self.variables.variables,
                "correlations": self.variables.rho.round(10).tolist(),
            },
            {"random_properties": [each.arrays for each in self.inputs.values()]},
            {
                "mesh": mesh
                and (mesh.nodes.tolist(), mesh.elements.tolist(), mesh.material.tolist())
            },
            later=later | self.site.identity | self.past.identity | quake,
        )
        return replace(identity, features=self._features())

    def _features(self) -> frozenset[str]:
        section, gradients = self.section, [n for n in self.inputs if n.endswith("_gradient")]
        has = {
            "files": self.has_files,
            "readings": self.site.readings,
            "water": section.water_lines,
            "retention": section.case.seepage and any(each.retention for each in section.materials),
            "bedrock": section.bedrock,
            "loads": section.case.loads,
            "transient": section.case.is_transient,
            "SHANSEP in a drawdown": section.case.drawdown
            and any(each.model.name == "shansep" for each in section.materials),
            "small faces": has_small_faces(section),
            "toe on the base": section.outline.length > LARGE_OUTLINE
            and (section.ground[[0, -1], 1] == section.base[[0, -1], 1]).any(),
            "face on rock": section.has_face_on_rock,
            "other faces": section.case.direction != "both" and len(faces_of(section)) > 1,
            "rare hazard": rare_hazards(self.variables),
            "random gradient": any(self.inputs[n].quantity.mean == 0 for n in gradients),
        }
        return frozenset(name for name, value in has.items() if value)

    @property
    def fingerprint(self) -> str:
        return self.identity.fingerprint

    def details(self) -> Details:
        section = self.section
        left, bottom, right, top = section.bounds
        details: Details = {
            "materials": ([material.name for material in section.materials], ""),
            "zones": (len(section.zones), ""),
            "width": (right - left, section.units.length),
            "height": (top - bottom, section.units.length),
            "direction": (section.case.direction, ""),
            "water": (section.is_wet, ""),
            "loads": (len(section.case.loads), ""),
            "kh": (section.case.seismic.kh, ""),
        }
        if section.case.seepage:
            details["seepage"] = ("transient" if section.case.seepage.times else "steady", "")
        if section.case.drawdown:
            details["drawdown"] = (section.case.drawdown.method, "")
        if section.case.seismic.kv is not None:
            details["kv"] = (section.case.seismic.kv, "")
        if section.case.is_undrained_when_shaken:
            details["undrained_when_shaken"] = (True, "")
        if section.case.supports:
            details["rows_of_supports"] = (len(section.case.supports), "")
        if self.site.readings:
            details["readings"] = (sum(map(len, self.site.used)), "")
        if self.factoring:
            details["partial_factors"] = (self.factoring.name or "the study's own", "")
        if uncertain := uncertain_in(self.variables):
            details["uncertain_statistics"] = (list(uncertain), "")
        if self.model_factor:
            details["model_factor"] = (self.model_factor.mean, "")
        if self.past.tables:
            details["observed_cases"] = (list(dict.fromkeys(x.case for x in self.past.tables)), "")
        if self.reach:
            details["reach"] = (self.reach.length, section.units.length)
        if section.bedrock:
            details["rigid_rock"] = (list(dict.fromkeys(each.name for each in section.bedrock)), "")
        details |= self.earthquake.details() if self.earthquake else {}
        return details | ({"elements": (len(self.mesh), "")} if self.mesh else {})

    def with_pore_pressure(self, source: PorePressure) -> "SoilSlope":
        if PorePressure not in type(source).__mro__ or source.describe() is None:
            raise InputError(
                "pore_pressure must be an instance of a subclass of "
                "slopewise.extensions.PorePressure, with the methods at and describe."
            )
        if self.section.case.is_computed:
            raise InputError(
                "pore_pressure takes the place of the study's own water, so it cannot be combined "
                "with [seepage] or [drawdown]. Keep one."
            )
        for name in source.reads:
            if name not in self._mean.arrays:
                raise InputError(
                    f"{type(source).__name__}.reads names '{name}', which a sample does not have. "
                    + suggestion(name, self._mean.arrays)
                )
        ratios = [m.name for m in self.section.materials if m.ru is not None or m.phreatic]
        own = "ru or phreatic" if any(m.phreatic for m in self.section.materials) else "ru"
        note = Notice(
            f"{', '.join(ratios)}: {own} takes the place of the given source of pore pressure.",
            "unused",
            "materials",
        )
        return replace(
            self,
            section=self.section.under(water=replace(self.section.case.water, source=source)),
            warnings=(*self.warnings, note) if ratios else self.warnings,
        )

    def mean_soils(self) -> Batch:
        return self._mean

    def quantile_soils(self, q: float) -> Batch:
        """One sample, with every random input at its q quantile everywhere."""
        if not 0 < q < 1:
            raise InputError(f"A quantile lies between 0 and 1, and {q:g} does not.")
        laws = {variable.name: variable.distribution for variable in self.variables.variables}
        values = {name: law.quantile([q]) for name, law in laws.items()}
        values |= {
            name: values[name] * trend[None] for name, trend in self.variables.trends.items()
        }
        return self._assemble(1, values)[0]

    def soils(self, u: Floats) -> Batch:
        """The samples, clipped to the physical range."""
        return self.soils_and_clipped(u)[0]

    def soils_of(self, values: Mapping[str, Floats]) -> Batch:
        """The batch from each random input's physical values."""
        return self._assemble(len(next(iter(values.values()))), values)[0]

    def soils_and_clipped(self, u: Floats) -> tuple[Batch, Bools]:
        return self._assemble(len(u), self.variables.solved_values(u))

    @property
    def model_factor(self) -> Quantity | None:
        return each.quantity if (each := self.site.inputs.get(MODEL_FACTOR)) else None

    def model_factors(self, u: Floats) -> Floats:
        """What each sample's factor of safety must reach."""
        if MODEL_FACTOR in self.inputs:
            return self.inputs[MODEL_FACTOR].clip(self.variables.plain_values(MODEL_FACTOR, u))
        return np.full(len(u), self.model_factor.mean if self.model_factor else 1.0)

    def realisation(self, u: Floats) -> dict[str, float | FieldValues]:
        """The physical values of one sample, u of shape (dimension,), as the solvers see them."""
        self.site.require_usable()
        result: dict[str, float | FieldValues] = {}
        for name, values in self.variables.values(np.reshape(u, (1, -1))).items():
            each = self.inputs[name]
            clipped = each.clip(values[0])
            if each.material is not None and values.ndim == 2:
                grid = self.cells.grids[each.material]
                assert grid
                inside = self.inside[each.material]
                result[name] = FieldValues(grid.x, grid.y, clipped.reshape(inside.shape), inside)
            else:
                result[name] = float(clipped)
        return result

    @cached_property
    def _mean(self) -> Batch:
        return mean_batch(replace(self.section, mean_fields=self.site.mean_fields), self.cells)

    @cached_property
    def inside(self) -> dict[int, Bools]:
        return {
            index: field_grids.inside(self.section, index, grid)
            for index, grid in enumerate(self.cells.grids)
            if grid
        }

    def _left_range(self, each: Input, values: Floats) -> Bools:
        outside = each.outside(values)
        if each.material is not None and values.shape[1] > 1:
            outside &= self.inside[each.material].ravel()
        return np.asarray(outside.any(axis=1))

    def _assemble(self, count: int, values: Mapping[str, Floats]) -> tuple[Batch, Bools]:
        means, arrays = self._mean.arrays, {}
        clipped = np.zeros((count, len(values)), dtype=bool)
        for index, (name, given) in enumerate(values.items()):
            each, x = self.inputs[name], _columns(given)
            if x.size and (x.min() < each.quantity.lower or x.max() > each.quantity.upper):
                clipped[:, index], x = self._left_range(each, x), each.clip(x)
            entries = each.entries(x)
            for array in () if name == MODEL_FACTOR else each.arrays:
                if entries.shape[1] == means[array].shape[1]:
                    arrays[array] = entries
                    continue
                if array not in arrays:
                    arrays[array] = np.repeat(means[array], count, axis=0)
                arrays[array][:, each.columns] = entries
        soils = Batch(count, {**means, **arrays})
        if self.has_random_flow and self.is_ready:
            soils = self.water.with_heads(soils, self.time or 0.0)
        return soils, clipped


def _columns(values: Floats) -> Floats:
    return values[:, None] if values.ndim == 1 else values
