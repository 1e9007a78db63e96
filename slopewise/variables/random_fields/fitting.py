"""A lognormal field from its readings, by restricted maximum likelihood.

ln x = ln(a + b depth) + sigma z + error, where z has the given autocorrelation. With the covariance
K, the trend's Jacobian F and the residual r, the deviance is ln|K| + ln|F' K^-1 F| + r' K^-1 r
(Patterson and Thompson 1971). An interval holds the values at which the least deviance is within
3.84 of the best. The estimates depend on the model: a trend or an error that is left out goes into
the scales.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import minimize, minimize_scalar

from slopewise import job
from slopewise.arrays import Floats
from slopewise.variables.random_fields.autocorrelation import Autocorrelation, correlation

Interval = tuple[float, float]  # an end that the readings leave open is 0 or infinite

Z_95 = 1.959964
SIGMAS = (1e-3, 3.0)  # the range that is searched
FIRST_STEPS = (0.1, 0.3, 0.3)  # of a profile, in the logarithms of sigma and the scales
FLAT = 0.1  # a deviance so near the least makes no difference
LEVEL_RIDGE = 1.0  # the rise of the deviance at one standard error
STEEPEST = 7.0  # the logarithm of a trend's growth over the depths of the readings
_JITTER = 1e-8


@dataclass(frozen=True, eq=False)
class Survey:
    logs: Floats  # of the readings
    lags: tuple[Floats, Floats]  # between every two: along the fabric, and across it
    errors: Floats  # the covariance of the errors of the logarithms
    depth: Floats
    autocorrelation: Autocorrelation


@dataclass(frozen=True, kw_only=True)
class Fitted:
    """A scale that the readings do not determine is None, and `scales_used` has its stand-in."""

    mean: float
    mean_interval: Interval
    trend: float
    trend_interval: Interval
    sigma: float
    sigma_interval: Interval
    scales: tuple[float | None, float | None]
    scale_intervals: tuple[Interval, Interval]
    scales_used: tuple[float, float]
    log_mean_error: float
    trend_score: float  # of a trend that was not fitted, in standard errors


class NoIntercept(Exception):
    """The best trend has no positive value at a depth of 0."""


@dataclass(frozen=True, eq=False)
class _Trial:
    logs: Floats  # of sigma and the two scales
    deviance: float
    change: Floats  # to ln a, and to b
    error: Floats  # of each


class _Likelihood:
    """About one trend, in whose changes the mean of the logarithms is taken as linear."""

    def __init__(self, survey: Survey, line: tuple[float, float], has_trend: bool) -> None:
        self.survey, self.line, self.has_trend = survey, line, has_trend
        self.optima: list[_Trial] = []
        median = line[0] + line[1] * survey.depth
        columns = [line[0] / median, survey.depth / median] if has_trend else [line[0] / median]
        self._columns = np.column_stack([*columns, survey.logs - np.log(median)])

    def __call__(self, logs: Floats) -> _Trial:
        lower = factor_at(self.survey, logs)
        white = solve_triangular(lower, self._columns, lower=True, check_finite=False)
        r = np.asarray(np.linalg.qr(white, mode="r"))
        inverse = np.linalg.inv(r[:-1, :-1])
        log_determinants = np.log(lower.diagonal()).sum() + np.log(abs(r.diagonal()[:-1])).sum()
        deviance = float(2 * log_determinants + r[-1, -1] ** 2)
        return _Trial(logs, deviance, inverse @ r[:-1, -1], np.linalg.norm(inverse, axis=1))

    def least(self, start: Floats, bounds: Floats) -> _Trial:
        """A parameter whose two bounds are equal is held there."""
        logs, free = np.clip(start, *bounds.T), bounds[:, 0] < bounds[:, 1]

        def at(values: Floats) -> _Trial:
            trial = logs.copy()
            trial[free] = values
            return self(trial)

        values, options = logs[free], {"gtol": 0.01, "ftol": 1e-7, "eps": 1e-5, "maxiter": 60}
        if free.any():
            values = minimize(
                lambda x: at(x).deviance, values, bounds=bounds[free], options=options
            ).x
        self.optima.append(at(values))
        return self.optima[-1]


def factor_at(survey: Survey, logs: Floats) -> Floats:
    """The Cholesky factor of the covariance of the readings' logarithms."""
    job.checkpoint()
    (sigma, *scales), (along, across) = np.exp(logs), survey.lags
    matrix = correlation(survey.autocorrelation, along / scales[0], across / scales[1])
    matrix.flat[:: len(matrix) + 1] += _JITTER
    matrix *= sigma**2
    matrix += survey.errors
    return cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)


