"""A user's scikit-learn regressor or kernel: its checks, its name, and its faults."""

import inspect
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from slopewise.errors import AnalysisError, InputError, cause, suggestion
from slopewise.surrogates.covariance import SMOOTHNESS

# scikit-learn is not imported until it is needed, so these two have no narrower type.
Kernel = Any  # a name in SMOOTHNESS, or a kernel of sklearn.gaussian_process.kernels
Regressor = Any  # an unfitted scikit-learn regressor

LONGEST_NAME = 80
_PLAIN = (str, int, float, type(None))


def require_kernel(kernel: Kernel) -> Kernel:
    if isinstance(kernel, str):
        if kernel not in SMOOTHNESS:
            reason = f"Unknown kernel '{kernel}'. {suggestion(kernel, SMOOTHNESS)}"
            raise InputError(reason, path="kernel")
        return kernel
    from sklearn.gaussian_process import kernels

    if not isinstance(kernel, kernels.Kernel):
        raise InputError(
            f"kernel cannot be {name_of(kernel)}. Give one of {', '.join(SMOOTHNESS)}, or a kernel "
            "of sklearn.gaussian_process.kernels, such as RBF().",
            path="kernel",
        )
    return kernel


def require_regressor(regressor: Regressor, path: str = "surrogate") -> Regressor:
    """Anything with `fit` and `predict` will do, unless it says that it is of another kind."""
    reason = ""
    if isinstance(regressor, type):
        reason = f"it is a class. Write {regressor.__name__}()"
    elif not all(callable(getattr(regressor, name, None)) for name in ("fit", "predict")):
        reason = "it lacks fit or predict. Give a scikit-learn regressor, such as SVR()"
    elif (kind := _kind(regressor)) not in (None, "regressor"):
        reason = f"it is a {kind.replace('_', ' ')}. Give a scikit-learn regressor, such as SVR()"
    if reason:
        raise InputError(f"{path}: {name_of(regressor)} is not a regressor: {reason}.", path=path)
    return regressor


def _kind(estimator: Any) -> str | None:
    with suppress(AttributeError):  # scikit-learn has had tags of this form since 1.6
        return estimator.__sklearn_tags__().estimator_type
    return getattr(estimator, "_estimator_type", None)


def spelling(value: Any) -> str:
    """The object as Python code, with every parameter that differs from its default.

    scikit-learn's own text is rounded and cut short, so it cannot tell two stored runs apart.
    """
    if isinstance(value, np.ndarray | np.generic):
        return spelling(value.tolist())
    if isinstance(value, _PLAIN):
        return repr(value)
    if isinstance(value, list | tuple):
        items = ", ".join(map(spelling, value))
        if isinstance(value, list):
            return f"[{items}]"
        return f"({items},)" if len(value) == 1 else f"({items})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {spelling(item)}" for key, item in value.items()) + "}"
    if hasattr(value, "__qualname__"):  # a function or a class
        return str(value.__qualname__)
    if hasattr(value, "get_params") or (hasattr(value, "fit") and hasattr(value, "__dict__")):
        return f"{type(value).__name__}({', '.join(_arguments(value))})"
    return re.sub(r" at 0x[0-9A-Fa-f]+", "", repr(value))


def _arguments(estimator: Any) -> Iterator[str]:
    declared = inspect.signature(type(estimator).__init__).parameters
    if hasattr(estimator, "get_params"):
        given = estimator.get_params(deep=False)
    else:
        given = {name: value for name, value in vars(estimator).items() if name in declared}
    for name, value in given.items():
        if name not in declared or spelling(declared[name].default) != spelling(value):
            yield f"{name}={spelling(value)}"


def name_of(value: Any) -> str:
    text = spelling(value)
    return text if len(text) <= LONGEST_NAME else f"{text[: LONGEST_NAME - 3]}..."


@contextmanager
def faults_of(role: str, value: Any, task: str) -> Iterator[None]:
    """Turn any error of the user's object into an AnalysisError that names it."""
    try:
        yield
    except Exception as error:
        first = cause(error).splitlines()[0].rstrip(".: ")
        raise AnalysisError(f"The {role} {name_of(value)} failed to {task} ({first}).") from error


@contextmanager
def quiet_optimiser() -> Iterator[None]:
    """A fit that stops early is judged by real solves, so its own warning adds nothing."""
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        yield
