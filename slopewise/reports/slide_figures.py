"""The figures of one solved sample, with their captions: its slide, its slices and its water."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from slopewise.reports import figures, formatting
from slopewise.reports.figures.strength_envelopes import draw_envelopes
from slopewise.reports.report_figure import ReportFigure
from slopewise.reports.slide_stresses import slide_stresses
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import FIXED_SURFACES


def of_slide(slope: SoilSlope, result: Any, is_brief: bool = False) -> Iterator[ReportFigure]:
    """`slope` is as the result solved it. A brief report has the slide alone."""
    solved = result.solved_sample()
    if not solved or not (solved.mechanism or solved.surface):
        return
    soil, fixed = _soil(result), set(FIXED_SURFACES) & set(result.options)
    caption = f"The {'given' if fixed else 'critical'} slip surface {soil}."
    if solved.mechanism:
        caption = f"The mechanism {soil}."
    if solved.mechanism and not is_brief:
        caption += (
            " Colour shows where the soil shears, and arrows how it moves. "
            "Bishop's circle in the same soil is a cross-check. Its factor is often higher if the "
            "mechanism is far from circular or dilation is low, and lower if the mesh is coarse."
        )
    yield ReportFigure("mechanism", caption, partial(figures.mechanism, slope, result))
    if is_brief:
        return
    if slope.section.case.supports:
        caption = (
            f"What each row of supports can hold {soil.partition(',')[0]}, wherever it is cut."
        )
        yield ReportFigure("supports", caption, partial(figures.support_capacities, slope, result))
    yield from of_slices(slope, result)
    if on_slide := slide_stresses(slope, result):
        caption = (
            f"Each envelope {soil.partition(',')[0]}. It is bold over the range of effective "
            "stress on the slide."
        )
        if any(each.model.name == "shansep" for each in slope.section.materials):
            caption += " For SHANSEP that is the vertical stress."
        if solved.mechanism and solved.stresses is None:
            caption += " The range is estimated from the overburden."
        yield ReportFigure("envelopes", caption, partial(draw_envelopes, slope, on_slide))


def of_slices(slope: SoilSlope, result: Any) -> Iterator[ReportFigure]:
    solved = result.solved_sample()
    if solved.trial_surfaces and solved.surface:
        caption = (
            f"{len(solved.trial_surfaces.factors)} of the {solved.surfaces_tried:,} trial surfaces."
        )
        yield ReportFigure(
            "trial-surfaces", caption, partial(figures.trial_surfaces, slope, result)
        )
    if not solved.slices:
        return
    caption = "The slices. This method or surface fixes no line of thrust."
    if np.isfinite(solved.slices.thrust_level).any():
        caption = "The slices, and the line of thrust. It should lie within the sliding mass."
    yield ReportFigure("thrust", caption, partial(figures.line_of_thrust, slope, result))
    caption = "The stresses on each slice's base. The shear stress is the strength over the factor."
    yield ReportFigure("base-stresses", caption, partial(figures.base_stresses, result))


def of_water(slope: SoilSlope, result: Any) -> Iterator[ReportFigure]:
    if result.topic == "fs" and result.history:
        caption = "The factor of safety at each of the study's times."
        yield ReportFigure("history", caption, partial(figures.history, result))
    if seepage := slope.section.case.seepage:
        when = f", at {formatting.moment(slope.time or 0.0)}" if seepage.times else ""
        when += ", before the drawdown" if slope.section.case.drawdown else ""
        values = "on design values" if slope.is_factored else "at mean values"
        caption = f"The flow net {values}{when}. Each band has an equal drop of head."
        yield ReportFigure("flow-net", caption, partial(figures.flow_net, slope, result))


def _soil(result: Any) -> str:
    if result.solved_sample() is result or not len(result.failures(1)):
        values = "at mean values" if result.loads_left_out() is None else "on design values"
        is_shaken = result.topic == "displacement" and result.critical_kh
        return f"{values}, under the critical kh" if is_shaken else values
    if result.samples and result.basis != "real model":
        return "of a typical failing sample, chosen on the surrogate and then solved in full"
    return "of a typical failing sample" if result.samples else "at the design point"
