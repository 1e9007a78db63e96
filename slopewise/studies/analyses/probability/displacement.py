"""The probability of sliding further than is allowed, with the static failures apart.

    Pf = H(0) P(failure, given k* > 0) + (1 - H(0)) P(static failure)

where k* is the equivalent kh, and H(0) the probability that it is above 0. Each part has its own
run. A slope that fails with no earthquake counts as sliding too far.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from slopewise import job
from slopewise.earthquake.equivalent_kh import EquivalentKh, Fixed
from slopewise.notices import Notice, prefixed
from slopewise.reliability import Estimate
from slopewise.reliability.stratification import NOTABLE, Stratum, combined
from slopewise.studies.analyses.probability.bounded import Sampled, corrected
from slopewise.studies.estimation import BY_DESIGN_POINT, Estimation, estimation_with
from slopewise.studies.limit_state import Whole
from slopewise.studies.meshing.shared_work import SharedWork
from slopewise.studies.model.earthquake import KH
from slopewise.studies.results.parts import MeshError
from slopewise.studies.run_setup import RunSetup
from slopewise.studies.runs.identity import digest
from slopewise.studies.runs.replay import STATIC
from slopewise.studies.solvers.protocol import SoilSolver, Solver, margin_of
from slopewise.variables.distributions import Distribution
from slopewise.variables.joint_distribution import with_distribution

Sample = Callable[[Estimation, RunSetup, str, SharedWork | None], Sampled]

STATIC_SEED = 2**40  # added to the run's, so that the two parts' errors are independent
# A static probability is only bounded if it is below this, and below this share of the whole.
NEGLIGIBLE, NEGLIGIBLE_SHARE = 1e-6, 1e-2
SMALL_SHARE = 0.1  # of the static part, below which the shaken one is not corrected for its mesh
LARGE_SHARE = 0.2  # of the probability, from static failure
_OF_NO_FAILURE = ("no-failure", "very-small")


class _Part(NamedTuple):
    stratum: Stratum
    found: Estimate  # given the stratum
    sampled: Sampled | None

    @classmethod
    def of(cls, stratum: Stratum, found: Estimate, sampled: Sampled | None) -> "_Part":
        """Lower bounds alone say only that the probability is no higher."""
        if sampled and sampled.is_uncorrected and found.interval:
            found = replace(found, interval=(0.0, found.interval[1]))
        return cls(stratum, found, sampled)

    @property
    def probability(self) -> float:
        return self.stratum.probability * self.found.probability_of_failure


def shaken_and_static(
    sample: Sample,
    equivalent: EquivalentKh,
    estimation: Estimation,
    setup: RunSetup,
    name: str,
    work: SharedWork | None,
) -> Sampled:
    """`sample` runs one part. The static one begins from the other's mesh and mechanisms."""
    whole, work = estimation.solver, work or SharedWork()
    quiet, moving = _strata(whole, equivalent.probability)
    if not moving.probability:
        sampled = sample(estimation, setup, name, work)
        return replace(sampled, static=sampled.estimate)
    own = _within(estimation, equivalent.when_shaken, moving)
    shaken = sample(replace(own, negligible=1.0), setup, name, work)  # corrected below, if need be
    if shaken.shared:
        work.keep(shaken.shared)
        shaken.shared.solver.model.free_engines()  # or both parts' would be held at once
    size = moving.probability * shaken.estimate.probability_of_failure
    with job.part("With no earthquake"):
        plan = _within(_for_static(estimation, size), Fixed(0.0), quiet)
        static = _static(sample, plan, shaken.estimate, setup, f"{STATIC} {name}".strip(), work)
    if (
        shaken.is_uncorrected
        and size > SMALL_SHARE * quiet.probability * static[0].probability_of_failure
    ):
        shaken = corrected(own, shaken, setup, name, work)
    return _joined([_Part.of(moving, shaken.estimate, shaken), _Part.of(quiet, *static)], whole)


def _strata(solver: Solver, probability: float) -> tuple[Stratum, Stratum]:
    """Where k* is 0, and where it is not."""
    way, start = solver.slope.variables.direction_of(KH)[None], np.array([-ndtri(probability)])
    end = np.array([np.inf])
    return Stratum(f"{KH} is 0", way, -end, start), Stratum(f"{KH} is above 0", way, start, end)


def _for_static(estimation: Estimation, beside: float) -> Estimation:
    """It looks no further than could matter `beside` the other part."""
    if estimation.estimator.name in BY_DESIGN_POINT:  # a slope that cannot fail has no such point
        estimation = estimation_with(estimation.solver)
    return estimation.down_to(min(NEGLIGIBLE_SHARE * beside, NEGLIGIBLE)) if beside else estimation


