"""The file itself, which may be edited here or through the forms."""

import re
from collections.abc import Iterator
from typing import Any

from slopewise.app.document import tables
from slopewise.app.page.elements import h
from slopewise.app.page.problem_list import problems_of
from slopewise.app.tab import Tab


def text_panel(tab: Tab) -> Iterator[Any]:
    area = h(
        "textarea",
        key="text",
        value=tab.study.now.text,
        on_input=lambda text: tab.study.set_text(str(text), "text"),
        aria_label="Text of the study file",
        data_faults=" ".join(map(str, _faulty_lines(tab))),
        spellcheck="false",
        autocomplete="off",
    )
    yield h(
        "div.editor",
        h("pre", key="colours", aria_hidden="true", data_own=True),
        area,
        key="editor",
        data_path="text",
    )


def _faulty_lines(tab: Tab) -> Iterator[int]:
    now = tab.study.now
    if now.error:
        yield (
            int(line[1])
            if (line := re.search(r"at line (\d+)", now.error))
            else now.text.count("\n") + 1
        )
    for each in (each for each in problems_of(tab) if each.is_error and not now.error):
        name = f"cases.{each.case}.{each.path}" if each.case else each.path
        if own := now.source.line_of(tables.path_named(now.table, name.rstrip("."))):
            yield own
