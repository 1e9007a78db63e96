"""A picture of a section to trace over, placed by two of its points."""

from typing import Any
from urllib.parse import quote

from slopewise.app.document.typical import system_of
from slopewise.app.drawing.shapes import Point
from slopewise.app.page import controls, dialogs
from slopewise.app.page.elements import Element, h
from slopewise.app.page.forms.typing import typed
from slopewise.app.tab import Tab
from slopewise.errors import InputError

TOOL = "scale"
HINT = "Click two points of the picture whose coordinates you know, far apart."
PICKING = {"count": 2, "onGround": 0, "closed": False, "free": True}
LEAST_SPAN = 0.05  # of the distance between the points, for an axis to have a scale of its own

# The x and y of the picture's upper left corner, and the width and height of a pixel.
Placement = list[float]


def begin(tab: Tab, name: str) -> None:
    tab.study.set_picture({"name": name, "placement": [0, 0, 0.1, 0.1]})
    tab.go("Section")
    tab.shows.tool = TOOL


def picture_of(tab: Tab) -> dict[str, Any] | None:
    if not (picture := tab.study.picture):
        return None
    return {
        "address": f"/files/{quote(str(picture.get('name')))}",
        "placement": picture.get("placement"),
    }


def placed(old: Placement, picked: list[Point], known: list[Point]) -> Placement:
    """Points that differ in both x and y give each axis its own scale, as sections may have."""
    pixels = [((x - old[0]) / old[2], (old[1] - y) / old[3]) for x, y in picked]
    across, up = pixels[1][0] - pixels[0][0], pixels[0][1] - pixels[1][1]
    spans = known[1][0] - known[0][0], known[1][1] - known[0][1]
    least = LEAST_SPAN * max(abs(across), abs(up))
    sizes = [real / own for real, own in zip(spans, (across, up), strict=True) if abs(own) > least]
    if not sizes or min(sizes) <= 0:
        raise InputError(
            "Those coordinates do not fit the points. x grows to the right, and y upward."
        )
    width, height = sizes[0], sizes[-1]
    return [known[0][0] - pixels[0][0] * width, known[0][1] + pixels[0][1] * height, width, height]


def ask_for_coordinates(tab: Tab, picked: list[Point]) -> None:
    given: dict[tuple[int, str], str] = {}
    unit, picture = system_of(tab.table).length, tab.study.picture or {}

    def apply() -> None:
        values = [typed(given.get((number, axis), "")) for number in (1, 2) for axis in "xy"]
        if not all(isinstance(each, int | float) for each in values):
            raise InputError("Give all four coordinates, as numbers.")
        known: Any = [values[:2], values[2:]]
        placement = placed(picture["placement"], picked, known)
        tab.study.set_picture(picture | {"placement": placement})
        stretch = placement[2] / placement[3]
        remark = (
            f" Its heights were drawn {stretch:.3g} times as large."
            if abs(stretch - 1) > 0.02
            else ""
        )
        tab.dialog = None
        tab.say(f"The picture is to scale.{remark} Trace over it with the tools.")

    def field(number: int, axis: str) -> Element:
        label, key = f"{axis} of the {('first', 'second')[number - 1]} point", (number, axis)
        own = controls.entry(
            label, given.get(key, ""), lambda text: given.update({key: text}), unit=unit
        )
        return h("label.stacked", label, own, key=label)

    tab.dialog = lambda: dialogs.dialog(
        tab,
        "Scale the picture",
        h("p", "Give the coordinates of the two points that you clicked."),
        h("div.columns", [field(number, axis) for number in (1, 2) for axis in "xy"]),
        buttons=[controls.button("Scale", apply, kind="primary")],
    )
