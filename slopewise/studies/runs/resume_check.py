"""Notice that a resumed run's model has changed since its stored solves were made."""

import numpy as np

from slopewise.arrays import Floats

# Rounding and the solver's start move a factor by less than this.
TOLERANCE = 1e-3


class ResumeCheck:
    """One stored solve of a function, to be repeated once if new solves join the stored ones.

    A run's identity holds its study and options, but not the mesh or the code that follow from
    them, which another installation may make differently.
    """

    def __init__(self) -> None:
        self.sample: Floats | None = None
        self._stored = np.nan
        self._mixes = self._checked = False

    def reuse(self, sample: Floats, outputs: Floats) -> None:
        if self.sample is None:
            self.sample, self._stored = sample.copy(), float(outputs[0])

    def is_due(self, solves_more: bool) -> bool:
        self._mixes |= solves_more
        return self._mixes and self.sample is not None and not self._checked

    def warnings(self, outputs: Floats) -> list[str]:
        self._checked, now = True, float(np.ravel(outputs)[0])
        if np.isclose(now, self._stored, rtol=0, atol=TOLERANCE, equal_nan=True):
            return []
        return [
            f"A stored sample, solved again, differs by {abs(now - self._stored):.2g} in its "
            "factor: the mesh or the solver has changed since this run began, and the result "
            "mixes the two. For a clean result, run it in a new folder."
        ]
