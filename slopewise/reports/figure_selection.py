"""The figures of a report: which ones a result gets, their captions, and their SVG."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from slopewise.meshes import Mesh
from slopewise.reports import figures, formatting
from slopewise.reports.accessors import solved_slope
from slopewise.reports.earthquake_figures import of_displacement, of_hazard
from slopewise.reports.figures import canvas
from slopewise.reports.figures.comparisons import QUANTITIES
from slopewise.reports.figures.fields import field_names, property_key
from slopewise.reports.figures.probability import has_distribution
from slopewise.reports.figures.site import read_names
from slopewise.reports.report_figure import ReportFigure
from slopewise.reports.slide_figures import of_slide, of_water
from slopewise.reports.updating_figures import of_updating
from slopewise.studies.model.soil import SoilSlope

_COMPARED = {
    ("searches", "seconds"): "What each search costs.",
    ("searches", "mean_difference"): "How far the searches disagree, on the same samples.",
    ("methods", "probability_of_failure"): "Each method's estimates, and its mean interval.",
    ("methods", "evaluations"): "What each method costs.",
    ("surrogates", "error"): "Each surrogate's error on ordinary solves that it had not seen.",
    ("surrogates", "error_near_failure"): "The error on unseen solves near failure.",
    ("surrogates", "probability_of_failure"): "The probability that each surrogate alone gives.",
}


def select_figures(subject: Any, result: Any, mesh: Mesh | None) -> Iterator[ReportFigure]:
    """The answer's own figures first, and the model last."""
    slope = subject.shown
    if result.topic == "find":  # its own figures go before those of the water
        yield from _find(slope, result)
    if isinstance(slope, SoilSlope) and result.topic not in ("check", "fit"):
        solved = solved_slope(slope, result)
        slope = slope.with_water(result.flow_time()) if solved.is_factored else solved
        yield from of_slide(solved, result)
        yield from of_water(solved, result)
    if result.topic in _BY_TOPIC:
        yield from _BY_TOPIC[result.topic](slope, result)
    if isinstance(slope, SoilSlope):
        yield from _bounds(slope, result)
    if result.command() in ("pf", "check"):
        yield from of_hazard(slope, result)
    if subject.kind not in ("own", "sliding-block"):
        yield from of_model(subject, slope, mesh)
    if isinstance(slope, SoilSlope) and result.topic not in ("seepage", "fit"):
        yield from _profiles(slope, result)
        if not slope.site.refusal:
            yield from _conditional(slope)
            yield from _fields(slope, result)


def _profiles(slope: SoilSlope, result: Any) -> Iterator[ReportFigure]:
    band = "fitted" if result.topic == "fit" else "stated"
    for name in read_names(slope):
        caption = f"The readings of {name} against depth."
        if result.topic == "fit" or slope.site.inputs[name].quantity.distribution:
            caption += f" The {band} band is that of the soil, without the readings' errors."
        yield ReportFigure("readings", caption, partial(figures.readings, slope, result, name))


def _conditional(slope: SoilSlope) -> Iterator[ReportFigure]:
    for name in slope.variables.conditioned_names:
        draw = partial(figures.conditional, slope, name)
        known = ", at the stated statistics" if name in slope.site.with_priors else ""
        yield ReportFigure("conditional", f"The mean of {name}, given the readings{known}.", draw)
        caption = f"The standard deviation of {name} that the readings leave{known}."
        yield ReportFigure("conditional", caption, partial(draw, deviation=True))


def _borings(slope: SoilSlope, result: Any) -> Iterator[ReportFigure]:
    caption = "The share of the variance of the safety margin that a boring at each x would remove."
    yield ReportFigure("boring-worth", caption, partial(figures.boring_worth, slope, result))
    yield from of_slide(slope, result.probability)


