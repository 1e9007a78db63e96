"""A Kriging model of the limit state, which learns from every real solve."""

from slopewise.arrays import Floats
from slopewise.reliability.active_learning.surrogate_limit_state import (
    Features,
    SurrogateLimitState,
)
from slopewise.reliability.limit_state import Model, limit_dimension
from slopewise.surrogates import Kriging
from slopewise.surrogates.scikit_objects import Kernel, require_kernel

MOST_INPUTS = 2000
MOST_SOLVES = 3000
RELEARN_GROWTH = 1.15


class KrigingLimitState(SurrogateLimitState):
    basis = "Kriging surrogate"

    def __init__(
        self, model: Model, features: Features | None, log_offset: float | None, kernel: Kernel
    ) -> None:
        limit_dimension(model, MOST_INPUTS, "Kriging", "it cannot learn so many from its solves")
        super().__init__(model, features, log_offset)
        self._kernel, self._learnt_at = require_kernel(kernel), 0
        self.kriging: Kriging

    def predict(self, u: Floats) -> tuple[Floats, Floats]:
        return self.kriging.predict(self.inputs(u))

    def margin(self, u: Floats) -> Floats:
        return self.scale.to_g(self.kriging.mean(self.inputs(u)))

    def _fit(self, x: Floats, y: Floats) -> None:
        """Hyperparameters cost far more than a refit, so they are learnt seldom."""
        if len(y) < RELEARN_GROWTH * self._learnt_at:
            self.kriging = self.kriging.refit(x, y)
            return
        start = self.kriging if self._learnt_at else None
        self.kriging = Kriging.fit(x, y, self._kernel, noise=None, start=start)
        self._learnt_at = len(y)
