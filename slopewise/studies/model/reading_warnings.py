"""What a user should know of a study's readings, and what must stop their use."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
from scipy.special import chdtrc, ndtri

from slopewise.arrays import Floats
from slopewise.errors import MOST_NAMED, InputError, listing
from slopewise.io.study_file.quantities import Quantity
from slopewise.notices import notices
from slopewise.section.readings import LeftOut, Readings
from slopewise.studies.model.property_map import Input
from slopewise.units import System
from slopewise.variables import Variables
from slopewise.variables.site_variables import SiteVariables

FAR_OFF = 10.0  # m, or half the horizontal scale if that is less
UNLIKELY = 0.002  # the chance of a false warning from each of three tests
OTHER_UNIT = 15.0  # times too large or small; a psf is a 21st of a kPa
IMPOSSIBLE = 100.0  # the mean square of the readings' independent parts, which should be 1
RULED_OUT = 0.75  # of a shared error's variance: its deviation is then halved
_FIT = "slopewise fit gives a distribution that suits them."


def require_some(readings: Readings, every: Sequence[Readings]) -> None:
    if not any(len(each) for each in every if each.of == readings.of):
        why = " ".join(left_out(readings.source, readings.left_out, 3))
        raise InputError(
            f"No reading of {readings.of} in {readings.source} can be used. Check the material, "
            f"the datum and the section's line. {why}".rstrip()
        )


def of_readings(readings: Readings, quantity: Quantity, units: System) -> Iterator[str]:
    yield from left_out(readings.source, readings.left_out)
    reach = min(units.from_si(FAR_OFF), quantity.scales[0] / 2 if quantity.scales else np.inf)
    rows = np.flatnonzero(np.abs(readings.offset) > reach)
    if far := {readings.boring[row]: abs(readings.offset[row]) for row in rows}:
        holes = listing(f"{name} ({offset:.3g} {units.length})" for name, offset in far.items())
        yield (
            f"{readings.source}: These holes lie far off the section's line: {holes}. They count "
            "for less with distance, but their layers are taken to lie as on the section."
        )


def left_out(source: str, readings: Sequence[LeftOut], most: int = MOST_NAMED) -> Iterator[str]:
    for reason in dict.fromkeys(each.reason for each in readings):
        own = [each for each in readings if each.reason == reason]
        count = sum(each.count for each in own)
        subject = "1 reading is" if count == 1 else f"{count:,} readings are"
        names = listing((each.reading for each in own), most)
        rest = " slopewise check --json names them all." if len(own) > most == MOST_NAMED else ""
        yield f"{source}: {subject} left out, being {reason}: {names}.{rest}"


def refusal(every: Sequence[Readings], inputs: Mapping[str, Input], units: System) -> str | None:
    for readings in filter(None, every):
        each, median = inputs[readings.of], float(np.median(readings.value))
        if each.quantity.points:
            return f"{readings.of} has both readings and a table of points. Keep one."
        if not each.quantity.scales:
            return (
                f"{readings.of} has readings, but no scale_of_fluctuation, so they cannot say how "
                "far they reach. Run slopewise fit, and paste its line into the study."
            )
        mean = each.quantity.mean + max(each.quantity.trend, 0) * units.from_si(FAR_OFF)
        is_near = each.quantity.mean / OTHER_UNIT < median < mean * OTHER_UNIT
        if each.quantity.mean > 0 and each.role == "resists" and not is_near:
            unit = f" {units.symbol(each.quantity.unit)}".rstrip()
            return (
                f"The readings of {readings.of} in {readings.source} have a median of {median:.3g}"
                f"{unit}, and its stated mean is {each.quantity.mean:g}. If they are in another "
                f"unit, name it in the header, as in 'value (MPa)'. If not, {_FIT}"
            )
    return None


def none_in_range(used: Sequence[Readings]) -> str | None:
    for name in dict.fromkeys(each.of for each in used):
        if not any(each for each in used if each.of == name):
            return f"All the readings of {name} lie beyond the range of its distribution. {_FIT}"
    return None


def of_misfit(
    used: Sequence[Readings],
    read: Sequence[Readings],
    variables: SiteVariables,
    with_priors: Collection[str],
) -> tuple[tuple[str, ...], str | None]:
    """Warnings, and a refusal if the stated distributions cannot have given the readings."""
    from scipy.linalg import solve_triangular

    evidence, notes, stop = variables.evidence, list[str](), None
    assert evidence
    for kept, every in zip(used, read, strict=True):
        notes += left_out(kept.source, kept.left_out[len(every.left_out) :])
    scores = evidence.normals / np.sqrt(1 + evidence.own**2 + evidence.shared**2)
    ends = np.cumsum([len(each) for each in used])
    for each, own in zip(used, np.split(scores, ends[:-1]), strict=True):
        notes += _outliers(each, own, -ndtri(UNLIKELY / 2 / len(evidence)))
    for index in np.unique(evidence.variable):
        rows, name = evidence.variable == index, variables.names[index]
        columns = np.column_stack([evidence.normals, rows])
        parts, level = solve_triangular(variables.lower, columns, lower=True)[rows].T
        shift = parts @ level / np.linalg.norm(level)
        if np.mean(parts**2) > IMPOSSIBLE:
            stop = (
                f"The stated field of {name} cannot have given its readings. They lie too far from "
                "its mean, or differ too much between near points. Check their unit and their "
                f"error_cov. {_FIT}"
            )
        elif abs(shift) > -ndtri(UNLIKELY / 2):
            side = "above" if shift > 0 else "below"
            use = "fs still uses" if name in with_priors else "still holds"
            notes.append(
                f"Together, the readings of {name} lie {abs(shift):.1f} standard errors {side} its "
                f"stated mean, which {use} away from the holes. {_FIT}"
            )
        elif name not in with_priors and chdtrc(len(parts), parts @ parts) < UNLIKELY:
            notes.append(
                f"The readings of {name} scatter more than its cov, its scales and their error_cov "
                f"allow, so the field is too sure of itself. {_FIT}"
            )
    return tuple(notes), stop


def of_known_means(variables: Variables) -> Iterator[str]:
    """Warn of each field whose stated mean, being taken as known, undoes a shared error.

    With s that error's deviation at each reading, K their covariance, and 1 marking those of the
    field, a known mean removes (s' K^-1 1)^2 / (1' K^-1 1) more of its variance than a free one.
    """
    if not isinstance(variables, SiteVariables) or not (evidence := variables.evidence):
        return
    from scipy.linalg import solve_triangular

    errors = evidence.shared[:, None] * (evidence.campaign[:, None] == np.unique(evidence.campaign))
    errors = solve_triangular(variables.lower, errors, lower=True)
    for index in np.unique(evidence.variable):
        level = solve_triangular(variables.lower, evidence.variable == index, lower=True)
        if np.max((level @ errors) ** 2) > RULED_OUT * (level @ level):
            name = variables.names[index]
            yield from notices("site-data", f"materials.{name}")(
                f"The mean of {name} is taken as known, which rules out most of its readings' "
                "shared error. If that mean came from these readings, the probability may be far "
                f'too low. To allow for that, add [[priors]] with of = "{name}".'
            )


def _outliers(readings: Readings, scores: Floats, limit: float) -> Iterator[str]:
    if len(rows := np.flatnonzero(np.abs(scores) > limit)):
        names = listing(
            (
                f"{readings.name(row)} is {readings.value[row]:.4g}, or {scores[row]:+.1f} "
                "standard deviations"
                for row in rows[np.argsort(-np.abs(scores[rows]), kind="stable")]
            ),
            10,
        )
        yield (
            f"{readings.source}: The stated distribution of {readings.of} makes these readings "
            f"very unlikely: {names}. They are used. Check them, and their unit."
        )
