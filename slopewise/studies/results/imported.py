"""What became of another program's file."""

from dataclasses import dataclass
from typing import Any, ClassVar

from slopewise.results import Result


@dataclass(frozen=True, kw_only=True)
class ImportCheck(Result):
    """One stored factor of safety, beside ours.

    Attributes
    ----------
    solver : str
        Our name of its method, or the vendor's if we have no such method.
    stored_factor : float
        The vendor's.
    factor_of_safety : float or None
        Ours, by that method on the stored surface, through the written study.
    stale : bool
        Whether the stored result belongs to another model than the stored one.
    options : dict
        The option that gives the stored surface: `circle`, `surface` or `two_circles`.
    note : str or None
        Why it is stale, or has no factor of ours.
    """

    solver: str
    stored_factor: float
    factor_of_safety: float | None
    stale: bool
    options: dict[str, Any]
    note: str | None = None


@dataclass(frozen=True, kw_only=True)
class ImportedAnalysis(Result):
    """One analysis of the file, at one step of time.

    Attributes
    ----------
    name : str
        The vendor's.
    step : str or None
        Of time, if it has several.
    study : str or None
        The file that was written, relative to the folder. None if it is refused.
    case : str or None
        Its load case in that study. None if it is the base.
    left_out : tuple of str
        What the study does not carry over.
    refused : str or None
        Why no study was written.
    checks : tuple of ImportCheck
        Its stored factors.
    """

    name: str
    step: str | None
    study: str | None
    case: str | None
    left_out: tuple[str, ...]
    refused: str | None
    checks: tuple[ImportCheck, ...]


@dataclass(frozen=True, kw_only=True)
class ImportResult(Result):
    """The studies that were written from another program's file.

    Attributes
    ----------
    program : str
        "GeoStudio", "Slide2" or "D-Stability".
    folder : str
        Where the studies are.
    analyses : tuple of ImportedAnalysis
        In the file's order.
    warnings : tuple of str
        Refusals, guesses, stale results, and factors that do not agree.
    """

    topic: ClassVar[str] = "import"

    program: str
    folder: str
    analyses: tuple[ImportedAnalysis, ...]
    warnings: tuple[str, ...]
