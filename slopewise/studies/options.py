"""The options of an analysis: from the caller, or else from the study's [analysis] table."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from slopewise.errors import InputError
from slopewise.io.limits import MAX_ELEMENTS, MAX_SAMPLES
from slopewise.io.study_file.validation import Number, Pair, Table, validate

Solver = Literal["fem", "bishop", "spencer", "morgenstern-price"]
Method = Literal[
    "hybrid-subset",
    "subset",
    "generalized-subset",
    "monte-carlo",
    "latin-hypercube",
    "active-kriging",
    "form",
    "sorm",
    "importance",
    "adaptive-importance",
    "response-surface",
]
Count = Annotated[int, Field(ge=1, le=MAX_SAMPLES)]

MESH = ("elements", "adapt")
SEARCH = ("search", "tolerance", "max_iterations", "displacement_tolerance")
SLICES = ("circle", "surface", "surfaces", "slices", "min_depth")
SOLVING = ("solver", *MESH, *SEARCH, *SLICES)
RUNNING = ("seed", "workers", "scheduler", "out")
ESTIMATING = ("method", "samples", "recipe", "surrogate", "max_solves", "target_probability")
ESTIMATING += ("density", "on_surface")  # type: ignore[assignment]


class OptionsTable(Table):
    solver: Solver | None = None
    elements: Annotated[int, Field(ge=10, le=MAX_ELEMENTS)] | None = None
    adapt: bool | None = None
    search: Literal["direct", "bisection", "sifting"] | None = None
    tolerance: Annotated[float, Field(ge=1e-5, le=0.5)] | None = None
    max_iterations: Annotated[int, Field(ge=10, le=100_000)] | None = None
    displacement_tolerance: Annotated[float, Field(ge=1e-10, le=1e-2)] | None = None
    circle: Annotated[list[Number], Field(min_length=3, max_length=3)] | None = None
    surface: Annotated[list[Pair], Field(min_length=2)] | None = None
    surfaces: Literal["circular", "non-circular"] | None = None
    slices: Count | None = None
    min_depth: Number | None = None
    method: Method | None = None
    samples: Count | None = None
    recipe: Literal["refined", "published"] | None = None
    surrogate: Literal["kriging", "mechanism"] | None = None
    max_solves: Count | None = None
    target_probability: Annotated[float, Field(ge=1e-12, lt=1)] | None = None
    density: Literal["unit", "published"] | None = None
    on_surface: bool | None = None
    sweep: str | None = None  # read by the command pf; Python has Study.sweep
    repeats: Annotated[int, Field(ge=1, le=10_000)] | None = None
    methods: Annotated[list[str], Field(min_length=1)] | None = None
    seed: Annotated[int, Field(ge=0, lt=2**63)] | None = None
    workers: Count | None = None
    scheduler: str | None = None
    out: str | None = None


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
        self.used: dict[str, Any] = {}

    def take(self, name: str, default: Any = None) -> Any:
        self.used[name] = self.given.get(name, self._filed.get(name, default))
        return self.used[name]

    def take_present(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: value for name in names if (value := self.take(name)) is not None}

    def refuse_unused(self, subject: str) -> None:
        """The table's options may lapse when the caller chooses another solver or method."""
        overridden = {"solver", "search", "method"} & set(self.given)
        offered = self.given if overridden else self._filed | self.given
        for name, value in offered.items():
            if name not in self.used and value is not False:
                place = f"--{name.replace('_', '-')}" if name in self.given else f"analysis.{name}"
                raise InputError(f"{place} has no effect on {subject}. {_remedy(name)}")

    @property
    def identity(self) -> dict[str, Any]:
        """The options in use that can change the numbers."""
        chosen = _without(self.used, ("workers", "scheduler", "out"))
        return {name: value for name, value in chosen.items() if value is not None}


def parse(options: Mapping[str, Any], source: str) -> dict[str, Any]:
    """Checked options. Names may have hyphens, and surfaces the command line's spelling."""
    table = {name.replace("-", "_"): value for name, value in options.items()}
    if isinstance(circle := table.get("circle"), str):
        table["circle"] = _numbers(circle, "circle", "X,Y,R")
    if isinstance(surface := table.get("surface"), str):
        points = ",".join(part.strip() for part in surface.split(",")).split()
        table["surface"] = [_numbers(point, "surface", '"x,y x,y ..."') for point in points]
    if isinstance(methods := table.get("methods"), str):
        table["methods"] = [name.strip() for name in methods.split(",")]
    if isinstance(samples := table.get("samples"), float) and samples.is_integer():
        table["samples"] = int(samples)
    return validate(OptionsTable, table, source).model_dump(exclude_none=True)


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


def _numbers(text: str, name: str, form: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{name}: '{text}' is not a list of numbers. Write {form}.") from None


def _without(options: Mapping[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in names}


def _remedy(name: str) -> str:
    suits = {
        SLICES: "a soil study with --solver bishop, spencer or morgenstern-price",
        ("max_iterations", "displacement_tolerance"): "--search bisection or sifting",
        (*MESH, "search", "tolerance"): "a soil study's zones with --solver fem",
        ("recipe", "surrogate"): "pf --method hybrid-subset",
        ("max_solves",): "pf --method hybrid-subset or active-kriging",
        ("density", "on_surface"): "pf --method response-surface",
    }
    for names, use in suits.items():
        if name in names:
            return f"Leave it out: it is for {use}."
    return "Leave it out."
