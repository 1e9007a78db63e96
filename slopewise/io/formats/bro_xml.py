"""A cone sounding from the XML of the Dutch subsurface register, BRO.

Elements are found by their local names, so prefixes and versions of the schema do not matter.
"""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.formats.soundings import Sounding, measured, number
from slopewise.io.limits import MAX_FILE_READINGS, require_within

_IN_MEGAPASCALS = ("coneResistance", "correctedConeResistance", "porePressureU2")
_OTHERS = ("penetrationLength", "depth", "inclination")  # the last begins five names


def is_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def read_bro_xml(text: str, name: str) -> Sounding:
    """`name` serves if the file gives none."""
    root = _parsed(text)
    surveys = root.findall(".//{*}conePenetrometerSurvey")
    if len(surveys) != 1:
        raise InputError(
            f"The file holds {len(surveys)} cone soundings in BRO-XML. Name files that hold one "
            "each. The log of a boring has no strengths."
        )

    def first(*names: str) -> str:
        return (root.findtext("." + "".join(f"//{{*}}{each}" for each in names)) or "").strip()

    east, north, *_ = map(number, [*first("deliveredLocation", "pos").split(), "", ""])
    return Sounding(
        name=first("broId") or first("objectIdAccountableParty") or name,
        columns=_columns(surveys[0]),
        place=(east, north),
        ground_level=number(first("deliveredVerticalPosition", "offset")),
        predrilled=number(first("predrilledDepth")),
        area_ratio=number(first("coneSurfaceQuotient")),
    )


def _parsed(text: str) -> Element:
    if "<!ENTITY" in text:
        raise InputError(
            "The file defines an XML entity, which BRO-XML never does. Export it again."
        )
    try:
        # It is decoded already, whatever its declaration says.
        return ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(
            f"This is not a whole cone sounding in BRO-XML ({error}). It may be cut short."
        ) from None


def _columns(survey: Element) -> dict[str, Floats]:
    """Each row has a cell for each of the parameters, whether it was measured or not."""
    test, parameters = survey.find("{*}conePenetrationTest"), survey.find("{*}parameters")
    if test is None or parameters is None:
        raise InputError("The sounding lacks conePenetrationTest or parameters. Export it again.")
    rows = _rows(test)
    for index, cells in enumerate(rows, 1):
        if len(cells) != len(parameters):
            raise InputError(
                f"Row {index} of the values has {len(cells)} cells, and there are "
                f"{len(parameters)} parameters. Export the sounding again."
            )
    columns = {}
    for index, parameter in enumerate(parameters):
        name = parameter.tag.rpartition("}")[2]
        is_measured = (parameter.text or "").strip().lower() in ("ja", "true", "1")
        if is_measured and name.startswith(_IN_MEGAPASCALS + _OTHERS):
            size = 1000.0 if name in _IN_MEGAPASCALS else 1.0
            columns[name] = size * measured([cells[index] for cells in rows])
    return columns


def _rows(test: Element) -> list[list[str]]:
    encoding = test.find(".//{*}TextEncoding")
    stated = {} if encoding is None else encoding.attrib
    block, token = stated.get("blockSeparator") or ";", stated.get("tokenSeparator") or ","
    point, text = stated.get("decimalSeparator") or ".", test.findtext(".//{*}values") or ""
    require_within(text.count(block), MAX_FILE_READINGS, "rows", "Thin the sounding.")
    rows = filter(str.strip, text.split(block))
    return [[cell.replace(point, ".") for cell in row.strip().split(token)] for row in rows]
