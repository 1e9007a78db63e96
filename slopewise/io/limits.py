"""How much input is accepted. Each limit is checked before the memory is spent."""

from slopewise.errors import InputError

MAX_STUDY_BYTES = 5 * 2**20
MAX_TABLE_BYTES = 10 * 2**20
MAX_DRAWING_BYTES = 50 * 2**20
MAX_MESH_BYTES = 50 * 2**20

MAX_MATERIALS = 500
MAX_ZONES = 2_000
MAX_VERTICES = 50_000
MAX_DRAWING_POINTS = 500_000  # on all layers, the ignored ones too
MAX_RANDOM_VARIABLES = 500
MAX_FIELD_CELLS = 1_000_000  # summed over every field
MAX_ELEMENTS = 100_000
MAX_BOUNDARIES = 200  # of seepage; also its cutoffs, and the points of each
MAX_TIMES = 10_000  # in one list
MAX_SAMPLES = 100_000_000


def require_within(count: float, limit: int, things: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"There are {count:,.0f} {things}, and the limit is {limit:,}. {remedy}")