def _find(slope: Any, result: Any) -> Iterator[ReportFigure]:
    caption = "The trials. The other figures, and the inputs below, are of the nearest one."
    yield ReportFigure("trials", caption, partial(figures.trials, result))
    if isinstance(slope, SoilSlope) and result.nearest.solved_sample():
        yield from of_slide(solved_slope(slope, result.nearest), result.nearest)


def _sweep(slope: Any, result: Any) -> Iterator[ReportFigure]:
    caption = "The factor of safety at each point, with any strict bounds."
    if result.command() == "displacement":
        caption = "The displacement at each point. One that fails with no earthquake has none."
    if result.command() == "pf":
        caption = "The probability of failure at each point, all with one seed."
        if result.parameter and result.parameter.endswith("allowable_displacement"):
            caption = "The displacement hazard curve. It includes failure with no earthquake."
        if any(row.interval for row in result.rows):
            caption += " Bars are 95% intervals."
    caption += " The other figures, and the inputs below, show the study's own values."
    for along in result.parameters[:2]:
        yield ReportFigure("sweep", caption, partial(figures.sweep, result, along))


def _comparison(slope: Any, result: Any) -> Iterator[ReportFigure]:
    for quantity in QUANTITIES[result.kind]:
        caption = _COMPARED[result.kind, quantity]
        if result.kind == "surrogates" and (result.repeats or 1) > 1:
            caption += " Lines are means, and bars show the scatter from seed to seed."
        yield ReportFigure("comparison", caption, partial(figures.comparison, result, quantity))


def of_model(subject: Any, slope: Any, mesh: Mesh | None) -> Iterator[ReportFigure]:
    what = {"soil": "The section", "design": "The family's highest and flattest design"}.get(
        subject.kind, "The section square to the crest, at mean values"
    )
    yield ReportFigure("section", f"{what}, to true scale.", partial(figures.section, slope, mesh))
    if slope.kind == "rock-wedge":
        caption = "The wedge from above, at mean values. It slides toward the toe, at (0, 0)."
        yield ReportFigure("plan", caption, partial(figures.wedge_plan, slope))


def _bounds(slope: SoilSlope, result: Any) -> Iterator[ReportFigure]:
    solved = result.solved_sample()
    if len(result.bounded_steps()) > 1:
        caption = "The bounds as the mesh is refined. The true factor lies between them."
        if solved is not result:
            caption = "The mean bounds of typical failures, as the samples' shared mesh is refined."
        yield ReportFigure("bounds", caption, partial(figures.bounds, result))
    if solved and solved.bounds and solved.stresses is not None:
        caption = (
            "The lower bound's stresses, in the same soil as the mechanism. They balance the "
            "loads, and nowhere exceed the strength divided by that bound."
        )
        yield ReportFigure("stresses", caption, partial(figures.stresses, slope, result))


def _probability(slope: Any, result: Any) -> Iterator[ReportFigure]:
    yield from of_updating(result)
    if has_distribution(result):
        caption = "The distribution of the safety margin. Failure is below 0."
        if isinstance(slope, SoilSlope):
            caption = "The distribution of the factor of safety. Failure is below 1."
        if result.allowable_displacement and isinstance(slope, SoilSlope):
            caption = caption.replace("safety.", "safety at the equivalent kh.")
        if result.model_factor:
            caption = caption.replace(". Failure", ", over the model factor. Failure")
        if result.basis != "real model":
            caption += (
                " The surrogate is made accurate near failure, and the curve is only indicative "
                "elsewhere. The band leaves out the surrogate's error."
            )
        yield ReportFigure("distribution", caption, partial(figures.distribution, result))
    for each in result.fragility:
        caption = (
            f"The fragility curve for {each.name}, with 95% intervals, and the loads that "
            "contribute most. Both come from the failing samples, so a band with none has no point."
        )
        yield ReportFigure("fragility", caption, partial(figures.fragility, result, each.name))
    if result.modes:
        caption = "The failure modes" + (", with 95% intervals." if result.interval else ".")
        if result.interval and not all(mode.probability_of_failure for mode in result.modes):
            caption += " A triangle is the upper bound of a mode that no sample showed."
        yield ReportFigure("modes", caption, partial(figures.modes, result))
    if result.sensitivities:
        caption = "Sensitivities, ± one standard error. A bar to the right raises the probability."
        yield ReportFigure("sensitivities", caption, partial(figures.sensitivities, result))
    elif result.design_points:
        caption = "The inputs that matter at the most likely failure."
        yield ReportFigure("design-point", caption, partial(figures.design_point, slope, result))
    if result.importance_map:
        caption = "The importance map: where in the ground the strength governs failure."
        yield ReportFigure("importance", caption, partial(figures.importance, slope, result))
    if result.check:
        outcome = "passed" if result.check.passed else "failed"
        caption = f"The surrogate against solves that it had not seen. It {outcome} this check."
        yield ReportFigure("surrogate", caption, partial(figures.surrogate, result))


