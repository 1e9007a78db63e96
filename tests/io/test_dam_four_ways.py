import meshio
import numpy as np
import pytest

from slopewise import Study
from slopewise.meshes import generate
from tests.io.samples import dam, drawing, outlines, points_csv, with_file

SURVEY = np.array([4_512_000.0, 0.0])


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    folder, names = tmp_path_factory.mktemp("dam"), list(dam()["materials"])
    (folder / "dam.csv").write_text(points_csv(dam()))
    shapes = [(name, 1000 * (points + SURVEY)) for name, points in outlines(dam())]
    drawing(shapes, units=4, loose=True).saveas(folder / "dam.dxf")
    mesh = generate(Study(dam()).subject.section, 1400)
    sets = {name: [np.flatnonzero(mesh.material == index)] for index, name in enumerate(names)}
    linear_clockwise = [("quad", mesh.elements[:, 3::-1])]
    meshio.Mesh(mesh.nodes, linear_clockwise, cell_sets=sets).write(folder / "dam.inp")
    return [Study(dam()), *(Study(with_file(dam(), path)) for path in sorted(folder.iterdir()))]


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["bishop", "fem"])
def test_polygons_points_a_drawing_and_a_mesh_agree(studies, solver):
    options = {"solver": solver} | ({"mesh_tolerance": 0.02} if solver == "fem" else {})
    factors = [study.factor_of_safety(**options).factor_of_safety for study in studies]
    assert len(factors) == 4
    assert max(factors) / min(factors) < 1.01
