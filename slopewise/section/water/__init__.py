"""The kinds of water, one to a file. A solver knows only what this package itself exports."""

from slopewise.section.water.head_field import FLOW_ARRAYS
from slopewise.section.water.protocol import SHIFT, Response, Water
from slopewise.section.water.ratio import WEIGHT_SHARE

# The arrays of a sample that set its pore pressure or suction, other than through its weight.
PRESSURE_ARRAYS = (*FLOW_ARRAYS, "tan_phi_b", "b_bar")

__all__ = ["PRESSURE_ARRAYS", "SHIFT", "WEIGHT_SHARE", "Response", "Water"]
