"""A user's regressor as the limit state, with an error that real solves measure."""

import math

import numpy as np

from slopewise.arrays import Floats
from slopewise.reliability.active_learning.kriging_limit_state import MOST_INPUTS, KrigingLimitState
from slopewise.reliability.active_learning.surrogate_limit_state import (
    Features,
    SurrogateLimitState,
)
from slopewise.reliability.limit_state import Model, limit_dimension
from slopewise.surrogates.kriging import DEFAULT_KERNEL
from slopewise.surrogates.regression import LEAST_STD, Regression
from slopewise.surrogates.scikit_objects import Regressor, name_of, require_regressor

RECENT_ERRORS = 32


class RegressorLimitState(SurrogateLimitState):
    """Its std is the regressor's own, or else a constant, scaled to match its recent errors.

    `auditor` is Kriging on the same solves. It has no part in the estimate, and only shows where
    the regressor may have passed over failures.
    """

    def __init__(
        self,
        model: Model,
        features: Features | None,
        log_offset: float | None,
        regressor: Regressor,
    ) -> None:
        self._regressor = require_regressor(regressor)
        limit_dimension(model, MOST_INPUTS, "A regressor", "it cannot learn so many")
        super().__init__(model, features, log_offset)
        self.auditor = KrigingLimitState(model, features, log_offset, DEFAULT_KERNEL)
        self.basis = f"regressor {name_of(regressor)}"
        self._errors, self._std_scale = np.empty(0), 1.0

    def predict(self, u: Floats) -> tuple[Floats, Floats]:
        x, fitted = self.inputs(u), self._regression
        mean, std = fitted.predict(x) if fitted.has_std else (fitted.mean(x), np.ones(len(x)))
        return mean, self._std_scale * std

    def margin(self, u: Floats) -> Floats:
        return self.scale.to_g(self._regression.mean(self.inputs(u)))

    def record(self, u: Floats, g: Floats) -> None:
        super().record(u, g)
        self.auditor.record(u, g)

    def calibrate(self, count: int) -> None:
        """Take in the errors of the last `count` solves, which were of samples near failure."""
        mean, std, actual = self.predictions[len(self.predictions) - count :].T
        self._errors = np.r_[self._errors, np.abs(actual - mean) / std * self._std_scale]
        # The mean absolute error, so that one solve across a kink does not set it.
        recent = self._errors[-max(count, RECENT_ERRORS) :].mean() / math.sqrt(2 / math.pi)
        self._std_scale = max(float(recent), LEAST_STD)

    def _fit(self, x: Floats, y: Floats) -> None:
        self._regression = Regression(self._regressor, x, y, self.model.seed)
