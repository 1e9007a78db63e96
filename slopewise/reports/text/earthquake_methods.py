"""How a displacement was found, with its sources."""

from collections.abc import Iterator
from typing import Any

from slopewise.studies.model.earthquake import earthquake_of
from slopewise.studies.model.protocol import Slope

_JOURNAL = "Journal of Geotechnical and Geoenvironmental Engineering"
SOURCES = {
    "Bray and Macedo (2019)": f"{_JOURNAL} 145(12)",
    "Bray and Travasarou (2007)": f"{_JOURNAL} 133(4)",
    "Duncan, Wright and Brandon (2014)": "Soil Strength and Slope Stability, second edition, Wiley",
    "Jibson (2007)": "Engineering Geology 91",
    "Makdisi and Seed (1978)": "Journal of the Geotechnical Engineering Division 104(7)",
    "Newmark (1965)": "Géotechnique 15(2)",
    "Rathje and Bray (1999)": "Canadian Geotechnical Journal 36(1)",
    "Rathje and Saygili (2009)": (
        "Bulletin of the New Zealand Society for Earthquake Engineering 42(1)"
    ),
    "Saygili and Rathje (2008)": f"{_JOURNAL} 134(6)",
}
_FLEXIBLE = "The slide is a linear shear beam in its first mode."
_REGRESSION = "The displacement is lognormal, by the regression of"
STEPS = {
    "rigid": "The slide is the rigid block of Newmark (1965), and slips downhill only.",
    "decoupled": f"{_FLEXIBLE} Its response drives a rigid block, after Makdisi and Seed (1978).",
    "coupled": f"{_FLEXIBLE} Its slip limits its response, after Rathje and Bray (1999).",
    "bray-travasarou-2007": f"{_REGRESSION} Bray and Travasarou (2007).",
    "bray-macedo-2019": f"{_REGRESSION} Bray and Macedo (2019).",
    "jibson-2007": f"{_REGRESSION} Jibson (2007), for a rigid slide.",
    "saygili-rathje-2008": f"{_REGRESSION} Saygili and Rathje (2008), for a rigid slide.",
    "rathje-saygili-2009": f"{_REGRESSION} Rathje and Saygili (2009), for a rigid slide.",
    "slip": (
        "The displacement is horizontal, and is an index of damage. It leaves out liquefaction, "
        "softening, settlement and vertical shaking."
    ),
    "bounded kh": "Each bound's cone program gives the critical kh directly, as its optimum.",
    "equivalent kh": (
        "A slope slides too far exactly when it fails at the kh that is equivalent to the shaking "
        "and the allowable displacement. Each sample draws that coefficient, as earthquake.kh. "
        "Failure with no earthquake has a run of its own, and is included."
    ),
    "undrained earthquake": (
        "Under shaking, a soil with an undrained envelope takes its strength from the static "
        "stresses on each surface, in the two stages of Duncan, Wright and Brandon (2014)."
    ),
}


def keys_of_earthquake(slope: Slope, result: Any) -> Iterator[str]:
    is_displacement = result.command() == "displacement"
    if "mesh_tolerance" in result.options and (
        is_displacement or result.options.get("critical_kh")
    ):
        yield "bounded kh"
    if (earthquake := earthquake_of(slope)) and result.command() not in ("fs", "compare searches"):
        yield from (earthquake.table.model, "slip")
        if not is_displacement:
            yield "equivalent kh"
