"""How far a slope slides in its earthquake, with every input at its mean."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from slopewise import job
from slopewise.earthquake.record_suite import POLARITIES, RecordSuite
from slopewise.errors import key_error
from slopewise.notices import Notice
from slopewise.studies.analyses.factor.command import plan_factor, solve_factor
from slopewise.studies.analyses.factor.critical_kh import HIGHEST, STILL_STANDS
from slopewise.studies.model.earthquake import CRITICAL_KH, Earthquake, earthquake_of
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.sliding_block import SlidingBlock
from slopewise.studies.options import Options
from slopewise.studies.plan import Plan, plan_solver
from slopewise.studies.results.displacement import DisplacementResult, RecordSlip
from slopewise.studies.results.factor import FactorResult

LARGE_SLIP = 1.0  # m. Beyond it the slide has changed its shape, and its soil may have softened


def plan_displacement(slope: Slope, options: Options) -> Plan:
    if not earthquake_of(slope):
        raise key_error(
            "[earthquake] is missing, so there is nothing to move the slope. Add it to a study of "
            "soil, or name a load case that has it, with --case."
        )
    if isinstance(slope, SlidingBlock):
        return plan_solver(slope, options).checked("a sliding block")
    return plan_factor(slope, replace(options, given={**options.given, "critical_kh": True}))


def displacement(slope: Slope, options: Options) -> DisplacementResult:
    plan, start = plan_displacement(slope, options), time.perf_counter()
    result = displacement_of(plan, static_factor(plan))
    return replace(result, seconds=time.perf_counter() - start)


def static_factor(plan: Plan) -> FactorResult | None:
    """With the critical kh. A sliding block has no section to solve."""
    return None if isinstance(plan.solver.slope, SlidingBlock) else solve_factor(plan)


def without_flag(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name != "critical_kh"}


def displacement_of(plan: Plan, factor: FactorResult | None) -> DisplacementResult:
    job.stage("Displacement")
    slope, earthquake = plan.solver.slope, earthquake_of(plan.solver.slope)
    assert earthquake
    kh = factor.critical_kh if factor else slope.quantities[CRITICAL_KH].mean
    stands = factor is not None and STILL_STANDS in factor.warnings
    used = HIGHEST if stands else kh
    own: dict[str, Any] = _slips(earthquake, used) if used else {"displacement": None}
    ends = factor.critical_kh_bounds if factor else None
    if ends and used:
        least, most = (slip_at(earthquake, min(end, HIGHEST)) for end in ends[::-1])
        own["bounds"] = min(least, own["displacement"]), max(most, own["displacement"])
    notes = list(_warnings(earthquake, own["displacement"]))
    if factor and kh:
        notes += earthquake.range_warnings(CRITICAL_KH, kh, "The critical kh")
    return DisplacementResult(
        **own,
        model=earthquake.table.model,
        critical_kh=kh,
        critical_kh_bounds=ends,
        factor_of_safety=factor.factor_of_safety if factor else None,
        fails_without_earthquake=not used,
        allowable_displacement=earthquake.allowable,
        solver=plan.solver.name,
        warnings=tuple(dict.fromkeys([*slope.warnings, *_of_solves(factor), *notes])),
        time=factor.time if factor else None,
        units=slope.units.name,
        options=without_flag(plan.options.identity),
        factor=factor,
    )


def slip_at(earthquake: Earthquake, critical_kh: float) -> float:
    """The displacement that the command would give for this coefficient."""
    return _slips(earthquake, critical_kh)["displacement"] if critical_kh > 0 else math.inf


def _of_solves(factor: FactorResult | None) -> Iterator[str]:
    """A sweep's points share one solve, whose warnings of the earthquake are the first point's."""
    own = factor.warnings if factor else ()
    return (each for each in own if not getattr(each, "path", "").startswith("earthquake"))


def _slips(earthquake: Earthquake, critical_kh: float) -> dict[str, Any]:
    model, shaking = earthquake.model, earthquake.shaking.at_means()
    if not isinstance(model, RecordSuite):
        found = model.predict(critical_kh, shaking)
        return {
            "displacement": float(found.median) / earthquake.metres,
            "log_std": float(found.log_std),
            "probability_of_no_displacement": float(1 - found.sliding),
        }
    level = shaking[model.level_key]
    slips, rows = model.slips(level, critical_kh) / earthquake.metres, []
    for record, each in zip(model.records, slips.tolist(), strict=True):
        by_sign = dict(zip(POLARITIES[model.polarity], each, strict=True))
        scale = model.scale_of(record, level)
        rows.append(
            RecordSlip(
                name=record.name, scale=scale, normal=by_sign.get(1), reversed=by_sign.get(-1)
            )
        )
    return {"displacement": float(slips.mean()), "records": tuple(rows)}


def _warnings(earthquake: Earthquake, slip: float | None) -> Iterator[str]:
    if slip is None:
        yield Notice(
            "The slope fails with no earthquake to push it, so it has no displacement: nothing "
            "would stop the slide.",
            "static-failure",
        )
        return
    if earthquake.hazard:
        mean = earthquake.quantities[earthquake.hazard].mean
        yield Notice(
            f"{earthquake.hazard} is a hazard table, and this is the displacement at its mean, "
            f"{mean:.3g}. That is far below any design earthquake. Use pf, or give one value in a "
            "load case.",
            "hazard-table",
            earthquake.hazard,
        )
    if slip * earthquake.metres > LARGE_SLIP:
        yield Notice(
            "A slide that moves this far changes its shape, and its soil may soften. The model "
            "leaves both out, so read the displacement only as a sign of serious damage.",
            "model-range",
        )
