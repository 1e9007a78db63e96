"""What a load case changes, and what it must reach."""

from dataclasses import dataclass
from typing import Any

from slopewise.results import Result


@dataclass(frozen=True, kw_only=True)
class Change(Result):
    """A key of the study file. Either value is None where it is not given."""

    key: str
    base: Any
    value: Any


@dataclass(frozen=True, kw_only=True)
class CaseSummary(Result):
    name: str
    title: str
    required_factor: float | None
    allowable_probability: float | None
    changes: tuple[Change, ...]
    required_displacement: float | None = None  # the most that it may slide, at mean values

    @property
    def has_requirement(self) -> bool:
        return bool(
            self.required_factor or self.allowable_probability or self.required_displacement
        )
