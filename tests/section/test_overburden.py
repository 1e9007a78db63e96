import numpy as np

from slopewise.section.cells import Overburden


def test_soil_is_wet_up_to_the_level_of_its_own_point():
    """Point 0 lies under cell 0, from 0 to 2, and cell 1, from 2 to 5. Point 1 has only cell 1."""
    point, cell, bottom, top = np.array([[1, 0, 0], [1, 1, 0], [3, 2, 0], [5, 5, 2]])
    pieces = Overburden(point, cell, np.zeros(3, bool), bottom * 1.0, top * 1.0, (2, 2))
    dry_then_wet = pieces.matrix_under(np.array([3.0, 1.0])).toarray()
    assert dry_then_wet.tolist() == [[0, 2, 2, 1], [0, 2, 0, 0]]
