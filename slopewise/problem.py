"""A reliability problem of the user's own: a function, and its random variables."""

from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from slopewise.answering import answer
from slopewise.errors import InputError
from slopewise.job import Progress
from slopewise.studies import option_table as takes
from slopewise.studies.keywords import with_keywords
from slopewise.studies.model.own_model import Margin, OwnModel
from slopewise.studies.options import Options
from slopewise.variables import Variables

if TYPE_CHECKING:
    from slopewise.studies.results.probability import ProbabilityResult


class Problem:
    """A limit state of your own, with the workers, progress, store and report of a study.

    Parameters
    ----------
    margin : callable
        It takes a dict with an array for each variable, in which each row is a sample. It returns
        a margin for each sample, below zero for failure, or a dict with the margins of each mode.
        Several threads call it at once, so give `workers=1` if that is not safe.
    variables : slopewise.variables.Variables
        The random inputs.
    title : str, default "Limit state"
        The report's title.
    costly : bool, default False
        Whether one sample takes milliseconds or more. It is then given a few samples at a time,
        and with up to 20 variables and no modes, the default method uses a surrogate.

    Examples
    --------
    The exact probability is Phi(-3) = 1.35e-3.

    >>> import slopewise
    >>> from slopewise.variables import Normal, Variable, Variables
    >>> both = Variables([Variable("strength", Normal(25, 4)), Variable("load", Normal(10, 3))])
    >>> problem = slopewise.Problem(lambda x: x["strength"] - x["load"], both)
    >>> low, high = problem.probability_of_failure(seed=1).interval
    >>> low < 1.35e-3 < high
    True
    """

    def __init__(
        self,
        margin: Margin,
        variables: Variables,
        *,
        title: str = "Limit state",
        costly: bool = False,
    ) -> None:
        if not callable(margin):
            raise InputError("margin must be a function of the variables' values.", path="margin")
        if not isinstance(variables, Variables) or not variables.dimension:
            raise InputError(
                "variables must be a slopewise.variables.Variables with at least one Variable.",
                path="variables",
            )
        self.subject = OwnModel(margin, variables, str(title), bool(costly))

    def __repr__(self) -> str:
        return f"<Problem {self.subject.title!r}>"

    @with_keywords
    def probability_of_failure(
        self, *, progress: Progress | None = None, **options: Unpack[takes.ProblemOptions]
    ) -> "ProbabilityResult":
        """The probability that the margin, or that of any mode, is below zero.

        The default method is "subset", "generalized-subset" with modes, or "hybrid-subset" if the
        function is costly.

        Parameters
        ----------
        {options}

        Returns
        -------
        ProbabilityResult
            As for a study.

        Raises
        ------
        InputError
            If the function returns the wrong shape, an option is wrong, or `out` holds the store
            of another run.
        AnalysisError
            If the function fails, or returns NaN.
        """
        from slopewise.studies.analyses.probability.command import probability_of_failure

        # The function may read data that have changed since the last call.
        model, chosen = replace(self.subject), Options.of(options)
        return answer(lambda: probability_of_failure(model, chosen), model, "", chosen, progress)
