"""The options of an analysis: from the caller, or else from the study's [analysis] table."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import Field, create_model

from slopewise.errors import InputError, key_error, option, suggestion
from slopewise.io.study_file.validation import Number, Pair, Table, validate
from slopewise.studies.given_models import given_models
from slopewise.studies.keywords import choices
from slopewise.studies.option_table import (
    AllOptions,
    EstimatorOptions,
    FaceOptions,
    RunOptions,
    SolverOptions,
    rows,
)

SOLVING, ESTIMATING, RUNNING = (
    tuple(rows(group)) for group in (SolverOptions, EstimatorOptions, RunOptions)
)
REFINING = (*SOLVING, "mesh_tolerance")
CHOOSING = tuple(rows(FaceOptions))  # these say which study is meant, so no study can hold them
FIXED_SURFACES = ("circle", "surface", "two_circles")
_SHAPES, _REFINERS = {*FIXED_SURFACES, "surfaces"}, ("adapt", "mesh_tolerance")
_ASIDE = ("workers", "scheduler", "out", "spacing", "error_cov")  # they change no solve

# These have several spellings, and are checked once `parse` has brought them to this one.
_PARSED = {
    "circle": Annotated[list[Number], Field(min_length=3, max_length=3)],
    "two_circles": Annotated[list[Number], Field(min_length=5, max_length=5)],
    "region": Annotated[list[Number], Field(min_length=2, max_length=2)],
    "surface": Annotated[list[Pair], Field(min_length=2)],
    "at": Annotated[list[Pair], Field(max_length=10_000)],
    "methods": Annotated[list[str], Field(min_length=1)],
    "out": str,
}


@dataclass(frozen=True)
class Options:
    """The options that are offered to an analysis, and those of them that its plan uses.

    Those in use are the run's identity. Any other is refused, so that none is silently ignored.
    """

    given: Mapping[str, Any]
    filed: Mapping[str, Any]  # in the study's table
    used: Mapping[str, Any]  # with their defaults, or None
    names: tuple[str, ...] = ()  # those that were read from the table
    is_lenient: bool = False  # whether a given one may serve another analysis of the same command

    @classmethod
    def of(
        cls, given: Mapping[str, Any], filed: Mapping[str, Any] = {}, names: Collection[str] = ()
    ) -> "Options":
        """The study's table serves every command, so only `names` are read from it."""
        given = {n: x for n, x in given.items() if n not in CHOOSING or n not in names}
        return cls(parse(given, "options"), {}, {}, tuple(names)).for_study(filed)

    def for_study(self, filed: Mapping[str, Any]) -> "Options":
        """The same given options, over this study's table."""
        given, known = self.given, parse(filed, "[analysis]")
        lapsed = _SHAPES if _SHAPES & set(given) else set()
        if given.keys() & FIXED_SURFACES:
            lapsed = lapsed | {"min_depth", "region"}
        if "mesh_tolerance" in given:
            lapsed = lapsed | {"elements", "adapt"}
        elif given.get("elements") or given.get("adapt"):
            lapsed = lapsed | {"mesh_tolerance"}
        filed = {name: known[name] for name in self.names if name in known and name not in lapsed}
        return replace(self, filed=filed, used={}).using("out")

    def only(self, names: Collection[str]) -> "Options":
        """Those of the options that one part of a command takes."""
        given, filed = (
            {n: x for n, x in t.items() if n in names} for t in (self.given, self.filed)
        )
        return replace(self, given=given, filed=filed, used={})

    def __getitem__(self, name: str) -> Any:
        return self.used[name]

    def offered(self, name: str, default: Any = None) -> Any:
        """An option's value, whether or not it is used."""
        return self.given.get(name, self.filed.get(name, default))

    def using(self, *names: str, **defaults: Any) -> "Options":
        """The options with these in use too. The keywords are those that have a default."""
        wanted = dict.fromkeys(names) | defaults
        return replace(
            self, used={**self.used, **{n: self.offered(n, x) for n, x in wanted.items()}}
        )

    def present(self, *names: str) -> dict[str, Any]:
        """The named options that are in use and have a value."""
        return {name: self.used[name] for name in names if self.used.get(name) is not None}

    def checked(self, subject: str, *names: str) -> "Options":
        """The options with these last ones in use. Any that is offered in vain is an InputError.

        The table's options may lapse when the caller chooses another solver or method.
        """
        overridden = {"solver", "search", "method"} & set(self.given)
        for name, value in (self.given if overridden else {**self.filed, **self.given}).items():
            may_lapse = value is False or (self.is_lenient and name in self.given)
            if name not in (*self.used, *names) and not may_lapse:
                path = name if name in self.given else f"analysis.{name}"
                place = option(name) if name in self.given else path
                raise InputError(
                    f"{place} has no effect on {subject}. {remedy_for(name)}", path=path
                )
        return self.using(*names)

    def on_one_mesh(self, subject: str) -> "Options":
        """The table's wish to refine lapses if the caller says which mesh. Others are refused."""
        is_overridden = bool({"solver", "search", "elements", "adapt"} & set(self.given))
        for name in _REFINERS:
            if self.given.get(name):
                raise InputError(
                    f"{name} needs a mechanism to follow, so it is for fs and pf only."
                )
            if self.filed.get(name) and not is_overridden:
                raise key_error(
                    f"analysis.{name} is for fs and pf only, and {subject} keeps one mesh. "
                    "Give elements, to say which."
                )
        return replace(self, filed={n: x for n, x in self.filed.items() if n not in _REFINERS})

    @property
    def identity(self) -> dict[str, Any]:
        """The options in use that can change a run's solves."""
        return self.present(*(name for name in self.used if name not in _ASIDE))


