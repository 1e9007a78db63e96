"""The registry of estimators. One record makes a method known to `pf`, comparisons and reports.

It imports nothing heavy, because `slopewise --help` reads it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from slopewise.errors import InputError, suggestion
from slopewise.studies.option_table import EstimatorOptions, rows

if TYPE_CHECKING:
    from slopewise.reliability import Estimate


@dataclass(frozen=True, kw_only=True)
class Traits:
    """What an estimator may ask of a study, to say whether it suits it.

    Attributes
    ----------
    has_few_inputs : bool
        At most 20 random variables, and no field.
    has_gradients : bool
        Each solve also gives the gradient of the factor of safety.
    has_modes : bool
        The limit state gives a margin for each of several failure modes.
    is_costly : bool
        A solve takes milliseconds or more, as those of finite elements do.
    """

    has_few_inputs: bool
    has_gradients: bool
    has_modes: bool
    is_costly: bool


@dataclass(frozen=True, kw_only=True)
class Estimator:
    """A way to find a probability of failure.

    Parameters
    ----------
    name : str
        The value of `method` that chooses it.
    function : callable
        `function(limit_state, dimension, *, seed, announce, **options)` returns a
        `reliability.Estimate`, and must be a pure function of its seed. If its signature names
        `features`, `gradient`, `log_offset`, `mode_names` or `noise`, it is also given those that
        the study has. They mean what they do to `active_kriging` and `form`.
    description : str
        A paragraph for the report's account of the method.
    options : tuple of str, default ()
        The options of `pf` that it takes, such as "samples". Any other is refused.
    sources : mapping, default {}
        For each "Author (year)" that the description cites, where it was published.
    suits : callable, default always
        From a study's `Traits`, whether `compare methods` runs it unasked.
    compared_samples : int or None, default 1
        Its samples in `compare methods`, in multiples of one subset level. None keeps its default.
    draws_samples : bool, default True
        Whether its result holds samples, from which a safety ratio can be read.
    """

    name: str
    function: Callable[..., "Estimate"]
    description: str
    options: tuple[str, ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict)
    suits: Callable[[Traits], bool] = lambda study: True
    compared_samples: int | None = 1
    draws_samples: bool = True


def register_estimator(estimator: Estimator) -> None:
    """Make an estimator available to every study in this process.

    Parameters
    ----------
    estimator : Estimator
        It replaces an earlier one of the same name, unless that one is built in.

    Raises
    ------
    InputError
        If the name is that of a built-in method, or an option is not one of `pf`.
    """
    if estimator.name in _BUILT_IN:
        raise InputError(f"The method '{estimator.name}' is built in. Give yours another name.")
    known = [name for name in rows(EstimatorOptions) if name != "method"]
    for name in estimator.options:
        if name not in known:
            raise InputError(
                f"{estimator.name}: pf has no option '{name}'. {suggestion(name, known)}"
            )
    ESTIMATORS[estimator.name] = estimator


class _Lazy:
    """A function of `reliability`, which is imported when it is first needed."""

    def __init__(self, name: str) -> None:
        self._name = name

    @property
    def __wrapped__(self) -> Callable[..., "Estimate"]:  # which `inspect.signature` follows
        from slopewise import reliability

        return getattr(reliability, self._name)

    def __call__(self, *arguments: object, **keywords: object) -> "Estimate":
        return self.__wrapped__(*arguments, **keywords)


_CORRECTED = (
    "The last solves go to the samples that carry the estimate, and their outcomes correct it. The "
    "interval includes the uncertainty of that correction as well as that of sampling."
)
# Their sources are in the report's own list.
_BUILT_IN = {
    each.name: each
    for each in (
        Estimator(
            name="monte-carlo",
            function=_Lazy("monte_carlo"),
            options=("samples",),
            suits=lambda study: not study.is_costly,
            compared_samples=30,
            description=("Monte Carlo simulation counts the failures among independent samples."),
        ),
        Estimator(
            name="latin-hypercube",
            function=_Lazy("latin_hypercube"),
            options=("samples",),
            suits=lambda study: not study.is_costly,
            compared_samples=30,
            description=("Latin hypercube sampling counts the failures among stratified samples."),
        ),
        Estimator(
            name="subset",
            function=_Lazy("subset_simulation"),
            options=("samples", "target_probability"),
            description=(
                "Subset simulation, after Au and Beck (2001), reaches a small probability through "
                "levels of Markov chains. The interval allows for their correlation within and "
                "between levels."
            ),
        ),
        Estimator(
            name="generalized-subset",
            function=_Lazy("generalized_subset"),
            options=("samples",),
            suits=lambda study: study.has_modes,
            description=(
                "Generalized subset simulation gives every mode's probability and the system's "
                "from one run, after Li, Ma and Cao (2015) and Yang, Li, Cao and Tang (2018)."
            ),
        ),
        Estimator(
            name="hybrid-subset",
            function=_Lazy("hybrid_subset"),
            options=("samples", "recipe", "max_solves", "kernel"),
            suits=lambda study: study.has_few_inputs or study.has_gradients,
            compared_samples=None,
            description=(
                "Hybrid subset simulation, after Du, Xu, Luo and Li (2018), runs the subset "
                "simulation of Au and Beck (2001) on a surrogate, which real solves refine near "
                f"failure. {_CORRECTED}"
            ),
        ),
        Estimator(
            name="active-kriging",
            function=_Lazy("active_kriging"),
            options=("samples", "max_solves", "kernel"),
            suits=lambda study: study.has_few_inputs,
            compared_samples=None,
            description=(
                "Active learning adds real solves only where the surrogate cannot tell whether the "
                f"slope fails, until the probability is known closely. {_CORRECTED}"
            ),
        ),
        Estimator(
            name="form",
            function=_Lazy("form"),
            suits=lambda study: study.has_few_inputs or study.has_gradients,
            compared_samples=None,
            draws_samples=False,
            description=(
                "The first-order method of Hasofer and Lind (1974) takes the limit state as flat "
                "at the most likely failure. Its error is not known, so it has no interval."
            ),
        ),
        Estimator(
            name="sorm",
            function=_Lazy("sorm"),
            suits=lambda study: study.has_few_inputs and not study.is_costly,
            compared_samples=None,
            draws_samples=False,
            description=(
                "The second-order method takes the limit state as a paraboloid at the most likely "
                "failure, and integrates it after Tvedt (1990). Its error is not known, so it has "
                "no interval."
            ),
        ),
        Estimator(
            name="importance",
            function=_Lazy("importance_sampling"),
            options=("samples",),
            suits=lambda study: study.has_few_inputs or study.has_gradients,
            description=(
                "Importance sampling draws weighted samples around the most likely failures. It "
                "can miss a way of failing that the search for those did not find."
            ),
        ),
        Estimator(
            name="adaptive-importance",
            function=_Lazy("adaptive_importance"),
            options=("samples",),
            suits=lambda study: study.has_few_inputs and not study.is_costly,
            description=(
                "Adaptive importance sampling, after Wu (1994), samples beyond the most likely "
                "failures, and then in ever wider shells around them."
            ),
        ),
        Estimator(
            name="response-surface",
            function=_Lazy("response_surface"),
            options=("samples", "density", "on_surface"),
            suits=lambda study: study.has_few_inputs and not study.is_costly,
            description=(
                "Quadratic surfaces, after Bucher and Bourgund (1990), find the most likely "
                "failure. Weighted samples are then drawn around it, after Cheng, Zhou, Wen and "
                "Huang (2010)."
            ),
        ),
    )
}
ESTIMATORS = dict(_BUILT_IN)