def fit_field(survey: Survey, has_trend: bool, assumed: tuple[float, float]) -> Fitted:
    """`assumed` are the scales to take, as far as the intervals allow, where the data give none."""
    bounds = np.log([SIGMAS, *map(_range_of, survey.lags, assumed)])
    likelihood, best = _best(survey, has_trend, bounds)
    for _ in range(3):  # a profile may come upon a better maximum
        ends = [[_profile(likelihood, best, bounds, i, way) for way in (-1, 1)] for i in range(3)]
        found = min(likelihood.optima, key=lambda trial: trial.deviance)
        if found.deviance > best.deviance - FLAT:
            break
        best = likelihood.least(found.logs, bounds)
    if math.isinf(ends[0][1][0]):
        # The likelihood has a ridge, along which sigma grows with both scales. Only sigma's bound
        # would end their profiles. Where the ridge is nearly level, the best point is arbitrary.
        rise = ends[0][1][1]
        for pair in ends[1:]:
            pair[1] = (math.inf, 0.0 if rise < LEVEL_RIDGE else min(rise, pair[1][1]))
    intervals = [(math.exp(low), math.exp(high)) for (low, _), (high, _) in ends]
    is_open = [
        min(a, b) < FLAT or (math.isinf(low) and math.isinf(high)) for (low, a), (high, b) in ends
    ]
    for i in (1, 2):
        if is_open[i]:
            bounds[i] = np.log(np.clip(assumed[i - 1], *intervals[i]))
    means, trends = _level_intervals(likelihood, best.deviance)
    if math.isinf(intervals[0][1]):  # any level could be one draw of a wider scatter
        means, trends = (means[0], math.inf), (-math.inf, math.inf)
    if any(is_open[1:]):
        likelihood, best = _best(survey, has_trend, bounds)
    sigma, across, up = np.exp(best.logs).tolist()
    a, b = _best_line(survey, factor_at(survey, best.logs), has_trend)
    return Fitted(
        mean=a * math.exp(sigma**2 / 2),
        mean_interval=means,
        trend=b * math.exp(sigma**2 / 2),
        trend_interval=trends,
        sigma=sigma,
        sigma_interval=intervals[0],
        scales=(None if is_open[1] else across, None if is_open[2] else up),
        scale_intervals=(intervals[1], intervals[2]),
        scales_used=(across, up),
        log_mean_error=float(best.error[0]),
        trend_score=0.0 if has_trend else _trend_score(likelihood, best),
    )


def _range_of(lags: Floats, assumed: float) -> Interval:
    """The range of a scale: from where no two readings correlate, to where all do."""
    apart = lags[lags > 1e-5]
    return (apart.min() / 4, 100 * apart.max()) if len(apart) else (assumed, assumed)


def _best(survey: Survey, has_trend: bool, bounds: Floats) -> tuple[_Likelihood, _Trial]:
    """The likeliest covariance, starting from a coarse grid.

    It and the trend are fitted in turn.
    """
    line = _best_line(survey, np.eye(len(survey.logs)), has_trend)
    likelihood = _Likelihood(survey, line, has_trend)
    sigma = np.clip(np.std(survey.logs - np.log(line[0] + line[1] * survey.depth)), *SIGMAS)
    scales = np.linspace(bounds[1:, 0], bounds[1:, 1], 9)[1:-2].T
    grid = product([math.log(sigma)], *map(np.unique, scales))
    start = min((likelihood(np.array(logs)) for logs in grid), key=lambda trial: trial.deviance)
    best = likelihood.least(start.logs, bounds)
    for _ in range(2 * has_trend):
        line = _best_line(survey, factor_at(survey, best.logs), has_trend)
        likelihood = _Likelihood(survey, line, has_trend)
        best = likelihood.least(best.logs, bounds)
    return likelihood, best


