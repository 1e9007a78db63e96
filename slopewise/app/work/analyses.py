"""Every analysis that the app can run, and which of its options show first."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from slopewise.app.document.tables import Table
from slopewise.io.study_file.numbers import leaves
from slopewise.studies import option_table as takes

_OF_THE_APP = ("case", "out")  # the options that it sets itself


@dataclass(frozen=True)
class Analysis:
    title: str
    meaning: str
    method: str  # of `Study`
    group: Any  # of the option table
    first: tuple[str, ...] = ()
    asks: tuple[str, ...] = ()  # what it needs beside options, which `OWN` describes
    lacks: Callable[[Table], str] = lambda _: ""  # what a study must gain before it can run
    kinds: tuple[str, ...] = ("soil", "rock-wedge", "rock-plane")
    is_of_all_cases: bool = False

    @property
    def options(self) -> list[str]:
        return [name for name in takes.rows(self.group) if name not in _OF_THE_APP]


OWN = {
    "vary": "The number to change: a parameter, or a key such as clay.cohesion.",
    "values": "Such as 10, 20, 30. Or first:last:step, such as 10:40:5.",
    "second_number": "For a grid: another number to change.",
    "second_values": "Those of the second number.",
    "low": "The least value to try.",
    "high": "The greatest value to try.",
    "factor": "The factor of safety to reach.",
    "probability": "Or the probability to reach. With neither, it just passes the assessment.",
}


def _has_key(table: Table, *keys: str) -> bool:
    return any(
        path[-1] in keys or path[-2:-1] in [(k,) for k in keys] for path, _ in leaves(table, object)
    )


def _random(table: Table) -> str:
    is_random = _has_key(table, "distribution") or "earthquake" in table
    return "" if is_random else "Make a value random first, under Soils."


def _field(table: Table) -> str:
    return "" if _has_key(table, "scale_of_fluctuation") else "Make a value a field, under Soils."


def _needs(key: str, advice: str) -> Callable[[Table], str]:
    return lambda table: "" if key in table else advice


_SWEEP = ("vary", "values", "second_number", "second_values")
_SOIL, _SHAKEN = ("soil",), ("soil", "sliding-block")
_SLOPES = ("soil", "rock-wedge", "rock-plane", "sliding-block")
_QUAKE = _needs("earthquake", "Add the shaking first, under Loads.")

# fmt: off
ANALYSES = {
    "fs": Analysis(
        "Factor of safety", "By finite elements with strict bounds, or by slices.",
        "factor_of_safety", takes.FactorOptions, ("solver", "direction", "min_depth")),
    "pf": Analysis(
        "Probability of failure", "With its 95% interval, and the inputs that matter most.",
        "probability_of_failure", takes.ProbabilityOptions, ("solver", "direction", "seed"),
        lacks=_random, kinds=_SLOPES),
    "assess": Analysis(
        "Assess every case", "Each load case against its requirement, with a verdict.",
        "assess", takes.AssessOptions, ("solver",), kinds=_SLOPES, is_of_all_cases=True),
    "find": Analysis(
        "Find a value", "The berm, the nail length or the strength that just meets a target.",
        "find", takes.ProbabilityOptions, ("solver",),
        ("vary", "low", "high", "factor", "probability"), kinds=_SLOPES),
    "seepage": Analysis(
        "Seepage", "The heads, the discharge and the exit gradient.", "seepage",
        takes.SeepageOptions, ("at",), lacks=_needs("seepage", "Add seepage first, under Water."),
        kinds=_SOIL),
    "displacement": Analysis(
        "Earthquake displacement", "How far the slope slides.", "displacement",
        takes.DisplacementOptions, ("solver",), lacks=_QUAKE, kinds=_SHAKEN),
    "fit": Analysis(
        "Fit to the readings", "The mean, scatter and scales that the borings suggest.", "fit",
        takes.FitOptions, ("trend",),
        lacks=_needs("readings", "Add readings first, under Site data."), kinds=_SOIL),
    "borings": Analysis(
        "Where to drill next", "Where one more boring would say most.", "borings",
        takes.BoringOptions, ("solver", "seed"), lacks=_field, kinds=_SOIL),
    "fs-sweep": Analysis(
        "Sweep the factor", "The factor of safety over a range, or a grid, of values.",
        "sweep_factor", takes.FactorOptions, ("solver",), _SWEEP),
    "pf-sweep": Analysis(
        "Sweep the probability", "The probability over a range, or a grid, of values.", "sweep",
        takes.ProbabilityOptions, ("solver", "seed"), _SWEEP, _random, _SLOPES),
    "displacement-sweep": Analysis(
        "Sweep the displacement", "The displacement over a range, or a grid, of values.",
        "sweep_displacement", takes.DisplacementOptions, ("solver",), _SWEEP, _QUAKE, _SHAKEN),
    "compare-methods": Analysis(
        "Compare methods", "The estimators of the probability, over repeated seeds.",
        "compare_methods", takes.MethodsOptions, ("solver", "methods", "repeats"), lacks=_random,
        kinds=_SLOPES),
    "compare-searches": Analysis(
        "Compare searches", "Bisection, sifting and the direct search.", "compare_searches",
        takes.SearchesOptions, ("samples", "elements"), lacks=_random, kinds=_SOIL),
    "compare-surrogates": Analysis(
        "Compare surrogates", "Their errors on solves that they have not seen.",
        "compare_surrogates", takes.SurrogatesOptions, ("solver", "samples", "repeats"),
        lacks=_random),
    "design": Analysis(
        "Design study", "Which factor of safety gives which probability.", "design",
        takes.SamplingOptions, ("samples", "seed"), kinds=("design",)),
    "check": Analysis(
        "Report of the model", "The inputs and their figures. Nothing is solved.", "check",
        takes.CheckOptions, kinds=(*_SLOPES, "design"), is_of_all_cases=True),
}
# fmt: on


def analyses_of(table: Table) -> dict[str, Analysis]:
    kind = table.get("kind", "soil")
    return {name: each for name, each in ANALYSES.items() if kind in each.kinds} or ANALYSES
