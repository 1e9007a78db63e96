"""Results as text: the answer first, then the facts and tables behind it."""

from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from slopewise.reports.formatting import printable
from slopewise.reports.text import TextTable, describe

GAP = 2
_ASCII = str.maketrans({"±": "+-", "²": "2", "³": "3", "°": " deg"})


def show(title: str, result: Any) -> None:
    text, page = describe(result), _Page()
    page.line(title, "dim")
    page.line(text.answer, "bold")
    page.line("")
    page.facts(text.facts)
    for table in text.tables:
        page.line("")
        page.table(table)
    if text.paste:
        page.line("")
        page.verbatim(text.paste)


class _Page:
    """Everything is passed to rich as Text, so that no name is read as markup."""

    def __init__(self) -> None:
        self.console = Console(highlight=False)

    def line(self, words: str, style: str = "") -> None:
        # A pipe gets each sentence whole, so that it can be searched for.
        self.console.print(self._text(words, style), soft_wrap=not self.console.is_terminal)

    def verbatim(self, lines: str) -> None:
        for line in lines.split("\n"):
            self.console.print(Text(printable(line)), soft_wrap=True)

    def facts(self, facts: Any) -> None:
        grid = Grid.grid(padding=(0, GAP, 0, 0))
        grid.add_column(no_wrap=True)
        grid.add_column(overflow="fold")
        for label, value in facts:
            grid.add_row(self._text(label, "dim"), self._text(value))
        self._print(grid, self.console.width)

    def table(self, table: TextTable) -> None:
        """Headings wrap to make a table fit. Its cells never do, nor are they ever cut."""
        rows = [[self._text(cell) for cell in row] for row in table.rows]
        headings = [self._text(heading, "dim") for heading in table.headings]
        cells = [max(cell.cell_len for cell in column) for column in zip(*rows, strict=True)]
        widths = [max(width, head.cell_len) for width, head in zip(cells, headings, strict=True)]
        if sum(widths) + GAP * (len(widths) - 1) > self.console.width:
            longest = [max(map(cell_len, head.plain.split()), default=0) for head in headings]
            widths = list(map(max, cells, longest))
        grid = Grid(box=None, padding=(0, GAP, 0, 0), pad_edge=False, header_style="")
        for index, (heading, width) in enumerate(zip(headings, widths, strict=True)):
            grid.add_column(
                heading, justify="left" if index < table.words else "right", width=width
            )
        for row in rows:
            grid.add_row(*row)
        self.line(table.title, "bold")
        self._print(grid, sum(widths) + GAP * len(widths))
        if table.note:
            self._print(self._text(table.note, "dim"), self.console.width)

    def _print(self, block: Grid | Text, width: int) -> None:
        """Print a block at any width, and without the spaces that rich pads lines with."""
        options = self.console.options.update_width(width)
        for segments in self.console.render_lines(block, options, pad=False):
            line = Text.assemble(*((part.text, part.style or "") for part in segments))
            line.rstrip()
            self.console.print(line, soft_wrap=True)

    def _text(self, words: str, style: str = "") -> Text:
        words = printable(words)
        return Text(words.translate(_ASCII) if self.console.options.ascii_only else words, style)