class _Lines:
    """Trends of the median, each with its best level, by generalised least squares."""

    def __init__(self, survey: Survey, lower: Floats, log_ratios: Floats) -> None:
        """Each has the logarithm of its value at the deepest reading over that at the highest."""
        top, span = survey.depth.min(), np.ptp(survey.depth) or 1.0
        rises = np.expm1(log_ratios) / span
        left = survey.logs[:, None] - np.log1p(np.outer(survey.depth - top, rises))
        ones, white = (solve_triangular(lower, x, lower=True) for x in (np.ones(len(lower)), left))
        self.level, self.error = ones @ white / (ones @ ones), 1 / np.linalg.norm(ones)
        self.misfit = ((white - np.outer(ones, self.level)) ** 2).sum(axis=0)
        self.shape = np.array([1 - rises * top, rises])  # a and b, over the value at the top


def _best_line(survey: Survey, lower: Floats, has_trend: bool) -> tuple[float, float]:
    """a and b of the median."""

    def line(log_ratio: float) -> _Lines:
        return _Lines(survey, lower, np.array([log_ratio]))

    bounds = (-STEEPEST, STEEPEST)
    best = line(minimize_scalar(lambda r: line(r).misfit[0], bounds=bounds).x if has_trend else 0.0)
    if best.shape[0, 0] < 0.05:
        raise NoIntercept
    a, b = best.shape[:, 0] * math.exp(best.level[0])
    return float(a), float(b)


def _profile(
    likelihood: _Likelihood, best: _Trial, bounds: Floats, index: int, way: int
) -> tuple[float, float]:
    """One end of a parameter's interval, and the rise of the deviance there or at its bound.

    The root of that rise is nearly linear in the parameter's logarithm, so secants find the end.
    """
    origin, held = best.logs[index], bounds.copy()
    room = abs(bounds[index, (way + 1) // 2] - origin)
    inner, outer, start = (0.0, 0.0), None, best.logs
    step = min(FIRST_STEPS[index], room)
    for _ in range(40):
        held[index] = origin + way * step
        trial = likelihood.least(start, held)
        root = math.sqrt(max(trial.deviance - best.deviance, 0))
        if abs(root - Z_95) < 0.01:
            break
        if root > Z_95:
            outer = (step, root)
        elif step >= room:
            return way * math.inf, root**2
        else:
            inner, start = (step, root), trial.logs
        if outer is None:
            step = min(step * min(Z_95 / max(root, 1e-9) + 0.02, 2.0), room)
        elif outer[0] - inner[0] > 1e-3:
            share = (Z_95 - inner[1]) / (outer[1] - inner[1])
            step = inner[0] + (outer[0] - inner[0]) * min(max(share, 0.1), 0.9)
        else:
            break
    return float(origin + way * step), Z_95**2


def _level_intervals(likelihood: _Likelihood, least: float) -> Sequence[Interval]:
    """The intervals of the mean and the trend.

    Each covariance of the profiles leaves them some deviance.
    """
    survey, ends = likelihood.survey, []
    ratios = np.linspace(-STEEPEST, STEEPEST, 1401) if likelihood.has_trend else np.zeros(1)
    for trial in (each for each in likelihood.optima if each.deviance < least + Z_95**2):
        lines = _Lines(survey, factor_at(survey, trial.logs), ratios)
        room = Z_95**2 - max(trial.deviance - least, 0) - (lines.misfit - lines.misfit.min())
        centre = lines.level[room > 0] + math.exp(2 * trial.logs[0]) / 2
        for way in (-1, 1):
            level = centre + way * lines.error * np.sqrt(room[room > 0])
            ends.append(lines.shape[:, room > 0] * np.exp(level))
    means, trends = np.hstack(ends)
    return (max(float(means.min()), 0.0), float(means.max())), (
        float(trends.min()),
        float(trends.max()),
    )


def _trend_score(likelihood: _Likelihood, best: _Trial) -> float:
    if np.ptp(likelihood.survey.depth) < 1e-5:
        return 0.0
    trial = _Likelihood(likelihood.survey, likelihood.line, True)(best.logs)
    return float(trial.change[1] / trial.error[1])
