"""Rare failures from tens or hundreds of solves, by the mechanism surrogate."""

import math
from dataclasses import dataclass, replace

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError, InputError, option
from slopewise.notices import Notice, notices
from slopewise.reliability.active_learning.mechanism_exploration import (
    Explorer,
    design_after_pilot,
    far_design,
    first_design,
    near,
)
from slopewise.reliability.active_learning.mechanism_learner import (
    NEGLIGIBLE,
    Check,
    Fit,
    Learner,
    Solve,
)
from slopewise.reliability.active_learning.mechanism_library import MechanismLibrary
from slopewise.reliability.active_learning.mechanism_sampling import SolverInputs, Tail
from slopewise.reliability.active_learning.mechanism_schedule import (
    NEARLY_LINEAR,
    NONLINEAR,
    Schedule,
)
from slopewise.reliability.estimate import Estimate, report
from slopewise.reliability.limit_state import Announce, Model, whole_number
from slopewise.reliability.simulation.subset import subset_simulation
from slopewise.surrogates.mechanisms import FEWEST, MechanismSurrogate

MOST_FIRST = 4000
MORE_FIRST_ROUNDS = 3
SETTLED = 0.2  # the most that a round's errors may move log Pf
# An unconverged surrogate may lack mechanisms, so its interval is widened more at the top.
WIDENING = (2, 4)


