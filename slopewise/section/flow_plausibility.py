"""Warnings for seepage that is allowed, but is unlikely to be what the engineer meant."""

import re
from collections.abc import Iterator

from slopewise.notices import notices
from slopewise.section.cross_section import CrossSection
from slopewise.section.materials import Material
from slopewise.section.water.conditions import Seepage
from slopewise.units import VELOCITY

# The least permeability, in m/s, that is too high for a fine soil, a coarse one, and any other.
FINE, COARSE, OTHER = 1e-5, 1.0, 1e-2
_FINE_NAMES = re.compile("clay|core|silt|till|liner|blanket|peat|mud|黏土|粘土|心墙", re.IGNORECASE)
_COARSE_NAMES = re.compile("gravel|rock|drain|filter|rip|cobble|stone|石|排水", re.IGNORECASE)
HEAVIEST_RAIN = 1e-4  # m/s, which is 360 mm an hour
SHORTEST_RUN = 600.0  # s


def flow_warnings(section: CrossSection) -> Iterator[str]:
    if not (seepage := section.case.seepage):
        return
    unit = section.units.symbol(VELOCITY)
    for each in section.materials:
        if (given := each.permeability or 0) >= section.units.from_si(_limit(each), VELOCITY):
            small, daily = section.units.from_si(given / 100), given / 86400
            yield from notices("unit", f"materials.{each.name}.permeability")(
                f"The permeability of {each.name} is {given:g} {unit}, which is very high for such "
                f"a soil. If it is in cm/s, write {small:.3g}. If it is in "
                f"{section.units.length}/day, write {daily:.3g}."
            )
    if (rain := max(seepage.rain.values) if seepage.rain else 0) > section.units.from_si(
        HEAVIEST_RAIN
    ):
        yield from notices("unit", "seepage.rain")(
            f"The rain is {rain:g} {unit}, which is more than any storm. If it is in mm/h, write "
            f"{section.units.from_si(rain / 3.6e6):.3g}."
        )
    if seepage.times and max(*seepage.times, *seepage.bends) < SHORTEST_RUN:
        yield from notices("unit", "seepage.times")(
            f"The seepage ends at {seepage.times[-1]:g} s. Check that its times are in seconds."
        )
    yield from _overtopping(section, seepage)


def _limit(material: Material) -> float:
    if _COARSE_NAMES.search(material.name):
        return COARSE
    is_slow = material.b_bar or material.undrained_envelope
    return FINE if is_slow or _FINE_NAMES.search(material.name) else OTHER


def _overtopping(section: CrossSection, seepage: Seepage) -> Iterator[str]:
    (left, right, *_), ground = seepage.values, section.ground[:, 1]
    for name, own, other, near, far in (
        ("left", left, right, 0, -1),
        ("right", right, left, -1, 0),
    ):
        if not own or (level := max(own.values)) <= ground.max():
            continue
        start = (
            f"seepage.{name}_level rises to {level:g} {section.units.length}, above all the ground."
        )
        if not other and own.values[0] > ground.max():
            if max(ground[near], ground[far]) < ground.max():
                yield from notices("water", f"seepage.{name}_level")(
                    f"{start} So both faces lie under it. For a lower tailwater, give that level."
                )
        elif (
            (level > max(other.values) and not seepage.cutoffs)
            if other
            else ground[far] < ground.max()
        ):
            yield from notices("other-failure", f"seepage.{name}_level")(
                f"{start} Water would flow over it, and its erosion is no part of this analysis."
            )
