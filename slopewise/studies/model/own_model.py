"""A user's own function of random variables, as the analyses and reports know a study."""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError, InputError, cause
from slopewise.io.study_file.quantities import Quantity
from slopewise.studies.model.protocol import Details, FieldValues
from slopewise.studies.runs.identity import Identity
from slopewise.units import SI
from slopewise.variables import Variables

Margin = Callable[[dict[str, Floats]], Any]

TRIAL_SAMPLES = 3  # whose margins tell one function from another, in a store
ONLY_MODE = ""


@dataclass(frozen=True, eq=False)
class OwnModel:
    margin: Margin = field(repr=False)
    variables: Variables
    title: str
    is_costly: bool

    kind = "own"
    units = SI
    warnings = ()
    time = None

    @property
    def analysis(self) -> Mapping[str, Any]:
        return {}

    @property
    def shown(self) -> "OwnModel":
        return self

    @property
    def name(self) -> str:
        return str(getattr(self.margin, "__name__", type(self.margin).__name__))

    @property
    def quantities(self) -> dict[str, Quantity]:
        laws = {each.name: each.distribution for each in self.variables.variables}
        return {name: Quantity(law.mean, law) for name, law in laws.items()}

    @property
    def mode_names(self) -> tuple[str, ...]:
        return tuple(name for name in self._trial if name != ONLY_MODE)

    @property
    def identity(self) -> Identity:
        """A function's text does not show its data, so a few of its margins count too."""
        text = ""
        with suppress(OSError, TypeError):  # one that was typed at a prompt has no source
            text = inspect.getsource(self.margin)
        margins = {name: [f"{g:.9g}" for g in each] for name, each in self._trial.items()}
        return Identity.of(
            {"variables": self.variables.variables},
            {"correlations": self.variables.rho.round(10).tolist()},
            {"function": (self.name, hashlib.sha256(text.encode()).hexdigest()[:12])},
            {"trial_margins": margins},
        )

    def details(self) -> Details:
        return {"function": (self.name, "")}

    def realisation(self, u: Floats) -> dict[str, float | FieldValues]:
        result: dict[str, float | FieldValues] = {}
        for name, (values,) in self.variables.values(np.reshape(u, (1, -1))).items():
            if grid := self.variables[name].field:
                x, y = (
                    (np.arange(grid.columns) + 0.5) * grid.dx,
                    (np.arange(grid.rows) + 0.5) * grid.dy,
                )
                table = values.reshape(grid.rows, grid.columns)
                result[name] = FieldValues(x, y, table, np.ones(table.shape, dtype=bool))
            else:
                result[name] = float(values)
        return result

    def limit_state(self, u: Floats) -> Floats:
        """The margins, (samples, modes). A function with no modes has one column."""
        if (margins := self._margins(u)).keys() != self._trial.keys():
            raise InputError(f"The function {self.name} must return the same modes in every call.")
        return np.column_stack([margins[name] for name in self._trial])

    @cached_property
    def _trial(self) -> dict[str, Floats]:
        shape = TRIAL_SAMPLES, self.variables.dimension
        return self._margins(np.random.default_rng(0).standard_normal(shape))

    def _margins(self, u: Floats) -> dict[str, Floats]:
        try:
            answer = self.margin(self.variables.values(np.array(u)))
        except Exception as error:
            raise AnalysisError(
                f"The function {self.name} failed ({cause(error)}). It is given a dict with an "
                f"array for each of {', '.join(self.variables.names[:8])}, and a row for each "
                "sample."
            ) from error
        modes = answer if isinstance(answer, Mapping) and answer else {ONLY_MODE: answer}
        return {str(name): self._checked(each, u) for name, each in modes.items()}

    def _checked(self, answer: Any, u: Floats) -> Floats:
        margins = np.asarray(answer)
        if margins.dtype.kind not in "fiu" or margins.shape != (len(u),):
            raise InputError(
                f"The function {self.name} returned {margins.dtype} of shape {margins.shape} "
                f"for {len(u):,} samples. Return one real margin for each, below zero for failure, "
                "or a dict with such an array for each mode."
            )
        if np.isnan(margins).any():
            sample = self.realisation(u[np.isnan(margins).argmax()]).items()
            shown = [f"{name} = {x:.6g}" for name, x in sample if isinstance(x, float)][:8]
            raise AnalysisError(
                f"The function {self.name} returned NaN for {', '.join(shown) or 'a sample'}. "
                "Return a number for every sample: +inf counts as safe, and -inf as failed."
            )
        return margins.astype(float)
