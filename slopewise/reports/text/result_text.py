"""What there is to say about a result, before any layout."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Fact = tuple[str, str]


@dataclass(frozen=True)
class TextTable:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    words: int = 1  # how many columns, from the left, hold words and not numbers

    def without_empty_columns(self, empty: str) -> "TextTable":
        keep = [i for i in range(len(self.headings)) if any(r[i] != empty for r in self.rows)]
        rows = [[row[i] for i in keep] for row in self.rows]
        words = sum(i < self.words for i in keep)
        return TextTable(self.title, [self.headings[i] for i in keep], rows, self.note, words)


@dataclass(frozen=True)
class ResultText:
    answer: str  # one plain sentence
    facts: Sequence[Fact]
    tables: list[TextTable]
    paste: str = ""  # lines for the study file, which must not be wrapped
    appendix: Sequence[TextTable] = ()  # too long for a terminal, so only the report has them


def facts(*pairs: tuple[str, object]) -> list[Fact]:
    """The pairs that have something to say."""
    return [(label, text) for label, text in pairs if text and isinstance(text, str)]


def filled(tables: Iterable[TextTable]) -> list[TextTable]:
    return [table for table in tables if table.rows]