def parse(options: Mapping[str, Any], source: str) -> dict[str, Any]:
    """Checked options. Names may have hyphens, and surfaces the command line's spelling."""
    table = {name.replace("-", "_"): value for name, value in options.items()}
    for name, form in (("circle", "X,Y,R"), ("two_circles", "X1,Y1,X2,Y2,Y"), ("region", "X1,X2")):
        if isinstance(text := table.get(name), str):
            table[name] = _numbers(text, name, form)
    if isinstance(surface := table.get("surface"), str):
        table["surface"] = _points(surface, "surface", '"x,y x,y ..."')
    if isinstance(at := table.get("at"), list) and at and all(type(each) is str for each in at):
        at = " ".join(at)
    if isinstance(at, str):
        table["at"] = _points(at, "at", "X,Y")
    if isinstance(methods := table.get("methods"), str):
        table["methods"] = [name.strip() for name in methods.split(",")]
    if isinstance(samples := table.get("samples"), float) and samples.is_integer():
        table["samples"] = int(samples)
    schema, key = options_schema(choices("method")), "analysis" if "[analysis]" in source else ""
    models = {} if key else given_models(table)
    names = {name: value for name, value in table.items() if name not in models}
    parsed = validate(schema, names, source, key).model_dump(exclude_none=True)
    return parsed | {name: value for name, value in models.items() if value}


def swept(texts: str | Iterable[str]) -> dict[str, list[float]]:
    """The values of each parameter of a sweep, from the command line or the study's table."""
    grid: dict[str, list[float]] = {}
    for name, values in map(_sweep, [texts] if isinstance(texts, str) else texts):
        if name in grid:
            raise InputError(f"--sweep names {name} twice. Give all its values in one.")
        grid[name] = values
    return grid


def choices_of(given: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    """Those of the given options that say which study is meant. A command takes only `names`."""
    chosen = {name: given[name] for name in CHOOSING if given.get(name) is not None}
    for name in (name for name in chosen if name not in names):
        raise InputError(f"{option(name)} has no effect on this command. Leave it out.", path=name)
    if not isinstance(case := chosen.get("case", ""), str):
        raise InputError(f"--case must be the name of one, not {case!r}.", path="case")
    if (way := chosen.get("direction", "both")) not in (ways := choices("direction")):
        advice = suggestion(str(way), ways)
        raise InputError(f"--direction cannot be {way!r}. {advice}", path="direction")
    settings = _settings(chosen.pop("set", {}))
    return chosen | ({"set": settings} if settings else {})


def _settings(given: Any) -> dict[str, float]:
    """The numbers of --set, from a mapping or from texts such as "berm=10"."""
    pairs: Iterable[Any] = [given] if isinstance(given, str) else given
    if isinstance(given, Mapping):
        pairs = (f"{name}={value}" for name, value in given.items())
    settings: dict[str, float] = {}
    for text in pairs if isinstance(pairs, Iterable) else [pairs]:
        name, (value,) = _named_numbers(str(text), "set", "NAME=VALUE, such as berm=10", 1)
        if name in settings:
            raise InputError(f"--set names {name} twice. Keep one.", path="set")
        settings[name] = value
    return settings


def varied(text: str) -> tuple[str, list[float]]:
    """The parameter of --vary, and the two ends of its range."""
    return _named_numbers(text, "vary", "NAME=LOW:HIGH, such as berm=0:20", 2)


def _named_numbers(text: str, flag: str, form: str, count: int) -> tuple[str, list[float]]:
    name, _, values = text.rpartition("=")
    try:
        numbers = [float(part) for part in values.split(":")]
    except ValueError:
        numbers = []
    if not name.strip() or len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise InputError(f"--{flag} cannot be '{text}'. Write {form}.", path=flag)
    return name.strip(), numbers


def _sweep(text: str) -> tuple[str, list[float]]:
    name, _, values = text.rpartition("=")
    try:
        numbers = [float(part) for part in values.split(":" if ":" in values else ",")]
        if ":" in values:
            first, last, step = numbers
            count = int((last - first) / step + 1e-9) + 1
            numbers = [round(first + i * step, 12) for i in range(count if count <= 1000 else 0)]
    except (ValueError, ArithmeticError):
        numbers = []
    if not name or not numbers:
        raise InputError(
            f"--sweep cannot be '{text}'. Write NAME=10,20,30, or NAME=FIRST:LAST:STEP for up to "
            "1,000 values."
        )
    return name.strip(), numbers


def _points(text: str, name: str, form: str) -> list[list[float]]:
    points = ",".join(part.strip() for part in text.split(",")).split()
    return [_numbers(point, name, form) for point in points]


def _numbers(text: str, name: str, form: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{name}: '{text}' is not a list of numbers. Write {form}.") from None


@cache
def options_schema(methods: tuple[str, ...]) -> type[Table]:
    kinds: dict[str, Any] = {
        name: Annotated[kind, Field(**option.limits)]
        for name, (kind, option) in rows(AllOptions).items()
        if name not in CHOOSING
    }
    # The command pf reads sweep. Python has Study.sweep.
    kinds |= _PARSED | {"method": Literal[methods], "sweep": str | list[str]}
    keys: dict[str, Any] = {name: (kind | None, None) for name, kind in kinds.items()}
    return create_model("OptionsTable", __base__=Table, **keys)


def remedy_for(name: str) -> str:
    known = rows(AllOptions)
    if name in known and (use := known[name][1].suits):
        return f"Leave it out: it is for {use}."
    return "Leave it out."
