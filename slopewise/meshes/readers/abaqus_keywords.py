"""What each Abaqus keyword and element type means for a plane section."""

import re

from slopewise.errors import InputError
from slopewise.meshes.readers.raw_cells import solid_error

# These make or move nodes and elements.
UNSUPPORTED = {"include", "import", "ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy"}
UNSUPPORTED |= {"imperfection", "symmetricmodelgeneration"}
# These leave the mesh alone. A study gives its own soil, supports and loads.
HARMLESS = frozenset(
    """heading preprint nset surface material density elastic porouselastic plastic mohrcoulomb
    mohrcoulombhardening druckerprager druckerpragerhardening tensioncutoff clayplasticity
    permeability sorption porousbulkmoduli damping depvar usermaterial expansion conductivity
    specificheat orientation sectioncontrols hourglassstiffness amplitude physicalconstants
    initialconditions boundary step endstep static geostatic soils dynamic controls dload dsload
    cload sflow dsflow dflow field temperature restart output nodeoutput elementoutput
    contactoutput energyoutput elprint nodeprint elfile nodefile print monitor""".split()  # noqa: SIM905
)

_SOLID = re.compile(r"[A-Z]*C3D|SC\d")
_AXISYMMETRIC = re.compile(r"[A-Z]*AX")
# Meshers also write plane cells as shells, membranes and rigid facets.
_PLANE = re.compile(r"(?:CPEG?|CPS|[A-Z]*C2D|D?S|STRI|M3D|SFM3D|R3D)([346789])")


def node_count(kind: str, by_meshio: bool) -> int | None:
    """An element type's number of nodes. It is None for one that is not soil, such as a beam."""
    if _SOLID.match(kind):
        raise solid_error(kind)
    if by_meshio and kind == "CAX4P":  # its name for any quadrilateral
        return 4
    if _AXISYMMETRIC.match(kind):
        raise InputError(
            f"{kind} elements are axisymmetric, and a slope is solved in plane strain. If that "
            "suits this section, change the type to CPE."
        )
    return int(plane[1]) if (plane := _PLANE.match(kind)) else None