@dataclass(frozen=True)
class Budget:
    """Counts of solves. They are multiples of eight, which fills the lanes of two workers."""

    first: int
    batch: int
    least_check: int
    most_check: int
    total: int

    @classmethod
    def of(cls, dimension: int, samples: int | None, max_solves: int | None) -> "Budget":
        batch = int(np.clip(8 * math.ceil(dimension / 4), 8, 32))
        first = 2 * batch if samples is None else whole_number("samples", samples, 16)
        if first > MOST_FIRST:
            raise InputError(
                f"samples is {first:,}, and the mechanism surrogate starts from at most "
                f"{MOST_FIRST:,} solves. Leave it out, or use {option('method', 'subset')}."
            )
        least_check, most_check = 16 + batch, 32 + 4 * batch
        if max_solves is None:
            return cls(first, batch, least_check, most_check, first + 192 + 24 * batch)
        total = whole_number("max_solves", max_solves, 24 if samples is None else max(first, 20))
        first = min(first, max(total // 3, 16) if samples is None else total - 8)
        least_check = min(least_check, max(total // 4, 8), total - first)
        return cls(first, min(batch, max(total // 64 * 8, 8)), least_check, most_check, total)

    @property
    def short_batch(self) -> int:
        """For a round beyond the planned ones, which follows up what they or the search found."""
        return min(self.batch, 16)

    @property
    def room_for_probes(self) -> int:
        return max(self.total - self.first - self.batch - self.least_check, 0)


def mechanism_subset(
    solve: Solve,
    dimension: int,
    *,
    entries: SolverInputs,
    fit: Fit,
    probes: Floats,
    samples: int | None = None,
    seed: int | None = None,
    announce: Announce | None = None,
    max_solves: int | None = None,
    schedule: Schedule = NEARLY_LINEAR,
    threads: int = 1,
    library: MechanismLibrary | None = None,
    near_failure: Floats | None = None,
) -> Estimate:
    """Hybrid subset simulation on planes made from the solver's gradients.

    `solve(u)` gives FS - 1 and dFS/d(entries), and `fit` makes a surrogate of such solves. After
    the first `samples` solves and one far along each probe, rounds of solves near failure go on
    until the probability settles. A batch then looks for failures that the surrogate calls safe,
    along the `probes` and at random, and any that it finds reopen the rounds. Last, real solves of
    the samples that carry the estimate correct it. If that correction is large or uncertain, the
    rounds reopen too.

    `threads` sample the surrogate, and do not change the result. The solves in a `library` take
    the place of the first ones, and of the rounds unless something new is found. The search and
    the correction are still its own. Samples that a pilot run found `near_failure` take the place
    of some of the first solves, and of one round.
    """
    model = Model(solve, dimension, seed, announce)  # type: ignore[arg-type]
    learner = Learner(model, solve, entries, fit, schedule, threads)
    budget = Budget.of(dimension, samples, max_solves)
    explorer = Explorer(model, probes, schedule.same_mechanism_cosine)
    if samples or max_solves or near_failure is None or not len(near_failure):
        near_failure = None  # a given budget keeps its own first design
    rounds = schedule.min_rounds - (near_failure is not None)
    if library and (earlier := library.solves):
        learner.start_from(earlier, library.inflation)
        if len(shown := earlier.gradient[earlier.on_the_limit]):
            explorer.count_as_followed(entries.pullback(np.zeros((len(shown), dimension)), shown))
        budget, rounds = replace(budget, batch=max(budget.batch // 16 * 8, 8)), 0
        # This run's inputs may reach farther than those of any before it.
        if len(far := far_design(probes)[: budget.room_for_probes]):
            learner.solve(far, "First solves", False)
    elif not first_solves(learner, budget, probes, near_failure):
        if (learner.factor >= 1).all() and budget.room_for_probes >= len(probes):
            return _nothing_fails(model)
        return _on_real_solves(model, solve, max_solves)

    check, converged = _refine_and_check(learner, explorer, budget, schedule, rounds)
    if library:
        learner.hand_on(library)
    return _conclude(model, check, converged)


def _refine_and_check(
    learner: Learner, explorer: Explorer, budget: Budget, schedule: Schedule, rounds: int
) -> tuple[Check, bool]:
    """The last check, and whether the run has converged."""
    model = learner.model
    while True:  # ends, since every pass spends some of the budget
        tail, settled = _refine(learner, explorer, budget, schedule, rounds)
        if count := schedule.only_check:
            return learner.check(tail, count, count), False
        left = budget.total - model.evaluations
        longer = min(schedule.longer_check, schedule.solve_target - model.evaluations)
        check = learner.check(tail, budget.least_check, min(max(budget.most_check, longer), left))
        converged, rounds = settled and check.solves.passed, 0
        if converged or budget.total - model.evaluations < budget.least_check:
            return check, converged


def first_solves(
    learner: Learner, budget: Budget, probes: Floats, near_failure: Floats | None = None
) -> bool:
    """False if too few of them show a mechanism that depends on the inputs."""
    model, far = learner.model, far_design(probes)[: budget.room_for_probes]
    if near_failure is None:
        u, known = first_design(model, budget.first, probes), 0
    else:
        u, known = design_after_pilot(model, budget.first, probes, near_failure)
    u = np.vstack([u, far])
    learner.solve(u, "First solves", np.arange(len(u)) < known)
    for _ in range(MORE_FIRST_ROUNDS):
        usable = MechanismSurrogate.usable(learner.factor, learner.gradient)
        leads = u[usable | (learner.factor < 1)]
        if not 0 < len(leads) < len(u) or usable.sum() >= FEWEST:
            break
        if model.evaluations + budget.batch + budget.least_check > budget.total:
            break
        # A mechanism that does not depend on the inputs hides the others, except far out.
        u = np.vstack([u, more := near(model, leads, budget.batch)])
        learner.solve(more, "First solves", False)
    return bool(MechanismSurrogate.usable(learner.factor, learner.gradient).sum() >= FEWEST)


def _refine(
    learner: Learner, explorer: Explorer, budget: Budget, schedule: Schedule, rounds: int
) -> tuple[Tail, bool]:
    """Learn for at least `rounds` rounds, then more until nothing is new.

    False if solves run out first.
    """
    explored, planned = False, rounds
    while True:
        tail = learner.learn()
        is_open = rounds > 0 or explorer.has_leads(tail)
        if explored and not is_open:
            return tail, True
        if budget.total - learner.model.evaluations < budget.batch + budget.least_check:
            return tail, False
        if is_open:
            count, planned = budget.batch if planned > 0 else budget.short_batch, planned - 1
            leads = explorer.leads(tail, budget.batch // 4)
            change, were_known = learner.refine(tail, leads, count)
            # A curved surrogate turns its planes a little at each fit, so rivals would never end.
            were_all = 0 < len(leads) < budget.batch // 4
            explorer.awaits_rivals = not (schedule.is_heavy_tailed and were_all and were_known)
            if learner.check_needed <= budget.least_check:  # so more rounds would not shorten it
                rounds -= NONLINEAR.min_rounds - NEARLY_LINEAR.min_rounds
            rounds = max(rounds - 1, int(change > SETTLED))
        else:
            missed, margins = learner.explore(tail, explorer.called_safe(tail, budget.batch))
            explorer.remember(missed, margins)
            explored, rounds = True, min(len(missed), 1)
            if learner.has_inherited and not rounds:  # a few more planes would change little
                return tail, True


def _conclude(model: Model, check: Check, converged: bool) -> Estimate:
    corrected, warnings = check.corrected, []
    probability, (low, high) = corrected.value, corrected.interval()
    if max(probability, corrected.surrogate_value) <= NEGLIGIBLE:
        probability, low, high = 0.0, 0.0, NEGLIGIBLE
        warnings += notices("no-failure")(
            "No failure was found on the mechanisms seen. The probability is reported as 0, and "
            f"is below {NEGLIGIBLE:g} for them."
        )
    if not converged:
        low, high = low / WIDENING[0], min(WIDENING[1] * max(high, corrected.surrogate_value), 1.0)
        warnings += notices("surrogate")(
            "The surrogate has not converged: the budget of solves ran out at "
            f"{model.evaluations}. {corrected.account()} Read the interval, which is widened for "
            f"that, rather than the value. Raise {option('max_solves')}, or use "
            f"{option('method', 'subset')} on real solves alone."
        )
    return report(
        model,
        "hybrid-subset",
        probability,
        cov=corrected.cov if probability else None,
        interval=(low, high),
        warnings=tuple(warnings),
        converged=converged,
        basis=f"mechanism surrogate, times {corrected.factor:.2f} from {corrected.solves} solves",
        effective_sample_size=corrected.effective_size,
        surrogate_cov=corrected.correction_cov if probability else 0.0,
        levels=check.tail.levels,
        samples=check.draw.with_inputs(corrected.applied_to(check.band.samples)),
        check=check.solves,
    )


def _nothing_fails(model: Model) -> Estimate:
    warning = Notice(
        "No failure was found, even with each input and each part of the ground at its extreme. "
        f"The probability is reported as 0, and is below {NEGLIGIBLE:g} for the mechanisms seen.",
        "no-failure",
    )
    fields = {"interval": (0.0, NEGLIGIBLE), "warnings": (warning,)}
    return report(model, "hybrid-subset", 0.0, basis="real solves at the extremes", **fields)


def _on_real_solves(model: Model, solve: Solve, max_solves: int | None) -> Estimate:
    reason = "Too few of the first solves show a mechanism that depends on the random inputs"
    if max_solves is not None:
        raise AnalysisError(f"{reason}. Use {option('method', 'subset')}.")
    found = subset_simulation(
        lambda u: solve(u)[0],
        model.dimension,
        samples=300,
        seed=model.seed,
        announce=model.announce,
    )
    return replace(
        found,
        evaluations=found.evaluations + model.evaluations,
        warnings=(
            Notice(f"{reason}, so this is subset simulation on real solves.", "method"),
            *found.warnings,
        ),
    )
