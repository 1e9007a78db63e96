"""The options of an analysis: from the caller, or else from the study's [analysis] table."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import Field, create_model

from slopewise.errors import InputError
from slopewise.io.study_file.validation import Number, Pair, Table, validate
from slopewise.studies.keywords import choices, flag
from slopewise.studies.option_table import (
    AllOptions,
    EstimatorOptions,
    RunOptions,
    SolverOptions,
    rows,
)

SOLVING, ESTIMATING, RUNNING = (
    tuple(rows(group)) for group in (SolverOptions, EstimatorOptions, RunOptions)
)
REFINING = (*SOLVING, "mesh_tolerance")
# These have several spellings, and are checked once `parse` has brought them to this one.
_PARSED = {
    "circle": Annotated[list[Number], Field(min_length=3, max_length=3)],
    "region": Annotated[list[Number], Field(min_length=2, max_length=2)],
    "surface": Annotated[list[Pair], Field(min_length=2)],
    "at": Annotated[list[Pair], Field(max_length=10_000)],
    "methods": Annotated[list[str], Field(min_length=1)],
    "out": str,
}


class Options:
    """Hands out options, and remembers which were asked for, so that none is silently ignored."""

    def __init__(
        self, given: Mapping[str, Any], filed: Mapping[str, Any], names: Iterable[str]
    ) -> None:
        """`filed` is the study's table. It serves every command, so only `names` are read."""
        self.given = parse(given, "options")
        known = parse(filed, "[analysis]")
        self._filed = {name: known[name] for name in names if name in known}
        if {"circle", "surface", "surfaces"} & set(self.given):
            self._filed = _without(self._filed, ("circle", "surface", "surfaces"))
        if "mesh_tolerance" in self.given:
            self._filed = _without(self._filed, ("elements", "adapt"))
        elif self.given.get("elements") or self.given.get("adapt"):
            self._filed = _without(self._filed, ("mesh_tolerance",))
        self.used: dict[str, Any] = {}
        self._aside: tuple[str, ...] = ("workers", "scheduler", "out")

    def take(self, name: str, default: Any = None) -> Any:
        self.used[name] = self.given.get(name, self._filed.get(name, default))
        return self.used[name]

    def has(self, name: str) -> bool:
        """Whether it is given or filed. That does not count as using it."""
        return bool(self.peek(name))

    def peek(self, name: str) -> Any:
        """Its value, without using it."""
        return self.given.get(name, self._filed.get(name))

    def take_present(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: value for name in names if (value := self.take(name)) is not None}

    def suggest(self, name: str, value: Any) -> None:
        """A default, for whatever takes this option later."""
        self._filed.setdefault(name, value)

    def take_aside(self, names: Iterable[str]) -> dict[str, Any]:
        """Options that only read a run's result, and so stay out of its identity."""
        taken = self.take_present(names)
        self._aside += tuple(taken)
        return taken

    def refuse_unused(self, subject: str) -> None:
        """The table's options may lapse when the caller chooses another solver or method."""
        overridden = {"solver", "search", "method"} & set(self.given)
        offered = self.given if overridden else self._filed | self.given
        for name, value in offered.items():
            if name not in self.used and value is not False:
                place = flag(name) if name in self.given else f"analysis.{name}"
                raise InputError(f"{place} has no effect on {subject}. {_remedy(name)}")

    def refuse_refining(self, subject: str) -> None:
        """For what keeps one mesh. The table's wish lapses if the caller says which mesh."""
        is_overridden = bool({"solver", "search", "elements", "adapt"} & set(self.given))
        for name in ("adapt", "mesh_tolerance"):
            if self.given.get(name):
                raise InputError(
                    f"{name} needs a mechanism to follow, so it is for fs and pf only."
                )
            if self._filed.pop(name, None) and not is_overridden:
                raise InputError(
                    f"analysis.{name} is for fs and pf only, and {subject} keeps one mesh. "
                    "Give elements, to say which."
                )

    @property
    def identity(self) -> dict[str, Any]:
        """The options in use that can change the numbers."""
        chosen = _without(self.used, self._aside)
        return {name: value for name, value in chosen.items() if value is not None}


def parse(options: Mapping[str, Any], source: str) -> dict[str, Any]:
    """Checked options. Names may have hyphens, and surfaces the command line's spelling."""
    table = {name.replace("-", "_"): value for name, value in options.items()}
    if isinstance(circle := table.get("circle"), str):
        table["circle"] = _numbers(circle, "circle", "X,Y,R")
    if isinstance(region := table.get("region"), str):
        table["region"] = _numbers(region, "region", "X1,X2")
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
    return validate(_schema(choices("method")), table, source).model_dump(exclude_none=True)


def swept(text: str) -> tuple[str, list[float]]:
    """The name and values of a sweep."""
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


def _without(options: Mapping[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in names}


@cache
def _schema(methods: tuple[str, ...]) -> type[Table]:
    kinds: dict[str, Any] = {
        name: Annotated[kind, Field(**option.limits)]
        for name, (kind, option) in rows(AllOptions).items()
    }
    # The command pf reads sweep. Python has Study.sweep.
    kinds |= _PARSED | {"method": Literal[methods], "sweep": str}
    keys: dict[str, Any] = {name: (kind | None, None) for name, kind in kinds.items()}
    return create_model("OptionsTable", __base__=Table, **keys)


def _remedy(name: str) -> str:
    known = rows(AllOptions)
    if name in known and (use := known[name][1].suits):
        return f"Leave it out: it is for {use}."
    return "Leave it out."
