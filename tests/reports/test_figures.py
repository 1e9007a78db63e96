"""The figures as Python calls."""

import re
from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import slopewise
from slopewise import InputError, reports
from slopewise.reliability.typical_failures import typical_failures
from slopewise.reports import figures
from slopewise.reports.figures.cross_section import FILLS
from slopewise.reports.figures.design import OUTCOMES
from slopewise.reports.figures.rock import wedge_corners
from tests.reports.answers import slope

# name: (the kind of result, whether the call takes the study, whether it takes the result)
CALLS = {
    "section": ("awkward", True, False),
    "mechanism": ("fs", True, True),
    "importance": ("field", True, True),
    "distribution": ("dam", False, True),
    "surrogate": ("dam", False, True),
    "sensitivities": ("wedge", False, True),
    "design_point": ("form", True, True),
    "modes": ("wedge", False, True),
    "wedge_plan": ("wedge", True, False),
    "sweep": ("sweep", False, True),
    "comparison": ("methods", False, True),
    "equivalence": ("design", False, True),
    "domains": ("design", False, True),
}
# Machado, Oliveira and Fernandes (2009), on linear RGB: protan, deutan and tritan vision.
VISIONS = [
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.mostly_slow(13)
@pytest.mark.parametrize("name", CALLS)
def test_each_call_draws_on_the_axes_given(written, name):
    kind, *takes = CALLS[name]
    arguments = [each for each, taken in zip(written(kind), takes, strict=False) if taken]
    ax = Figure().add_subplot()
    assert getattr(figures, name)(*arguments, ax=ax) is ax
    assert ax.has_data() and ax.get_xlabel()
    assert (ax.get_aspect() == 1) >= ax.get_xlabel().endswith(("x (m)", "crest (m)"))


def test_new_axes_show_in_a_notebook():
    assert figures.section(slope(10)).figure._repr_png_().startswith(b"\x89PNG")


def test_a_report_neither_follows_nor_changes_the_users_settings(written):
    study, result, _ = written("sweep")
    usual = reports.report(study, result).html
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        before = matplotlib.rcParams.copy()
        assert reports.report(study, result).html == usual
        assert matplotlib.rcParams.copy() == before


def test_the_circle_is_in_the_same_soil_as_the_mechanism(written):
    study, result, _ = written("dam")
    (u,) = typical_failures(result, 1)
    factors = [result.likely_failure, study.analyse(u, solver="bishop")]
    expected = [f"{each.factor_of_safety:.3f}" for each in factors]
    assert [text.split()[-1] for text in labels(figures.mechanism(study, result))] == expected
    one = study.analyse(u, elements=60)
    assert len(labels(figures.mechanism(study, one))) == 1  # its soil is not known
    assert labels(figures.mechanism(study, one, u=u))[1].endswith(expected[1])


def test_a_long_section_is_cut_to_its_slide():
    study = slope(10, polygon=[[0, 0], [400, 0], [400, 5], [220, 5], [200, 15], [0, 15]])
    result = study.factor_of_safety(solver="bishop", circle="215,30,26")
    left, right = figures.mechanism(study, result).get_xlim()
    assert 140 < left < 190 and 230 < right < 280


def test_the_distribution_passes_through_the_probability(written):
    result = written("awkward")[1]
    ax = figures.distribution(result)
    assert ax.get_yscale() == "log"
    found = np.interp(1, *ax.lines[0].get_data())
    assert found == pytest.approx(result.probability_of_failure, rel=0.05)


def test_a_field_is_drawn_where_it_lies(written):
    study = written("field")[0]
    u = np.random.default_rng(0).standard_normal(study.dimension)
    (image,) = figures.field(study, u, "clay.cohesion").images
    assert np.array_equal(image.get_array(), study.realisation(u)["clay.cohesion"].values)
    assert image.origin == "lower" and image.get_extent() == pytest.approx([0, 30, 0, 15])
    with pytest.raises(InputError, match=re.escape("Did you mean 'clay.cohesion'")):
        figures.field(study, u, "clay.cohesoin")


def test_correlated_inputs_shares_do_not_depend_on_their_order():
    table = slopewise.load("rock-plane").table
    pair = ["lower_block.cohesion", "lower_block.friction_angle"]
    study = slopewise.Study(table, correlations=[{"between": pair, "rho": -0.7}])
    result = study.probability_of_failure(method="form")
    ax = figures.design_point(study, result)
    names = [text.get_text() for text in ax.get_yticklabels()]
    shares = dict(zip(names, (bar.get_width() for bar in ax.patches), strict=True))
    # At the design point z is parallel to R times the gradient in z, whatever factors R.
    variables = study.subject.variables
    gradient = np.linalg.solve(variables.rho, variables.correlated(result.design_point[None])[0])
    expected = 100 * gradient**2 / (gradient @ gradient)
    assert [shares[name] for name in variables.names] == pytest.approx(expected, abs=0.5)


def test_the_wedge_has_the_dips_and_ground_that_were_given():
    quantities = slopewise.load("rock-wedge").subject.quantities
    means = {name: each.mean for name, each in quantities.items()} | {"upper_slope_angle": 10}
    _, one, two, apex = wedge_corners(means)
    planes = [np.cross(one, apex), np.cross(two, apex), np.cross(one, two)]
    planes.append(np.cross(one - apex, two - apex))
    dips = [np.degrees(np.arccos(abs(normal[2]) / np.linalg.norm(normal))) for normal in planes]
    assert dips == pytest.approx([50, 48, 70, 10])


@pytest.mark.parametrize("name", ["surrogate", "modes", "distribution", "sensitivities"])
def test_a_result_that_lacks_the_data_says_so(written, name):
    with pytest.raises(InputError, match="nothing to draw"):
        getattr(figures, name)(written("form")[1])


@pytest.mark.parametrize("colours", [FILLS, OUTCOMES.values()])
@pytest.mark.parametrize("vision", VISIONS)
def test_fills_stay_apart_for_colour_blind_readers(colours, vision):
    def lab(colour):
        seen = np.clip(np.array(vision) @ np.array(to_rgb(colour)) ** 2.2, 0, 1)
        to_xyz = [[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]]
        x, y, z = np.cbrt(to_xyz @ seen)
        return np.array([116 * y, 500 * (x - y), 200 * (y - z)])

    assert min(np.linalg.norm(lab(a) - lab(b)) for a, b in combinations(colours, 2)) > 15
