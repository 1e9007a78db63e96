"""What a form reads and writes: the study in one case, or the options of a run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from slopewise.app.document import tables, typical
from slopewise.app.document.tables import Table
from slopewise.app.drawing.shapes import Point
from slopewise.app.page.forms import starters
from slopewise.app.page.problem_list import problems_of
from slopewise.app.tab import Tab
from slopewise.app.work.problems import Problem
from slopewise.io.study_file.cases import BASE
from slopewise.io.study_file.numbers import Path
from slopewise.reports.formatting import number

Change = Callable[[Table], Table]


@dataclass
class Form:
    tab: Tab
    table: Table
    edit: Callable[[Change, Path | None], None]  # with the key that is being typed in, if any is
    problems: dict[Path, list[Problem]] = field(default_factory=dict)
    own_keys: Table = field(default_factory=dict)  # that the case gives itself

    @classmethod
    def of_case(cls, tab: Tab) -> "Form":
        own = tables.at(tab.study.now.table, ("cases", tab.case)) if tab.case != BASE else {}
        form = cls(tab, tab.table, tab.edit, own_keys=own if isinstance(own, dict) else {})
        return form._marked(lambda problem: problem.path if problem.case in ("", tab.case) else "")

    @classmethod
    def of_file(cls, tab: Tab) -> "Form":
        form = cls(tab, tab.study.now.table, tab.study.edit)
        return form._marked(lambda x: f"cases.{x.case}.{x.path}".rstrip(".") if x.case else x.path)

    @property
    def ground(self) -> list[Point]:
        return list(self.tab.view.drawing.get("ground", ()))

    def at(self, path: Path) -> Any:
        return tables.at(self.table, path)

    def set(self, path: Path, value: Any) -> None:
        self.edit(lambda table: tables.changed(table, path, value), None)

    def type_in(self, path: Path, value: Any) -> None:
        self.tab.shows.edited = path

        def change(table: Table) -> Table:
            table = tables.changed(table, path, value)
            is_of_rows = path[0] == "supports" and path[2:] == ("rows",)
            return starters.with_step(table, path[:2], self.ground) if is_of_rows else table

        self.edit(change, path)

    def unit(self, path: Path) -> str:
        own = path[2:] if path[0] == "cases" and path[2:] else path
        symbol = typical.system_of(self.table).symbol(typical.unit_of(self.table, own))
        if own[-1] in ("min_depth", "spacing", "region", "circle") and own[0] == "analysis":
            return typical.system_of(self.table).length
        return "°" if symbol == "degrees" else symbol

    def problems_under(self, path: Path) -> list[Problem]:
        return [
            x for own, found in self.problems.items() if own[: len(path)] == path for x in found
        ]

    def amount(self, path: Path) -> str:
        """A number, or the middle of a distribution, with its unit."""
        value = starters.central_value(self.at(path), tables.parameters_of(self.table))
        return f"{number(value, 5)} {self.unit(path)}".replace(" °", "°")

    def is_in_use(self, path: Path) -> bool:
        """Whether the key was the last to be typed in, or has a problem. It then stays in view."""
        return self.tab.shows.edited[: len(path)] == path or bool(self.problems_under(path))

    def is_own(self, path: Path) -> bool:
        """Whether the case gives this key, which is then no longer the base study's."""
        if tables.at(self.own_keys, path) is None or path == ("title",):
            return False
        return bool(self.at(path) != tables.at(self.tab.study.now.table, path))

    def names_for(self, path: Path) -> list[str]:
        """What a key that holds a name might be given."""
        key, study = next(each for each in reversed(path) if isinstance(each, str)), self.tab.table
        if key == "material":
            return tables.names_at(study, "materials") or self.tab.view.drawing.get("soils", [])
        if key == "case":
            return tables.names_at(self.tab.study.now.table, "cases")
        if key in ("vary", "second_number"):
            return [*tables.names_at(study, "parameters"), *starters.soil_inputs(study)]
        if key in ("between", "varying"):
            return starters.random_inputs(study)
        return starters.soil_inputs(study) if key == "of" else []

    def _marked(self, path_of: Callable[[Problem], str]) -> "Form":
        for each in problems_of(self.tab):
            if path := tables.path_named(self.table, path_of(each)):
                self.problems.setdefault(path, []).append(each)
        return self
