from dataclasses import replace

import numpy as np
import pytest

from slopewise.errors import AnalysisError, InputError
from slopewise.lem import SliceModel
from slopewise.section import Cells, Soils
from tests.lem.slopes import analyse, one_soil

SECTION = one_soil([[0, 20], [30, 20], [50, 10], [80, 10]])
CELLS = Cells.uniform(SECTION)
MEAN = Soils.mean(SECTION, CELLS)
LINE = [[20, 20], [40, 8], [55, 10]]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "spenser"}, "Did you mean 'spencer'"),
        ({"surfaces": "noncircular"}, "Did you mean 'non-circular'"),
        ({"circle": (40, 60, 10)}, "misses the ground"),
        ({"circle": (400, 20, 10)}, "misses the ground"),
        ({"circle": (40, 30, 33)}, "3 m below the base"),
        ({"circle": (70, 25, 22)}, "side of the section"),
        ({"circle": (35, 14, 8)}, "ends below the ground"),
        ({"circle": (40, 30, -5)}, "radius above 0"),
        ({"circle": (40, np.nan, 5)}, "three numbers"),
        ({"circle": (40, 30, 22), "min_depth": 1}, "no effect"),
        ({"circle": (40, 30, 22), "surface": LINE}, "Keep one"),
        ({"surface": LINE}, "circles only"),
        ({"surfaces": "non-circular"}, "circles only"),
        ({"method": "spencer", "surface": [[20, 30], [60, 30]]}, "misses the ground"),
        ({"method": "spencer", "surface": [[20, 20], [40, -2], [60, 10]]}, "below the base"),
        ({"method": "spencer", "surface": [[20, 18], [40, 8], [55, 10]]}, r"ground at \(20, 18\)"),
        ({"method": "spencer", "surface": [[20, 20], [20, 15], [55, 10]]}, "vertical part"),
        ({"method": "spencer", "surface": [[20, 20]]}, "two points"),
        ({"slices": 2}, "from 5 to 500"),
        ({"min_depth": -1}, "min_depth"),
        ({"min_depth": 25}, "thickness, 20 m"),
    ],
)
def test_construction_names_the_fault(options, words):
    with pytest.raises(InputError, match=words):
        SliceModel(SECTION, CELLS, **options)


def test_an_overhang_is_refused():
    with pytest.raises(InputError, match="overhangs"):
        analyse(one_soil([[0, 20], [30, 20], [27, 10], [50, 10]]))


@pytest.mark.parametrize(
    "cohesion", [np.ones((1, 3)), np.ones((2, 1)), np.array([[np.nan]]), np.array([[-1.0]])]
)
def test_soils_that_do_not_fit_are_refused(cohesion):
    with pytest.raises(InputError, match=r"soils\.cohesion"):
        SliceModel(SECTION, CELLS).factors(replace(MEAN, cohesion=cohesion))


@pytest.mark.parametrize("call", ["factors", "analyse"])
@pytest.mark.parametrize(
    "options",
    [{"method": "spencer", "surface": [[10, 20], [44, 2], [45, 12.5]]}, {"min_depth": 19.99}],
)
def test_no_admissible_solution_is_no_number(call, options):
    section = (
        one_soil([[0, 20], [5, 20], [50, 10], [80, 10]]) if "min_depth" in options else SECTION
    )
    with pytest.raises(AnalysisError, match="no converged, admissible solution"):
        getattr(SliceModel(section, CELLS, **options), call)(MEAN)


def test_a_circle_that_cuts_two_masses_takes_the_larger_and_says_so():
    result = analyse(SECTION, circle=(55, 49.7, 40))
    assert result.surface.points[-1, 0] < 50
    assert "2 separate masses" in result.warnings[0]


def test_a_steep_exit_is_warned_of():
    loads = [{"x": [24, 30], "pressure": 2000}]
    result = analyse(one_soil([[0, 20], [80, 20]], 0, 40, loads=loads), circle=(32, 22, 8))
    assert "m_alpha" in result.warnings[0]
