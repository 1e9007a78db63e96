"""The words for a check on design values."""

from typing import TYPE_CHECKING

from slopewise.reports import formatting
from slopewise.reports.text.result_text import Fact, TextTable, facts

if TYPE_CHECKING:
    from slopewise.studies.results.factor import DesignCheck


def design_facts(check: "DesignCheck | None") -> list[Fact]:
    if not check:
        return []
    factors = ", ".join(f"{key} {value:g}" for key, value in check.factors.items() if value != 1)
    loads = " and ".join(map(str, check.loads_left_out))
    return facts(
        (
            "Verdict of the code",
            f"{check.verdict}: {formatting.factor(check.factor_of_safety)} on design values, which "
            f"must reach {check.required_factor:g}",
        ),
        ("Partial factors", f"{check.partial_factors or 'own'} ({factors or 'all 1'})"),
        ("Worst loading", loads and f"without load {loads}, which would help"),
    )


def design_tables(check: "DesignCheck | None") -> list[TextTable]:
    if not check:
        return []
    rows = [
        [
            each.name + ("*" if each.varies else ""),
            each.unit or formatting.MISSING,
            formatting.number(each.characteristic, 4),
            formatting.given(each.factor),
            formatting.number(each.design, 4),
        ]
        for each in check.values
    ]
    note = "The factor on an angle divides its tangent."
    if any(each.varies for each in check.values):
        note += " *It varies in space, and this is its mean over the material."
    headings = ["Input", "Unit", "Characteristic", "Factor", "Design"]
    return [TextTable("Design values", headings, rows, note, words=2)]
