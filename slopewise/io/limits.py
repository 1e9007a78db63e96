"""How much input is accepted. Each limit is checked before the memory is spent."""

from slopewise.errors import InputError

MAX_STUDY_BYTES = 5 * 2**20
MAX_TABLE_BYTES = 10 * 2**20
MAX_DRAWING_BYTES = 50 * 2**20
MAX_MESH_BYTES = 50 * 2**20
MAX_SITE_BYTES = 30 * 2**20  # of an AGS4, GEF or BRO-XML file
MAX_RECORD_BYTES = 10 * 2**20
MAX_UNPACKED_BYTES = 30 * 2**20  # of a workbook

MAX_VENDOR_BYTES = 500 * 2**20  # of another program's file, as it is saved
MAX_VENDOR_MEMBERS = 50_000  # in its zip
MAX_MEMBER_BYTES = 100 * 2**20  # of one of those, unpacked
MAX_VENDOR_UNPACKED = 1000 * 2**20  # of all those that are read
MAX_XML_BYTES = 20 * 2**20
MAX_JSON_BYTES = 30 * 2**20
MAX_XML_TAGS = 1_000_000
MAX_ANALYSES = 500  # in one such file, with each step of time
MAX_XML_DEPTH = 60

MAX_POINT_VALUES = 200_000  # in a table of pore pressures, or of a property
MAX_REFERENCE_LINES = 50
MAX_MATERIALS = 500
MAX_ZONES = 2_000
MAX_VERTICES = 50_000
MAX_DRAWING_POINTS = 500_000  # on all layers, the ignored ones too
MAX_RANDOM_VARIABLES = 500
MAX_FIELD_CELLS = 1_000_000  # summed over every field
MAX_ELEMENTS = 100_000
MAX_BOUNDARIES = 200  # of seepage; also its cutoffs, and the points of each
MAX_TIMES = 10_000  # in one list
MAX_TABLE_COLUMNS = 1_000  # of a workbook
MAX_SITE_FILES = 200  # in one [[readings]]; also the number of those tables
MAX_FILE_READINGS = 200_000  # in one sounding, or one group of an AGS4 file
MAX_READINGS = 3_000  # that a study uses, after soundings are averaged
MAX_BORING_READINGS = 400  # depths in one that is proposed
MAX_UNCERTAIN_READINGS = (
    1_200  # of one field whose scales are uncertain, since each has nine models
)
MAX_UNCERTAIN_CELLS = 3_000  # of such a field, if it needs a dense factor
MAX_SUPPORTS = 200  # rows, in all the tables together
MAX_MESHED_SUPPORTS = 100  # for finite elements, where each row takes about 100 triangles
MAX_RECORDS = 200  # of one earthquake
MAX_RECORD_SAMPLES = 200_000  # in one record
MAX_SUITE_SAMPLES = 5_000_000  # in all the records together
MAX_OBSERVATIONS = 12
MAX_PIEZOMETERS = 200  # in one observation
MAX_GRID_POINTS = 1_000  # of a sweep of several numbers
MAX_CASES = 200
MAX_PARAMETERS = 1_000
MAX_EXPRESSION_LENGTH = 500  # characters
MAX_EXPRESSION_DEPTH = 40  # operations within one another
MAX_EXPONENT = 100
MAX_VARIABLE_LOADS = 6  # under partial factors, which try each with and without every other
MAX_SAMPLES = 100_000_000


def require_within(count: float, limit: int, things: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"There are {count:,.0f} {things}, and the limit is {limit:,}. {remedy}")
