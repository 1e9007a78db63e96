"""Any scikit-learn regressor as a surrogate, with a standard deviation for its error."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from slopewise import job
from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.surrogates.input_checks import scatter, training_set
from slopewise.surrogates.scikit_objects import Regressor, faults_of, name_of, quiet_optimiser

FOLDS = 4
LEAST_STD = 1e-12  # a std of 0 would pass for a real solve


class Regression:
    """A fitted clone of the regressor. Each `random_state` that is None is set from the seed."""

    def __init__(self, regressor: Regressor, x: Floats, y: Floats, seed: int) -> None:
        from sklearn.base import clone

        job.checkpoint()
        self._regressor, self._seed = regressor, seed
        self._x, self._y = training_set(x, y)
        with faults_of("surrogate", regressor, f"fit {len(y):,} solves"), quiet_optimiser():
            self._fitted = _seeded(clone(regressor, safe=False), seed)
            self._fitted.fit(self._x.copy(), self._y.copy())

    def mean(self, x: Floats) -> Floats:
        with faults_of("surrogate", self._regressor, "predict"):
            values = np.asarray(self._fitted.predict(np.array(x, dtype=float)), dtype=float)
        return self._checked(values, len(x))

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        """The prediction, with the regressor's own std, or else its cross-validated error."""
        if not self.has_std:
            return self.mean(x), np.full(len(x), self._cross_validated_error)
        with faults_of("surrogate", self._regressor, "predict"):
            both = self._fitted.predict(np.array(x, dtype=float), return_std=True)
            mean, std = (np.asarray(each, dtype=float) for each in both)
        return self._checked(mean, len(x)), np.maximum(self._checked(std, len(x)), LEAST_STD)

    @cached_property
    def has_std(self) -> bool:
        """A pipeline's signature does not tell, so it is tried."""
        with suppress(Exception):
            return isinstance(self._fitted.predict(self._x[:2].copy(), return_std=True), tuple)
        return False

    @cached_property
    def _cross_validated_error(self) -> float:
        """The root mean square of the errors at points that each fit did not see."""
        folds, errors = np.arange(len(self._y)) % FOLDS, np.empty(len(self._y))
        for held in (folds == fold for fold in np.unique(folds)):
            other = Regression(self._regressor, self._x[~held], self._y[~held], self._seed)
            errors[held] = other.mean(self._x[held]) - self._y[held]
        return max(float(np.sqrt(np.mean(errors**2))), LEAST_STD)

    def _checked(self, values: Floats, count: int) -> Floats:
        if values.shape not in ((count,), (count, 1)):
            fault = f"an array of shape {values.shape} for {count:,} points"
        elif not np.isfinite(values).all():
            fault = "NaN" if np.isnan(values).any() else "an infinite value"
        else:
            return values.ravel()
        raise AnalysisError(
            f"The surrogate {name_of(self._regressor)} predicted {fault}. It must give one finite "
            "number for each point."
        )


class StandardisedRegression:
    """A regression on inputs and values whose scales the user cannot know, so they are made 1."""

    def __init__(self, regressor: Regressor, x: Floats, y: Floats, seed: int) -> None:
        self._centre, self._spread = x.mean(axis=0), scatter(x)
        self._level, self._scale = y.mean(), float(scatter(y))
        self._inner = Regression(regressor, self._unit(x), (y - self._level) / self._scale, seed)
        self.predict(x[:1])  # so that its error is cross-validated before threads ask for it

    def mean(self, x: Floats) -> Floats:
        return self._level + self._scale * self._inner.mean(self._unit(x))

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        mean, std = self._inner.predict(self._unit(x))
        return self._level + self._scale * mean, self._scale * std

    def _unit(self, x: Floats) -> Floats:
        return (x - self._centre) / self._spread


def _seeded(regressor: Regressor, seed: int) -> Regressor:
    parameters = regressor.get_params() if hasattr(regressor, "get_params") else {}
    names = [n for n, value in parameters.items() if n.endswith("random_state") and value is None]
    if names:
        regressor.set_params(**dict.fromkeys(names, seed % 2**32))
    return regressor
