"""Subset simulation, for one response or for every mode of a system at once."""

from collections.abc import Sequence

from slopewise.errors import InputError
from slopewise.reliability.estimate import FEW_FAILURES, SAFE_ENOUGH, Estimate, summarise
from slopewise.reliability.fault_tree import FaultTree
from slopewise.reliability.limit_state import Announce, LimitState, Model, between
from slopewise.reliability.simulation.subset_levels import SubsetRun, run_levels

DEEP = 1e-9


def subset_simulation(
    limit_state: LimitState,
    dimension: int,
    *,
    samples: int = 1000,
    seed: int | None = None,
    announce: Announce | None = None,
    mode_names: Sequence[str] | None = None,
    system: FaultTree | None = None,
    level_probability: float = 0.1,
    max_levels: int = 20,
    target_probability: float | None = None,
    stop_at_target: bool = False,
) -> Estimate:
    """A small probability as a product of larger conditional ones (Au and Beck 2001).

    Each level has `samples` states. Its lowest tenth seed Markov chains that stay below their
    threshold, until the threshold passes zero. The cost grows with log(1 / Pf), and not with the
    dimension. A failure region toward which g does not fall can be missed.

    With `target_probability` the run also goes on until that quantile of g is reached. With
    `stop_at_target` it ends there, even if nothing has failed yet.
    """
    model = Model(limit_state, dimension, seed, announce, mode_names, system)
    if target_probability is not None:
        between("target_probability", target_probability, 0, 1)
    elif stop_at_target:
        raise InputError("stop_at_target has no effect without target_probability. Give both.")
    subset_run = run_levels(
        model,
        samples,
        level_probability=level_probability,
        max_levels=max_levels,
        target_probability=target_probability,
        to_failure=not stop_at_target,
    )
    return _estimate(model, "subset", subset_run)


def generalized_subset(
    limit_state: LimitState,
    dimension: int,
    *,
    samples: int = 2000,
    seed: int | None = None,
    announce: Announce | None = None,
    mode_names: Sequence[str] | None = None,
    system: FaultTree | None = None,
    level_probability: float = 0.1,
    max_levels: int = 30,
) -> Estimate:
    """Every mode's probability and the system's, from one run (Li, Ma and Cao 2015).

    Each level's region is the union of the lowest tenths of the responses that have not yet
    reached failure. So a mode far rarer than the others still gets samples of its own. Every
    probability is a sum of sample weights (Yang, Li, Cao and Tang 2018).
    """
    model = Model(limit_state, dimension, seed, announce, mode_names, system)
    subset_run = run_levels(
        model, samples, level_probability=level_probability, max_levels=max_levels, every_mode=True
    )
    return _estimate(model, "generalized-subset", subset_run)


def _estimate(model: Model, method: str, subset_run: SubsetRun) -> Estimate:
    samples, warnings = subset_run.samples, []
    if subset_run.flat[0] and subset_run.thresholds[-1] >= 0:
        warnings.append(
            f"The chains stalled where g is constant at {subset_run.thresholds[-1]:.4g}, and found "
            "nothing lower."
        )
    # Chains must freeze as they close in on the minimum of a response that cannot fail.
    cannot_fail = [not (margins < 0).any() for margins in (samples.g, *samples.modes.T)]
    bounded = [
        no and bound < SAFE_ENOUGH
        for no, bound in zip(cannot_fail, subset_run.unseen, strict=False)
    ]
    stuck = subset_run.stuck and not any(bounded)
    if stuck:
        warnings.append(
            "The chains stalled: at some level almost every move was refused. Check the result "
            "with more samples or another method."
        )
    if 0 < samples.weight[samples.g < 0].sum() < DEEP:
        warnings.append(
            f"Below {DEEP:g}, the chains may have passed a likelier way of failing that the first "
            "levels did not show. Read the probability as very small, or check it with another "
            "method."
        )
    for name, margins, bound in zip(
        model.mode_names, samples.modes.T, subset_run.unseen[1:], strict=False
    ):
        count = samples.effective_count(margins < 0)
        if count == 0:
            warnings.append(f"The mode {name} never failed. Its probability is below {bound:.2g}.")
        elif count < FEW_FAILURES:
            warnings.append(
                f"The mode {name} rests on few independent failures, so its probability is an "
                "order of magnitude only. More samples will narrow its interval."
            )
    return summarise(
        model,
        method,
        samples,
        warnings=warnings,
        unseen_modes=subset_run.unseen[1:],
        levels=subset_run.thresholds,
        converged=not stuck,
    )
