"""All the random inputs of a study, as one map from independent standard normals."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, suggestion
from slopewise.variables.correlation import Correlation, lower_factor
from slopewise.variables.distributions import Distribution, Scores
from slopewise.variables.random_fields.field import CorrelationFactor, Field
from slopewise.variables.random_fields.quantile_table import Tabulated


@dataclass(frozen=True)
class Variable:
    """One random number, or with a `field`, one for each cell.

    Parameters
    ----------
    name : str
        By which correlations and results know it.
    distribution : Distribution
        Of its value at any one point.
    field : Field, optional
        Its cells, and how they correlate.
    """

    name: str
    distribution: Distribution
    field: Field | None = None

    @property
    def size(self) -> int:
        """How many standard normals it takes."""
        return self.field.size if self.field else 1

    @property
    def cells(self) -> int:
        """How many values it has. Only a truncated expansion has more than its size."""
        return self.field.count if self.field else 1


class Variables:
    """Named scalars and fields, joined by a Gaussian copula.

    The columns of u, which is (samples, dimension), follow the variables in order; `spans` has
    each one's. With L the Cholesky factor of the correlations and A that of a field,
    variable i has the underlying normals z_i = A (sum over j of L_ij u_j).

    Parameters
    ----------
    variables : iterable of Variable
        In the order of the columns of u.
    correlations : iterable of Correlation, default ()
        Pairs that are left out are independent.
    """

    def __init__(self, variables: Iterable[Variable], correlations: Iterable[Correlation] = ()):
        self.variables = tuple(variables)
        self.names = tuple(variable.name for variable in self.variables)
        if len(set(self.names)) < len(self.names):
            twice = next(name for name in self.names if self.names.count(name) > 1)
            raise InputError(f"Two random variables are named {twice}. Rename one.")
        self.spans, self.dimension = _spans({v.name: v.size for v in self.variables})
        self.cell_spans, self.cells = _spans({v.name: v.cells for v in self.variables})
        self.correlations = tuple(correlations)
        self.rho = self._correlation_matrix(self.correlations)
        self._lower = lower_factor(self.rho, self.names)
        self._tables = {v.name: Tabulated(v.distribution) for v in self.variables if v.field}

    @cached_property
    def _factors(self) -> dict[Field, CorrelationFactor]:
        """Made on first use, and shared by like grids: each may take 200 MB."""
        alike = {v.field: replace(v.field, domain="") for v in self.variables if v.field}
        firsts = {grid: field for field, grid in reversed(alike.items())}
        made = {grid: field.factor() for grid, field in firsts.items()}
        return {field: made[grid] for field, grid in alike.items()}

    def __len__(self) -> int:
        return len(self.variables)

    def __getitem__(self, name: str) -> Variable:
        return self.variables[self._index(name)]

    def __repr__(self) -> str:
        return f"Variables({', '.join(self.names)}; dimension {self.dimension})"

    @property
    def has_fields(self) -> bool:
        return any(variable.field for variable in self.variables)

    @property
    def means(self) -> dict[str, float]:
        return {variable.name: variable.distribution.mean for variable in self.variables}

    @property
    def stds(self) -> dict[str, float]:
        return {variable.name: variable.distribution.std for variable in self.variables}

    def correlated(self, u: Floats) -> Floats:
        """The underlying normals z, with a column for each scalar and each cell.

        Parameters
        ----------
        u : ndarray
            Independent standard normals, of shape (samples, dimension).

        Returns
        -------
        ndarray
            Of the shape of u, unless a field is a truncated expansion.
        """
        u = self._checked(u)
        return np.hstack([u[:, :0], *(self._normals(u, i) for i in range(len(self)))])

    def values(self, u: Floats) -> dict[str, Floats]:
        """Each variable's values: (samples,) for a scalar and (samples, cells) for a field.

        Parameters
        ----------
        u : ndarray
            Independent standard normals, of shape (samples, dimension).

        Returns
        -------
        dict
            By name, each in the variable's own unit.
        """
        u, values = self._checked(u), {}
        for i, variable in enumerate(self.variables):
            law = self._tables.get(variable.name) or variable.distribution
            x = law.from_standard(self._normals(u, i))
            values[variable.name] = x if variable.field else x[:, 0]
        return values

    def pullback(self, u: Floats, gradient: Mapping[str, Floats]) -> Floats:
        """dG/du from dG/d(values), by the chain rule. A name left out has no effect on G.

        Parameters
        ----------
        u : ndarray
            Independent standard normals, of shape (samples, dimension).
        gradient : mapping
            dG/d(each variable's values), shaped as `values` gives them.

        Returns
        -------
        ndarray
            Of the shape of u.
        """
        u = self._checked(u)
        result = np.zeros_like(u)
        for name, by_value in gradient.items():
            i = self._index(name)
            variable = self.variables[i]
            by_normal = variable.distribution.derivative(self._normals(u, i))
            by_normal *= np.reshape(by_value, by_normal.shape)
            self._add_gradient(result, u, i, by_normal)
        return result

    def scores(self, u: Floats) -> dict[str, Scores]:
        """d ln f/d mean and d ln f/d std of the joint density f, each (samples,) or None.

        To the variable's own score the copula adds (z_i - (R^-1 z)_i) dz_i/d(parameter), at fixed
        values and fixed rho. Perfectly correlated variables have no density and so no scores.
        Nor have fields: theirs would sum over every cell, and be too noisy to use.

        Parameters
        ----------
        u : ndarray
            Independent standard normals, of shape (samples, dimension).

        Returns
        -------
        dict
            The pair of each variable, by name.
        """
        u = self._checked(u)
        scores: dict[str, Scores] = {}
        for i, variable in enumerate(self.variables):
            group = self._group(i)
            if variable.field or not self._lower[group, group].all():
                scores[variable.name] = (None, None)
                continue
            z = self._normals(u, i)[:, 0]
            scores[variable.name] = variable.distribution.scores(z)
            if len(group) > 1:
                weights = np.linalg.inv(self._lower[np.ix_(group, group)])[:, group.index(i)]
                columns = [self.spans[self.names[j]].start for j in group]
                pull = z - (u[:, columns] * weights).sum(axis=1)
                scores[variable.name] = _with_copula(variable.distribution, z, pull)
        return scores

    def direction_of(self, name: str) -> Floats:
        """The unit vector of u along which a plain variable's own normal rises.

        Parameters
        ----------
        name : str
            A variable that is no field.

        Returns
        -------
        ndarray
            Of shape (dimension,).
        """
        direction = np.zeros(self.dimension)
        for span, weight in self._mixture(self._index(name)):
            direction[span] = weight
        return direction

    def _mixture(self, i: int) -> list[tuple[slice, float]]:
        """The columns of u that make up one variable's normals, and the weight of each."""
        weights = self._lower[i]
        return [(self.spans[self.names[j]], weights[j]) for j in np.flatnonzero(weights)]

    def _normals(self, u: Floats, i: int) -> Floats:
        (span, weight), *others = self._mixture(i)
        mixed = u[:, span]
        if others or weight != 1:
            mixed = weight * mixed
            for span, weight in others:
                mixed += weight * u[:, span]
        field = self.variables[i].field
        return self._factors[field].apply(mixed) if field else mixed

    def _add_gradient(self, result: Floats, u: Floats, i: int, by_normal: Floats) -> None:
        """The transpose of `_normals`."""
        if field := self.variables[i].field:
            by_normal = self._factors[field].transpose(by_normal)
        for span, weight in self._mixture(i):
            result[:, span] += weight * by_normal

    def _group(self, i: int) -> list[int]:
        """The variables that a chain of correlations joins to this one."""
        group = [i]
        for member in group:
            group += [int(j) for j in np.flatnonzero(self.rho[member]) if j not in group]
        return sorted(group)

    def _checked(self, u: Floats) -> Floats:
        u = np.asarray(u, dtype=float)
        if u.ndim != 2 or u.shape[1] != self.dimension:
            raise InputError(
                f"Give the standard normals as an array of shape (samples, {self.dimension}), "
                f"not {u.shape}."
            )
        return u

    def _index(self, name: str) -> int:
        if name not in self.spans:
            advice = suggestion(name, self.names) if self.names else "Nothing here is random."
            raise InputError(f"'{name}' is not a random variable. {advice}")
        return self.names.index(name)

    def _correlation_matrix(self, correlations: Iterable[Correlation]) -> Floats:
        matrix, seen = np.eye(len(self)), set()
        for pair in correlations:
            i, j = self._index(pair.first), self._index(pair.second)
            if i == j:
                raise InputError(f"{pair} names one variable twice. Name two.")
            if frozenset((i, j)) in seen:
                raise InputError(f"{pair} is given twice. Remove one.")
            seen.add(frozenset((i, j)))
            first, second = self.variables[i], self.variables[j]
            rho = pair.of_normals(first.distribution, second.distribution)
            if rho and first.field != second.field:
                raise InputError(
                    f"{pair} is not possible. A random field can be correlated only with another "
                    "field of its own material that has the same scale_of_fluctuation and "
                    "autocorrelation, and the same dip. Make them alike, or remove the correlation."
                )
            matrix[i, j] = matrix[j, i] = rho
        return matrix


def is_random(variables: Variables) -> bool:
    """Whether any has a scatter. One with none only keeps a place among the normals."""
    return any(each.distribution.std for each in variables.variables)


def with_distribution(variables: Variables, name: str, law: Distribution) -> Variables:
    """The same inputs, with another law for one that is no field and has no correlation."""
    if variables.has_fields:
        variables._factors  # noqa: B018  (so that the copy shares them)
    other = copy.copy(variables)
    other.variables = tuple(Variable(name, law) if v.name == name else v for v in other.variables)
    return other


def free_memory(variables: Variables) -> None:
    """Drop the fields' factors, which are made again if they are needed."""
    vars(variables).pop("_factors", None)
    for each in getattr(variables, "uncertain", {}).values():
        vars(each).pop("pairs", None)


def _spans(sizes: Mapping[str, int]) -> tuple[dict[str, slice], int]:
    ends = np.cumsum([0, *sizes.values()]).tolist()
    return {name: slice(*ends[i : i + 2]) for i, name in enumerate(sizes)}, ends[-1]


def _with_copula(law: Distribution, z: Floats, pull: Floats) -> Scores:
    slope, step = law.derivative(z), 1e-5 * law.std

    def total(own: Floats | None, mean: float, std: float) -> Floats | None:
        if own is None:
            return None
        drop = law.shifted(-mean, -std).from_standard(z) - law.shifted(mean, std).from_standard(z)
        return own + pull * np.divide(drop, 2 * step * slope, np.zeros_like(z), where=slope > 0)

    by_mean, by_std = law.scores(z)
    return total(by_mean, step, 0), total(by_std, 0, step)
