from dataclasses import replace

import numpy as np

from slopewise.fem import FiniteElementModel, Search
from slopewise.fem.lane_scheduler import run_searches
from slopewise.fem.viscoplasticity.elasticity import Elasticity
from slopewise.fem.viscoplasticity.iteration import Trial, Viscoplastic
from slopewise.meshes import generate
from slopewise.section import Cells, Soils
from tests.sections import section_of


def model_of(section, elements=150, triangles=False, cells=None, **search):
    cells = cells or Cells.uniform(section)
    mesh = generate(section, elements, triangles=triangles)
    return FiniteElementModel(section, cells, mesh, Search(**search)), Soils.mean(section, cells)


def factor_of(section, elements=150, **search):
    model, soils = model_of(section, elements, **search)
    return model.factors(soils)[0]


def with_materials(section, **values):
    return replace(section, materials=tuple(replace(m, **values) for m in section.materials))


def one_soil(polygon, cohesion, friction_angle, unit_weight=20, **table):
    soil = {"unit_weight": unit_weight, "cohesion": cohesion, "friction_angle": friction_angle}
    zones = [{"material": "soil", "polygon": polygon}]
    return section_of({"materials": {"soil": soil}, "zones": zones} | table)


def scattered(soils, count, seed=0):
    cohesion, tan_phi = np.exp(
        0.4 * np.random.default_rng(seed).normal(size=(2, count, soils.cohesion.size))
    )
    return replace(
        soils, count=count, cohesion=soils.cohesion * cohesion, tan_phi=soils.tan_phi * tan_phi
    )


def trials(model, soils, factors, most_iterations=500, settled=1e-4):
    """The outcome of one viscoplastic trial at each factor."""
    sample = model.loading.sample(soils, 0, 1)
    tan_psi = np.full(
        model.layout.points, np.tan(np.radians(model.section.materials[0].dilation_angle))
    )

    def one(factor):
        return (yield Trial(sample, tan_psi, factor))

    elasticity = Elasticity(model.layout, model.section.materials)
    engine = Viscoplastic(model.layout, elasticity, most_iterations, settled)
    return run_searches(engine, map(one, factors))
