"""What there is to say about a result, before any layout."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Fact = tuple[str, str]


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    words: int = 1  # how many columns, from the left, hold words and not numbers

    def without_empty_columns(self, empty: str) -> "Table":
        keep = [i for i in range(len(self.headings)) if any(r[i] != empty for r in self.rows)]
        rows = [[row[i] for i in keep] for row in self.rows]
        words = sum(i < self.words for i in keep)
        return Table(self.title, [self.headings[i] for i in keep], rows, self.note, words)


@dataclass(frozen=True)
class Digest:
    answer: str  # one plain sentence
    facts: Sequence[Fact]
    tables: list[Table]


def facts(*pairs: tuple[str, object]) -> list[Fact]:
    """The pairs that have something to say."""
    return [(label, text) for label, text in pairs if text and isinstance(text, str)]


def filled(tables: Iterable[Table]) -> list[Table]:
    return [table for table in tables if table.rows]
