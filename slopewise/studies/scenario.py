"""A study's table under one load case, or with some of its numbers changed."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from slopewise.errors import InputError, option, suggestion, within
from slopewise.io.study_file import numbers
from slopewise.io.study_file.cases import BASE, cases_of, differences, written_out
from slopewise.io.study_file.hazard_files import with_curves
from slopewise.io.study_file.parameters import Expressions
from slopewise.io.study_file.schema_paths import Place, place_at, unit_at
from slopewise.io.study_file.toml import FORMAT, check_format
from slopewise.io.study_file.validation import StudyTable, validate
from slopewise.notices import Notice
from slopewise.results import plain
from slopewise.section.water.given import PorePressure
from slopewise.studies.keywords import choices
from slopewise.studies.model.earthquake import earthquake_of
from slopewise.studies.model.observations import with_events
from slopewise.studies.model.priors import flat_prior_warnings
from slopewise.studies.model.protocol import Slope, Subject
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import options_schema, parse
from slopewise.studies.results.cases import CaseSummary, Change
from slopewise.studies.subjects import read_subject, schema_of, with_warnings

_NOT_INPUTS = ("title", "required_factor", "allowable_probability")
_OF_TODAY = ("observations", "persistence", "reach", "partial_factors", "earthquake")
_OF_AN_EVENT = ("zones", "layers", "geometry", "loads", "seismic", "water", "seepage", "drawdown")


@dataclass(frozen=True, eq=False)
class Scenario:
    """It reads nothing until it is asked."""

    table: Mapping[str, Any]  # with its expressions, and any cases
    source: str  # what messages call it
    folder: Path
    pore_pressure: PorePressure | None = None
    name: str = BASE
    own_keys: Mapping[str, Any] = field(default_factory=dict)  # of a case: its table in the file
    file: Mapping[str, Any] | None = None  # the whole file's table, unless `table` is that
    changed: tuple[numbers.Path, ...] = ()  # the numbers that are not the file's own

    def case(self, name: str) -> Self:
        if name in (BASE, self.name) and self.name in (BASE, name):
            return self
        if name not in self.case_names:
            advice = suggestion(str(name), self.case_names) if self.case_names else "It has none."
            raise InputError(f"{self.source} has no case named '{name}'. {advice}", path="case")
        own = self.table["cases"][name]
        case = replace(
            self,
            source=f"{self.source}, case '{name}'",
            name=name,
            own_keys=own,
            file=self.file or self.table,
        )
        with within(case.source), case._placing_errors():
            table = written_out(self.table, own, self.schema.model_fields)
        title = own.get("title") or name
        title = f"{self._title}: {title}" if isinstance(title, str) else title
        return replace(case, table=table | {"title": title})

    def with_values(self, values: Mapping[str, float]) -> Self:
        """Each is named as `numbers.paths_of` takes it."""
        changed = {path: value for name, value in values.items() for path in self.paths_of(name)}
        table = numbers.with_paths(self._plain, changed) | {"title": self._title}
        source, paths = f"{self.source} at {numbers.label(values)}", (*self.changed, *changed)
        inherited = {path: value for path, value in changed.items() if self._inherits(path)}
        file = self.file and numbers.with_paths(plain(self.file), inherited)
        return replace(self, table=table, source=source, file=file, changed=paths)

    def chosen(self, choices: Mapping[str, Any]) -> Self:
        """The scenario that `choices_of` names. Its numbers are changed after its case is taken."""
        found = self.case(choices["case"]) if "case" in choices else self
        found = found.with_values(choices["set"]) if "set" in choices else found
        return found.facing(choices["direction"]) if "direction" in choices else found

    def facing(self, direction: str) -> Self:
        if "direction" not in self.schema.model_fields:
            raise InputError(
                f"{option('direction')} is for one slope of soil. Leave it out.", path="direction"
            )
        is_same = self.table.get("direction", "both") == direction
        file = self.file or self.table  # an observed case keeps the face that the file gives it
        return (
            self
            if is_same
            else replace(self, table={**self.table, "direction": direction}, file=file)
        )

    @cached_property
    def case_names(self) -> list[str]:
        with within(self.source):
            return list(cases_of(self.table))

    @cached_property
    def cases(self) -> list[Self]:
        """Itself, and then each of its load cases."""
        return [self, *map(self.case, self.case_names)]

    @cached_property
    def schema(self) -> type[StudyTable]:
        with within(self.source):
            check_format(self.table.get("format", FORMAT))
            return schema_of(self.table)

    @cached_property
    def resolved(self) -> Mapping[str, Any]:
        """The table with no cases, and a number for each expression."""
        expressions = self._expressions
        with within(self.source), self._placing_errors():
            return expressions.evaluated()

    @cached_property
    def subject(self) -> Subject:
        """Another case may use what this one does not, so `idle_warnings` are left out."""
        own = (each for each in self._read.warnings if each not in self.idle_warnings)
        return with_warnings(self._read, (*self._unread_keys(), *own, *self._change_warnings()))

    @property
    def slope(self) -> Slope:
        if self.subject.kind == "design":
            raise InputError(f"{self.source} is a family of slopes. Use the command design.")
        return self.subject.shown

    @cached_property
    def idle_warnings(self) -> list[str]:
        """In a file with cases, the warnings of materials and their keys that this one leaves."""
        if not self._has_cases:
            return []
        kinds = {w: (getattr(w, "code", ""), getattr(w, "path", "")) for w in self._read.warnings}
        return [warning for warning, kind in kinds.items() if kind == ("unused", "materials")]

    @property
    def parameters(self) -> dict[str, float]:
        return {name: float(x) for name, x in self.resolved.get("parameters", {}).items()}

    @property
    def required_factor(self) -> float | None:
        if isinstance(slope := self.subject, SoilSlope) and slope.factoring:
            return slope.factoring.required_factor
        return (given := self.resolved.get("required_factor")) and float(given)

    @property
    def allowable_probability(self) -> float | None:
        return self.resolved.get("allowable_probability")

    @property
    def required_displacement(self) -> float | None:
        """Beside an allowable probability, the allowable displacement only says what failure is.

        The mean of a hazard table is no earthquake to design for.
        """
        earthquake = earthquake_of(self.subject)
        if not earthquake or earthquake.hazard or self.allowable_probability:
            return None
        return earthquake.allowable

    def summary(self, base: "Scenario") -> CaseSummary:
        found = differences(plain(base.resolved), plain(self.resolved))
        return CaseSummary(
            name=self.name,
            title=self.own_keys.get("title", ""),
            required_factor=self.required_factor,
            allowable_probability=self.allowable_probability,
            required_displacement=self.required_displacement,
            changes=tuple(
                Change(key=key, base=was, value=now)
                for key, was, now in found
                if key not in _NOT_INPUTS
            ),
        )

    def require_known_keys(self) -> None:
        """Check the table against its schema. That is quick, and builds no section."""
        table = self.resolved
        with self._placing_errors():
            with within(self.source):
                table = with_curves(table, self.folder, [])
            parse(validate(self.schema, table, self.source).analysis, f"{self.source}: [analysis]")

    def paths_of(self, name: str) -> list[numbers.Path]:
        of_cases = (
            ("cases", case.name, *path)
            for case in self.cases[1:]
            for path in case._expressions.by_path
            if _holds(case.own_keys, path)
        )
        return numbers.paths_of(self._plain, name, [*self._expressions.by_path, *of_cases])

    def reached_by(self, name: str) -> list[numbers.Path]:
        """The numbers of this scenario that change with the named one."""
        own = (path for path in self.paths_of(name) if path[0] != "cases")
        return [reached for path in own for reached in self._expressions.reached_from(path)]

    def require_effect_of(self, name: str, in_any_case: bool = False) -> None:
        """A sweep or a search of a number that nothing reads would give one result throughout."""
        paths, cases = self.paths_of(name), self.cases if in_any_case else [self]
        if in_any_case and any(path[0] == "cases" for path in paths):
            return
        own = (path for path in paths if path[0] != "cases")
        if not any(case._expressions.reached_from(path) for path in own for case in cases):
            raise InputError(
                f"'{name}' changes nothing in {self.source}. Use it in an expression, or name the "
                f"case that it belongs to, with {option('case')}."
            )

    def unit_of(self, name: str) -> str:
        path = self.paths_of(name)[0]
        path = path[2 * (path[0] == "cases") :]
        unit = unit_at(self.schema, path)
        if path[0] == "supports" and isinstance(slope := self.subject, SoilSlope):
            own = slope.site.inputs.get(
                numbers.dotted(path[:3])
            )  # a sheet's capacities have other units
            unit = own.quantity.unit if own and unit.symbol else unit
        return self.subject.units.symbol(unit)

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        """Read the study, and then put a case's name before any refusal of its plans."""
        self.subject  # noqa: B018  (its own errors have the name already)
        with within(self.source) if self.name != BASE else nullcontext(), self._placing_errors():
            yield

    @contextmanager
    def _placing_errors(self) -> Iterator[None]:
        """An error at a key that the case gives has its path in the case."""
        try:
            yield
        except InputError as error:
            if error.path.partition(".")[0] in self.own_keys:
                error.path = f"cases.{self.name}.{error.path}"
            raise

    @property
    def _title(self) -> Any:
        return self.table.get("title") or Path(self.source).stem

    @property
    def _has_cases(self) -> bool:
        return self.name != BASE or bool(self.case_names)

    @cached_property
    def _plain(self) -> dict[str, Any]:
        return plain(self.table)

    @cached_property
    def _read(self) -> Subject:
        table, source = self.resolved, self.source
        with self._placing_errors():
            subject = read_subject(table, source, self.folder, self.pore_pressure, self._has_cases)
            parse(subject.analysis, f"{source}: [analysis]")
            if isinstance(subject, SoilSlope):
                with within(source):
                    return with_events(subject, self._observed_slope, self.name == BASE)
        return subject

    def _observed(self, name: str) -> "Scenario":
        """A case as it was seen: on the file's own face, and with no past of its own."""
        table = self.table if self.file is None else self.file
        case = Scenario(table, "the study", self.folder, self.pore_pressure).case(name)
        return replace(case, table={k: x for k, x in case.table.items() if k not in _OF_TODAY})

    def _observed_slope(self, name: str) -> SoilSlope:
        try:
            slope = self._observed(name)._read
        except InputError as error:
            error.path = "" if error.path == "case" else error.path
            raise
        assert isinstance(slope, SoilSlope)
        return slope

    def _inherits(self, path: numbers.Path) -> bool:
        """Whether a case has this number from the base study, at the same place."""
        is_moved = any(key.split(".")[0] == path[0] for key in self.own_keys.get("without", ()))
        return not is_moved and not _holds(self.own_keys, path)

    def _change_warnings(self) -> Iterator[str]:
        """A changed number may do less than is meant, or rewrite the past."""
        if not self.changed or not isinstance(slope := self._read, SoilSlope):
            return
        yield from flat_prior_warnings(slope.variables, map(numbers.dotted, self.changed))
        paths = [path for path in self.changed if self.file is None or self._inherits(path)]
        for event in slope.past.events:
            case = self._observed(event.case)
            own = (path for path in paths if path[0] != "cases" and case._inherits(path))
            reached = (each for path in own for each in case._expressions.reached_from(path))
            if keys := [numbers.dotted(each) for each in reached if each[0] in _OF_AN_EVENT]:
                yield Notice(
                    f"The change of {keys[0]} also holds in the observed case '{event.case}'. If "
                    "the past was otherwise, give that case its own value.",
                    "observation-scope",
                    f"cases.{event.case}",
                )

    @cached_property
    def _expressions(self) -> Expressions:
        schema = self.schema

        def place_of(path: numbers.Path) -> Place:
            if path[0] == "analysis" and path[1:]:
                key = str(path[1]).replace("-", "_")
                return place_at(options_schema(choices("method")), (key, *path[2:]))
            return place_at(schema, path)

        table = {key: value for key, value in self.table.items() if key != "cases"}
        with within(self.source), self._placing_errors():
            return Expressions.of(table, place_of)

    def _unread_keys(self) -> Iterator[str]:
        """Those of the base study that none of its cases reads either."""
        if self.name != BASE:
            return
        for name in self.table.get("parameters", {}):
            if not any(name in case._expressions.read_names for case in self.cases):
                text = f"No expression reads parameters.{name}, so it has no effect."
                yield Notice(text, "unused", f"parameters.{name}")
        if not any("partial_factors" in case.table for case in self.cases):
            paths = (
                path
                for path, _ in numbers.leaves(self.resolved, int | float)
                if path[2:] or path[0] != "parameters"
            )
            for key in (numbers.dotted(path) for path in paths if path[-1] == "characteristic"):
                yield Notice(f"{key} has no effect without partial_factors.", "unused", key)


def _holds(table: Any, path: numbers.Path) -> bool:
    """A list in a case replaces the base's whole, so only the keys of tables can be missing."""
    if not path or not isinstance(table, Mapping):
        return True
    return path[0] in table and _holds(table[path[0]], path[1:])