def _design(slope: Any, result: Any) -> Iterator[ReportFigure]:
    caption = "The equivalence test. The criteria agree if the designs lie on one rising line."
    yield ReportFigure("equivalence", caption, partial(figures.equivalence, result))
    for each in (*result.calibrations, result.reverse_calibration):
        factor, target = each.allowable_factor, each.target_probability
        criteria = [f"an allowable factor of {formatting.number(factor, 4)}"] if factor else []
        if target is not None:
            criteria.append(f"a target probability of {formatting.number(target)}")
        order = criteria if each.given == "allowable_factor" else criteria[::-1]
        caption = f"The designs accepted by {', and by its counterpart, '.join(order)}."
        yield ReportFigure("domains", caption, partial(figures.domains, result, each))


def _fields(slope: SoilSlope, result: Any) -> Iterator[ReportFigure]:
    if not (names := field_names(slope)):
        return
    seed = result.settings().get("seed", 0)
    samples = {
        "Random sample": np.random.default_rng(seed).standard_normal(slope.variables.dimension)
    }
    failing = result.failures(3)
    samples |= {f"Failing sample {number}": u for number, u in enumerate(failing, 1)}
    for name in dict.fromkeys(property_key(slope, name) for name in names):
        shown = f"The field of {name.replace('_', ' ')} in one random sample"
        caption = f"{shown}, and in typical failing ones." if len(failing) else f"{shown}."
        if sum(property_key(slope, each) == name for each in names) < len(slope.section.materials):
            caption += " Pale grey materials have no such field."
        yield ReportFigure("field", caption, partial(_field_panels, slope, samples, name))


def _field_panels(slope: SoilSlope, samples: dict[str, Any], name: str) -> Axes:
    if len(samples) == 1:
        return figures.field(slope, next(iter(samples.values())), name)
    left, bottom, right, top = slope.section.bounds
    shape = (top - bottom) / (right - left)
    columns = 1 if shape < 0.2 else 2
    rows = -(-len(samples) // columns)
    height = min(canvas.WIDTH / (1.04 * columns) * shape * 1.1, 2.6) + 0.3
    sheet = canvas.CroppedFigure(figsize=(canvas.WIDTH, rows * height))
    spacing = {"wspace": 0.06, "hspace": 0.35 / (height - 0.3)}
    grid = sheet.add_gridspec(rows, columns, left=0, right=1, bottom=0, top=1, **spacing)
    for index, (heading, u) in enumerate(samples.items()):
        ax = sheet.add_subplot(grid[index])
        figures.field(slope, u, name, ax=ax, bar=index == len(samples) - 1)
        canvas.title(ax, heading)
        ax.label_outer()
    return ax


_BY_TOPIC = {"pf": _probability, "sweep": _sweep, "compare": _comparison, "design": _design}
_BY_TOPIC |= {"fit": _profiles, "borings": _borings, "fs sweep": _sweep}
_BY_TOPIC |= {"displacement": of_displacement, "displacement sweep": _sweep}
