"""The pages at the left, and which of a study's keys each one holds. Study holds the rest."""

from slopewise.app.document.tables import Table
from slopewise.app.page.forms.schema import root_of
from slopewise.io.study_file.numbers import Path

KEYS = {
    "Section": ("zones", "layers", "geometry", "direction"),
    "Soils": ("materials", "correlations", "fields"),
    "Water": ("water", "seepage", "drawdown"),
    "Loads": ("loads", "seismic", "earthquake", "tension_crack"),
    "Supports": ("supports",),
    "Site data": (
        "readings",
        "site",
        "priors",
        "observations",
        "persistence",
        "model_factor",
        "reach",
    ),
    "Cases": ("cases", "required_factor", "allowable_probability", "partial_factors"),
}
OF_ANY_STUDY = ("title", "units", "parameters", "project", "analysis")


def is_of_soil(table: Table) -> bool:
    return bool(table.get("kind", "soil") == "soil")


def pages_of(table: Table) -> list[str]:
    own = list(KEYS) if is_of_soil(table) else ["Section", "Cases"]
    return [*own, "Study", "Results", "Text"]


def page_of(path: Path, table: Table | None = None) -> str:
    key = path[0] if path else "zones"
    if table is None or is_of_soil(table) or key in KEYS["Cases"]:
        return next((page for page, keys in KEYS.items() if key in keys), "Study")
    return (
        "Section" if key in root_of(table.get("kind")).keys and key not in OF_ANY_STUDY else "Study"
    )