def _within(estimation: Estimation, law: Distribution, stratum: Stratum) -> Estimation:
    solver, variables = estimation.solver, estimation.solver.slope.variables
    is_part = 0 < stratum.probability < 1
    return replace(
        estimation,
        solver=solver.on_variables(with_distribution(variables, KH, law)),
        part_of=Whole(variables, stratum) if is_part else None,
    )


def _static(
    sample: Sample, plan: Estimation, like: Estimate, setup: RunSetup, name: str, work: SharedWork
) -> tuple[Estimate, Sampled | None]:
    """Points of a sweep that differ only in their earthquakes have one such run."""
    if plan.solver.slope.variables.dimension == 1:
        return _certain(plan.solver, like), None
    slope: Any = plan.solver.slope
    own = replace(slope, earthquake=None).identity if isinstance(plan.solver, SoilSolver) else None
    key = digest(own.fingerprint if own else slope.variables.variables, setup.identity)
    if (earlier := work.static.get(key)) is not None:
        return replace(earlier.estimate, evaluations=0), _with_no_solves(earlier)
    found = sample(plan, replace(setup, seed=setup.seed + STATIC_SEED), name, work.branched())
    work.static = {key: found}
    return found.estimate, found


def _with_no_solves(sampled: Sampled) -> Sampled:
    error = sampled.mesh_error
    return replace(sampled, mesh_error=error and replace(error, solves=0))


def _certain(solver: Solver, like: Estimate) -> Estimate:
    """Only the earthquake is random, so one solve settles it, or leaves it within the bounds."""
    u = np.zeros((1, 1))
    if isinstance(solver, SoilSolver):
        result = solver.sample(u)
        factors = np.array([result.ends[1], result.factor_of_safety, result.ends[0]])
        margins = margin_of(factors, solver.slope.model_factors(u))
    else:
        margins = solver.rows(u, False)[[0, 0, 0], 0]
    low, value, high = (1.0 * (margins < 0)).tolist()
    return Estimate(
        method=like.method,
        probability_of_failure=value,
        reliability_index=float(-ndtri(value)),
        cov=None,
        interval=(low, high),
        evaluations=1,
        seed=like.seed,
    )


def _joined(parts: list[_Part], whole: Solver) -> Sampled:
    shaken, static = parts
    weighed = [each for each in parts if each.stratum.probability]
    found = combined([x.stratum for x in weighed], [x.found for x in weighed])
    leading = max((x for x in parts if x.sampled), key=lambda each: each.probability)
    own = leading.sampled
    assert own
    total = found.probability_of_failure
    found = replace(
        found,
        evaluations=shaken.found.evaluations + static.found.evaluations,
        seed=shaken.found.seed,
        warnings=(*shaken.found.warnings, *_static_warnings(static, total)),
        design_points=shaken.found.design_points,
    )
    if static.stratum.probability < 1e-9:  # only rounding tells it from the shaken part alone
        found = replace(shaken.found, evaluations=found.evaluations, warnings=found.warnings)
    solver = own.solver.on_variables(whole.slope.variables)
    error = own.mesh_error and _mesh_error(own.mesh_error, parts, total)
    return Sampled(found, solver, own.margins, error, own.shared, static=static.found)


def _mesh_error(leading: MeshError, parts: list[_Part], total: float) -> MeshError:
    """That of the larger part, with the probabilities and the solves of both."""
    ends, solves = np.zeros(3), 0
    for part in parts:
        error, value = part.sampled and part.sampled.mesh_error, part.found.probability_of_failure
        bounds = (error and error.bounds) or (value, value)
        corrected = (error and error.probability_without_it) or value
        ends += part.stratum.probability * np.array([*bounds, corrected])
        solves += (error and error.solves) or 0
    least, most, value = ends.tolist()
    return replace(
        leading,
        probability_without_it=leading.probability_without_it and value,
        bounds=leading.bounds and (least, most),
        solves=leading.solves and solves,
    )


def _static_warnings(static: _Part, total: float) -> Iterator[str]:
    """Those of a run that adds nothing to the total matter only if its own value is in doubt."""
    found, value = static.found, static.found.probability_of_failure
    top = found.interval[1] if found.interval else value
    is_notable = static.stratum.probability * top >= NOTABLE * total
    for each in found.warnings if is_notable or not found.converged else ():
        if is_notable or getattr(each, "code", "") not in _OF_NO_FAILURE:
            yield prefixed("With no earthquake: ", each)
    if value and value >= LARGE_SHARE * total:
        yield Notice(
            f"The slope fails with no earthquake with a probability of {value:.2g}, which is "
            f"{min(value / total, 1):.0%} of the whole. Such a slope has no displacement, and "
            "counts as sliding too far. That part is no annual probability: it holds once, for "
            "the slope's whole life.",
            "static-failure",
        )
