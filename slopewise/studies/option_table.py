"""Every option, once. The flags, the keywords, their checks and the manual's tables come from here.

It imports nothing heavy, because `slopewise --help` reads it.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, TypedDict, get_args

from slopewise.io.limits import MAX_ELEMENTS, MAX_SAMPLES


@dataclass(frozen=True)
class Option:
    meaning: str
    placeholder: str | None = None
    default: str = ""
    limits: Mapping[str, Any] = field(default_factory=dict, compare=False)  # as pydantic names them
    suits: str = ""  # what it is for, to tell someone who gives it where it has no effect
    repeats: bool = False  # whether its flag may be given several times
    in_python: str = ""  # the objects that a Python call may give in place of a name


_COUNT = {"ge": 1, "le": MAX_SAMPLES}
_ELEMENTS = "a soil study's zones with --solver fem"
_TRIALS = "--search bisection or sifting"
_SLICES = "a soil study with a method of slices, such as --solver bishop"
_HYBRID = "pf --method hybrid-subset"
_SURFACE = "pf --method response-surface"


# fmt: off
class TimeOptions(TypedDict, total=False):
    time: Annotated[float, Option(
        "The time of a transient flow, in seconds.", "T",
        "the worst; for seepage, the last", {"ge": 0, "le": 1e15},
        "a study whose [seepage] changes with time")]


class PointOptions(TypedDict, total=False):
    at: Annotated[Sequence[Sequence[float]] | str, Option(
        "A point at which to give the head. Repeat it for more.", "X,Y", suits="seepage",
        repeats=True)]


class MeshOptions(TimeOptions, total=False):
    elements: Annotated[int, Option(
        "About this many elements of one size, whose error is then left out; with adapt or "
        "mesh_tolerance, at most this many.", "N",
        "refined by fs and pf; else 1500; 2000 with adapt; 400 for compare methods",
        {"ge": 10, "le": MAX_ELEMENTS}, _ELEMENTS)]
    tolerance: Annotated[float, Option(
        "The width of the bracket on the factor of safety.", "WIDTH",
        "0.1% of the factor for the direct search, else 0.005",
        {"ge": 1e-5, "le": 0.5}, _ELEMENTS)]


class SolverOptions(MeshOptions, total=False):
    solver: Annotated[Literal[
        "fem", "bishop", "spencer", "morgenstern-price", "ordinary", "janbu", "corps",
        "lowe-karafiath", "uplift-van",
    ], Option(
        "Finite elements, or a method of slices.", "NAME",
        "fem; bishop for design; spencer for three-stage drawdown")]
    adapt: Annotated[bool, Option(
        "Put the elements where the slope fails.", suits=_ELEMENTS)]
    search: Annotated[Literal["direct", "bisection", "sifting"], Option(
        "How finite elements find the factor.", "NAME", "direct", suits=_ELEMENTS)]
    max_iterations: Annotated[int, Option(
        "A viscoplastic trial that takes more iterations has failed.", "N", "1500",
        {"ge": 10, "le": 100_000}, _TRIALS)]
    displacement_tolerance: Annotated[float, Option(
        "A viscoplastic trial whose displacement changes by a smaller share has settled.", "SHARE",
        "1e-4", {"ge": 1e-10, "le": 1e-2}, _TRIALS)]
    circle: Annotated[Sequence[float] | str, Option(
        "A fixed slip circle: its centre and radius.", "X,Y,R", suits=_SLICES)]
    surface: Annotated[Sequence[Sequence[float]] | str, Option(
        "A fixed slip surface: its points.", '"X,Y X,Y ..."', suits=_SLICES)]
    two_circles: Annotated[Sequence[float] | str, Option(
        "A fixed Uplift-Van surface: its two centres, and the level of its bar.",
        "X1,Y1,X2,Y2,Y", suits="a soil study with --solver uplift-van")]
    surfaces: Annotated[Literal["circular", "non-circular"], Option(
        "What to search.", "KIND", "circular", suits=_SLICES)]
    slices: Annotated[int, Option(
        "Slices on each surface.", "N", "30; up to 120 in a fine field", _COUNT, _SLICES)]
    min_depth: Annotated[float, Option(
        "Leave out slides shallower than this.", "DEPTH", "0",
        {"ge": -1e15, "le": 1e15}, "a soil study, by slices or the direct search")]
    region: Annotated[Sequence[float] | str, Option(
        "Consider only slides that lie between these two x.", "X1,X2", "the whole section",
        suits="a soil study")]


class BoundOptions(TypedDict, total=False):
    mesh_tolerance: Annotated[float, Option(
        "Refine until the bounds on the factor of safety are this close, as a share of it.",
        "SHARE", "0.01 for fs, 0.02 for pf", {"ge": 1e-3, "le": 0.5},
        "fs and pf by the direct search of finite elements")]


class SeismicOptions(TypedDict, total=False):
    critical_kh: Annotated[bool, Option(
        "Also find the kh at which the factor is 1.", suits="fs of a soil study")]


class SampleOptions(TypedDict, total=False):
    samples: Annotated[int, Option(
        "Samples; per level, where there are levels.", "N", "the method's own", _COUNT)]


class KernelOptions(TypedDict, total=False):
    kernel: Annotated[Literal["matern52", "matern32", "exponential", "gaussian"] | object, Option(
        "Kriging's correlation function.", "NAME", "matern52; all four for compare surrogates",
        suits=f"Kriging in {_HYBRID} or active-kriging",
        in_python="a kernel of sklearn.gaussian_process.kernels")]


class EstimatorOptions(SampleOptions, KernelOptions, total=False):
    method: Annotated[str, Option(
        "The estimator.", "NAME", "hybrid-subset for fem or random water, subset for slices, "
        "generalized-subset for rock")]
    recipe: Annotated[Literal["refined", "published"], Option(
        "The recipe of hybrid-subset.", "NAME", "refined", suits=_HYBRID)]
    surrogate: Annotated[Literal["kriging", "mechanism"] | object, Option(
        "The surrogate of hybrid-subset.", "NAME", "the one that suits the study", suits=_HYBRID,
        in_python="any scikit-learn regressor")]
    max_solves: Annotated[int, Option(
        "A surrogate method's budget of real solves.", "N", "the method's own", _COUNT,
        f"{_HYBRID} or active-kriging")]
    target_probability: Annotated[float, Option(
        "The quantile of the factor of safety that is reported as the safety ratio, eta_GR.", "P",
        "0.001", {"ge": 1e-12, "lt": 1})]
    density: Annotated[Literal["unit", "published"], Option(
        "The sampling density of response-surface.", "NAME", "unit", suits=_SURFACE)]
    on_surface: Annotated[bool, Option(
        "Sample the response surface, not the real model.", suits=_SURFACE)]


class RepeatOptions(TypedDict, total=False):
    repeats: Annotated[int, Option(
        "Seeds for each row.", "N", "3; 10 for the methods of slices or rock",
        {"ge": 1, "le": 10_000})]


class RowOptions(TypedDict, total=False):
    methods: Annotated[Sequence[str] | str, Option(
        "The rows to run, by name.", "A,B,...", "all that suit the study")]


class TrainingOptions(TypedDict, total=False):
    training: Annotated[Literal["plain", "near-failure"], Option(
        "Where the surrogates' training solves lie.", "KIND", "plain", suits="compare surrogates")]


class TrendOptions(TypedDict, total=False):
    trend: Annotated[bool, Option(
        "Also fit a trend with depth.", default="only where the study has one", suits="fit")]


class DrillingOptions(TypedDict, total=False):
    spacing: Annotated[float, Option(
        "The depth from one reading of a new boring to the next.", "DEPTH",
        "about a twentieth of the section's height", {"gt": 0, "le": 1e15}, "borings")]
    error_cov: Annotated[float, Option(
        "The c.o.v. of each new reading's own error.", "COV",
        "that of the study's readings, or else 0.1", {"ge": 0, "le": 3}, "borings")]


class ScenarioOptions(TypedDict, total=False):
    case: Annotated[str, Option(
        "One of the study's load cases.", "NAME", "the base study; for check and assess, all")]
    set: Annotated[Mapping[str, float] | Sequence[str] | str, Option(
        "Change a parameter, or any number of the study. Repeat it for more.", "NAME=VALUE",
        repeats=True)]


class FaceOptions(ScenarioOptions, total=False):
    direction: Annotated[Literal["left", "right", "both"], Option(
        "The way that the mass slides.", "WAY", "the study's")]


class WorkerOptions(TypedDict, total=False):
    workers: Annotated[int, Option("Threads that solve.", "W", "one for each core", _COUNT)]


class OutputOptions(TypedDict, total=False):
    out: Annotated[str | os.PathLike[str], Option(
        "A folder for the report and data. A stopped run resumes from it.", "DIR")]


class RunOptions(WorkerOptions, OutputOptions, total=False):
    seed: Annotated[int, Option(
        "The same seed gives the same numbers, on any number of workers.", "S",
        "a fresh one, which is reported", {"ge": 0, "lt": 2**63})]
    scheduler: Annotated[str, Option(
        "Solve on the Dask cluster at this address, such as tcp://HOST:8786.", "ADDRESS")]
# fmt: on


class SampleAnalysisOptions(SolverOptions, BoundOptions): ...


class CheckOptions(ScenarioOptions, OutputOptions): ...


class DisplacementOptions(SampleAnalysisOptions, FaceOptions, OutputOptions): ...


class FactorOptions(SampleAnalysisOptions, SeismicOptions, FaceOptions, OutputOptions): ...


class LimitStateOptions(SolverOptions, WorkerOptions): ...


class AssessOptions(SampleAnalysisOptions, EstimatorOptions, ScenarioOptions, RunOptions): ...


class ProbabilityOptions(AssessOptions, FaceOptions): ...


class ProblemOptions(EstimatorOptions, RunOptions): ...


class SearchesOptions(MeshOptions, SampleOptions, ScenarioOptions, RunOptions): ...


class SamplingOptions(SolverOptions, SampleOptions, ScenarioOptions, RunOptions): ...


class MethodsOptions(SamplingOptions, RepeatOptions, RowOptions): ...


class SurrogatesOptions(SamplingOptions, RepeatOptions, TrainingOptions, KernelOptions): ...


class SeepageOptions(PointOptions, TimeOptions, CheckOptions): ...


class FitOptions(TrendOptions, CheckOptions): ...


class BoringOptions(ProbabilityOptions, DrillingOptions): ...


class AllOptions(
    BoringOptions, SeismicOptions, MethodsOptions, TrainingOptions, PointOptions, TrendOptions
): ...


def rows(group: Any) -> dict[str, tuple[Any, Option]]:
    """The type that a flag or a file gives each option in one of these classes, and its row."""
    hints = {name: get_args(hint) for name, hint in group.__annotations__.items()}
    return {
        name: (get_args(kind)[0] if option.in_python else kind, option)
        for name, (kind, option) in hints.items()
    }
