"""Warnings: text that a program can also sort, and place at a key of the study file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

from slopewise.errors import InputError

# The codes of each severity, the gravest first. docs/trust.md says what each means.
SEVERITIES = {
    "unconverged": """surrogate mesh hidden-failure open-bounds no-failure few-samples very-small
        design-point mixed-run no-result observation""",
    "unsafe": """coarse-mesh model-edge missed-surface inadmissible uplift cell-size averaged-field
        truncated-field flow-mesh worst-time site-data hazard-table prior unlikely
        support-bearing""",
    "scope": """small-slide other-face davis clipped left-out other-failure survived-loads rerun
        corrected extreme-factor design method report observation-scope reach model-range
        static-failure other""",
    "input": "unit scatter geometry water load support file readings unused",
}


class Notice(str):
    """A warning. It is its text, with three attributes.

    Parameters
    ----------
    text : str
        The warning, with its remedy.
    code : str, default "other"
        Its kind, such as "uplift". The text may change between releases, and this does not.
    path : str, default ""
        The key of the study file that it concerns, if any, such as "materials.clay.unit_weight".

    Attributes
    ----------
    severity : str
        "unconverged" if the number is not ready, "unsafe" if it may be on the unsafe side, "scope"
        if it may answer another question, or "input" if an input is probably a mistake.
    """

    code: str
    severity: str
    path: str

    def __new__(cls, text: str, code: str = "other", path: str = "") -> Self:
        notice = super().__new__(cls, text)
        (severity,) = (name for name, codes in SEVERITIES.items() if code in codes.split())
        notice.code, notice.severity, notice.path = code, severity, path
        return notice


def notices(code: str, path: str = "") -> Callable[..., list[str]]:
    """A function that makes a notice of this kind from each text that is not one already."""
    return lambda *texts: [x if isinstance(x, Notice) else Notice(x, code, path) for x in texts]


def prefixed(prefix: str, warning: str) -> Notice:
    """The same warning, with words before it."""
    return Notice(prefix + warning, getattr(warning, "code", "other"), getattr(warning, "path", ""))


@contextmanager
def reading(path: str, code: str, notes: list[str]) -> Iterator[None]:
    """Place at this key any error, and any new warning in `notes`, that has no place of its own."""
    first = len(notes)
    try:
        yield
    except InputError as error:
        error.path = error.path or path
        raise
    notes[first:] = notices(code, path)(*notes[first:])
