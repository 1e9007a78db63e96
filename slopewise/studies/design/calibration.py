"""The equivalence test and the calibrations (Cao, Zhou and Li 2023)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError, InputError
from slopewise.io.study_file.design_schema import SpaceTable
from slopewise.reliability.weighted_samples import Bounded, Samples
from slopewise.studies.design.design_space import Quadratic, Space
from slopewise.studies.design.feasible_domains import compare
from slopewise.studies.design.result import Calibration, Design
from slopewise.studies.design.sampling import SMALLEST, Sampler
from slopewise.studies.solvers.protocol import SoilSolver

EQUIVALENT = 0.99  # the least adjusted R^2
_LISTED_WITHIN = 0.01  # a listed critical design serves an allowable factor this near its F_Sk
_SOLVED_WITHIN = 5e-4
_POOR_FIT = 0.02


@dataclass(frozen=True, eq=False)
class Candidate:
    """A design with its solver and its characteristic factor of safety."""

    design: Floats
    solver: SoilSolver
    factor: float
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        return self.solver.slope.title


def regression(ratios: Floats, factors: Floats) -> tuple[float, float, float]:
    """The slope and intercept of F_Sk on eta_GR, and R^2 = 1 - (1 - r^2)(n - 1) / (n - 2)."""
    if min(np.ptp(ratios), np.ptp(factors)) < 1e-9:
        raise AnalysisError(
            "Every design has the same safety ratio, or the same characteristic factor, so there "
            "is nothing to compare. Check that the soil keeps some strength at the target "
            "probability."
        )
    slope, intercept = np.polyfit(ratios, factors, 1)
    unexplained = 1 - np.corrcoef(ratios, factors)[0, 1] ** 2
    return float(slope), float(intercept), float(1 - unexplained * (1 + 1 / (len(ratios) - 2)))


class Calibrator:
    """One run of a design study. `build` makes the Candidate of any further design."""

    def __init__(
        self,
        table: SpaceTable,
        space: Space,
        tested: list[Candidate],
        build: Callable[[Floats], Candidate],
    ) -> None:
        self.table, self.space, self.tested, self._build = table, space, tested, build
        self.warnings: list[str] = []
        self.designs = np.array([candidate.design for candidate in tested])
        self.factors = np.array([candidate.factor for candidate in self.tested])
        self.factor_surface = self._fit(self.factors, "characteristic factor")

    def run(self, sampler: Sampler, samples: int) -> dict[str, Any]:
        """The fields of a DesignResult that hold the findings."""
        target, critical = self.table.target_probability, self._critical_designs()
        candidates = [*self.tested, *critical.values()]
        depth = min([target, *self._rough_probabilities(sampler, critical, samples)])
        tails = sampler.tails("All designs", [c.solver for c in candidates], samples, depth)
        tails, critical_tails = tails[: len(self.tested)], tails[len(self.tested) :]

        ratios = _ratios(tails, target)
        if ratios is None:
            raise AnalysisError(
                f"The simulation stalled before it reached the {target:g} quantile. Give more "
                "samples, or a larger target_probability."
            )
        values = np.array([ratio.value for ratio in ratios])
        slope, intercept, r_squared = regression(values, self.factors)
        equivalent = slope > 0 and r_squared > EQUIVALENT
        ratio_surface = self._fit(values, "safety ratio")
        failures = {
            allowable: tail.probability(tail.g < 0)
            for allowable, tail in zip(critical, critical_tails, strict=True)
        }
        calibrations = [
            self._probability_for(
                allowable, critical.get(allowable), failures.get(allowable), tails
            )
            for allowable in self.table.allowable_factors
        ]
        reverse = self._factor_for(ratio_surface, ratios, slope)
        if not equivalent:
            self._warn_of_one_design([*calibrations, reverse], r_squared)
        return {
            "equivalent": equivalent,
            "r_squared": r_squared,
            "slope": slope,
            "intercept": intercept,
            "target_probability": target,
            "designs": tuple(map(_design, self.tested, ratios)),
            "calibrations": tuple(calibrations),
            "reverse_calibration": reverse,
            "characteristic_factors": self.factor_surface(self.space.grid),
            "safety_ratios": ratio_surface(self.space.grid),
        }

    def _fit(self, values: Floats, name: str) -> Quadratic:
        surface = self.space.fit(self.designs, values)
        if surface.misfit > _POOR_FIT * np.median(values):
            self.warnings.append(
                f"The surface fitted to the {name} is off by up to {surface.misfit:.2g}, so the "
                "feasible domains are rough. Narrow the ranges of height and angle."
            )
        return surface

    def _critical_designs(self) -> dict[float, Candidate]:
        """A design with F_Sk = F_Sa for each allowable factor that has one; listed ones first."""
        listed = [self._build(np.array(design)) for design in self.table.critical_designs]
        critical = {}
        for allowable in self.table.allowable_factors:
            gaps = [abs(candidate.factor / allowable - 1) for candidate in listed]
            if gaps and min(gaps) <= _LISTED_WITHIN:
                critical[allowable] = listed[int(np.argmin(gaps))]
            elif (start := self.factor_surface.middle_of_contour(allowable)) is not None:
                critical[allowable] = self._solve_for(allowable, start)
        for candidate in listed:
            if candidate not in critical.values():
                self.warnings.append(
                    f"The critical design {candidate} is not used: its characteristic factor, "
                    f"{candidate.factor:.3f}, is not the nearest within 1% of an allowable factor."
                )
        return critical

    def _solve_for(self, allowable: float, design: Floats) -> Candidate:
        """Correct the fitted surface's error with the real solver."""
        tried = []
        for _ in range(4):
            tried.append(self._build(self.space.rounded(design)))
            if abs(tried[-1].factor / allowable - 1) <= _SOLVED_WITHIN:
                break
            design = self.factor_surface.step(tried[-1].design, allowable - tried[-1].factor)
        best = min(tried, key=lambda candidate: abs(candidate.factor - allowable))
        if abs(best.factor / allowable - 1) > _LISTED_WITHIN:
            self.warnings.append(
                f"The nearest design found to the allowable factor {allowable:g} is {best}, with "
                f"{best.factor:.3f}. The calibrated probability is that design's."
            )
        return best

    def _rough_probabilities(
        self, sampler: Sampler, critical: dict[float, Candidate], samples: int
    ) -> list[float]:
        """How deep the main run must go for each critical design to fail, from a short run."""
        depths = []
        for allowable, candidate in critical.items():
            stage = f"Critical design for {allowable:g}"
            (tail,) = sampler.tails(stage, [candidate.solver], max(samples // 4, 100), None)
            if (probability := tail.probability(tail.g < 0).value) > SMALLEST:
                depths.append(probability / 3)
        return depths

    def _probability_for(
        self,
        allowable: float,
        critical: Candidate | None,
        failure: Bounded | None,
        tails: list[Samples],
    ) -> Calibration:
        factors = self.factor_surface(self.space.grid)
        known: dict[str, Any] = {"given": "allowable_factor", "allowable_factor": allowable}
        by_reliability = None
        known["target_probability"] = None
        if critical is None or failure is None:
            finding = "No design reaches" if allowable > factors.mean() else "Every design exceeds"
            self.warnings.append(
                f"{finding} the allowable factor {allowable:g}: the characteristic factors run "
                f"from {factors.min():.3f} to {factors.max():.3f}. It is not calibrated."
            )
        elif 0 < failure.value < 1 - 1e-9 and (ratios := _ratios(tails, failure.value)):
            surface = self.space.fit(self.designs, np.array([ratio.value for ratio in ratios]))
            by_reliability = surface(self.space.grid) >= 1
            known |= {"target_probability": failure.value, "interval": failure.interval}
            known |= _place(critical.design, critical.factor)
        else:
            self.warnings.append(
                f"{'Every' if failure.value > 0.5 else 'No'} sample of {critical} failed, so the "
                f"allowable factor {allowable:g} is not calibrated."
            )
        return Calibration(**known, **compare(self.space, factors >= allowable, by_reliability))

    def _factor_for(self, surface: Quadratic, ratios: list[Bounded], slope: float) -> Calibration:
        """The allowable factor for the target: F_Sk in the middle of the curve eta_GR = 1."""
        target, grid = self.table.target_probability, self.space.grid
        known: dict[str, Any] = {"given": "target_probability", "target_probability": target}
        by_factor = known["allowable_factor"] = None
        if (design := surface.middle_of_contour(1.0)) is None:
            low, high = surface(grid).min(), surface(grid).max()
            finding = "Every design meets" if low + high > 2 else "No design meets"
            self.warnings.append(
                f"{finding} the target probability {target:g}: the safety ratios run from "
                f"{low:.3f} to {high:.3f}. No allowable factor is calibrated for it."
            )
        else:
            factor = float(self.factor_surface(design))
            by_factor = self.factor_surface(grid) >= factor
            # Were the ratios higher by some amount, the factor would be lower by slope times it.
            value, ends = min(ratios, key=lambda ratio: abs(ratio.value - 1))
            low, high = sorted(factor - slope * (end - value) for end in ends)
            known |= {"allowable_factor": factor, "interval": (low, high)}
            known |= _place(self.space.rounded(design), factor)
        return Calibration(**known, **compare(self.space, by_factor, surface(grid) >= 1))

    def _warn_of_one_design(self, calibrations: list[Calibration], r_squared: float) -> None:
        self.warnings.append(
            f"The two criteria are not equivalent: R^2 is {r_squared:.3f}, and the test needs a "
            f"rising line with more than {EQUIVALENT}."
        )
        for each in calibrations:
            if each.height is not None:
                self.warnings.append(
                    f"The calibration of the allowable factor {each.allowable_factor:.4g} with the "
                    f"probability {each.target_probability:.2g} holds for one design only, "
                    f"{each.height:g} {self.tested[0].solver.slope.units.length} at "
                    f"{each.angle:g} degrees."
                )


def _ratios(tails: list[Samples], probability: float) -> list[Bounded] | None:
    """Each design's safety ratio at a probability; None if the samples do not reach so far."""
    try:
        quantiles = [tail.quantile(probability) for tail in tails]
    except InputError:
        return None
    return [Bounded(value + 1, (low + 1, high + 1)) for value, (low, high) in quantiles]


def _place(design: Floats, factor: float) -> dict[str, Any]:
    height, angle = design.tolist()
    return {"height": height, "angle": angle, "characteristic_factor_of_safety": factor}


def _design(candidate: Candidate, ratio: Bounded) -> Design:
    place = _place(candidate.design, candidate.factor)
    return Design(**place, safety_ratio=ratio.value, interval=ratio.interval)
