"""Line icons, on a square of 24."""

from slopewise.app.page.elements import Element, h

_PATHS = {
    "Section": "M3 7h6l7 8h5v5H3z",
    "Soils": "M3 5h18v14H3zM3 10c6-2 12 2 18 0M3 15c6-2 12 2 18 0",
    "Water": "M12 3c3 4.5 6 7.5 6 11a6 6 0 0 1-12 0c0-3.5 3-6.5 6-11z",
    "Loads": "M3 20h18M7 5v11m-3-3 3 3 3-3M17 5v11m-3-3 3 3 3-3M7 5h10",
    "Supports": "M8 3 5 21M7.5 6 20 9M6.6 11.5 19 14.5M5.7 17 18 20",
    "Site data": "M3 6h18M9 3v18M6.5 11h5M6.5 16h5M17 3v11M14.5 11h5",
    "Cases": "M12 3 3 8l9 5 9-5zM3 12.5l9 5 9-5M3 16.5l9 5 9-5",
    "Study": "M4 7h9m4 0h3M4 17h3m4 0h9M15 4.5v5M9 14.5v5",
    "Results": "M4 4v16h16M8 16v-4M12.5 16V7M17 16v-6",
    "Text": "M6 3h8l4 4v14H6zM9 11h6M9 14.5h6M9 18h3",
    "undo": "M9 5 4 10l5 5M4 10h10a5 5 0 0 1 0 10h-2",
    "redo": "M15 5l5 5-5 5M20 10H10a5 5 0 0 0 0 10h2",
    "run": "M8 5v14l11-7z",
    "stop": "M7 7h10v10H7z",
    "down": "M6 9.5l6 6 6-6",
    "right": "M9.5 6l6 6-6 6",
    "left": "M14.5 6l-6 6 6 6",
    "add": "M12 5v14M5 12h14",
    "less": "M5 12h14",
    "close": "M6 6l12 12M18 6 6 18",
    "remove": "M5 7h14M10 7V4h4v3M7 7l1 13h8l1-13",
    "open": "M3 19V5h6l2 3h10v11z",
    "download": "M12 4v11m-4-4 4 4 4-4M5 20h14",
    "fit": "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
    "help": "M12 21a9 9 0 1 0 0-18 9 9 0 0 0 0 18z"
    "M9.5 9.5a2.5 2.5 0 1 1 3.5 2.3c-.7.4-1 1-1 1.7M12 16.5v.5",
    "error": "M12 21a9 9 0 1 0 0-18 9 9 0 0 0 0 18zM9 9l6 6M15 9l-6 6",
    "warning": "M12 4 2.5 20h19zM12 10v5M12 17.3v.4",
    "pass": "M12 21a9 9 0 1 0 0-18 9 9 0 0 0 0 18zM8 12.5l3 3 5-6",
    "ground": "M3 7h6l7 10h5",
    "layer": "M3 5h18v14H3zM3 13l7-2 11 3",
    "zone": "M5 18 8 6l11 3-2 10z",
    "fill": "M3 19h18M6 19l4-9h5l4 9",
    "dig": "M3 7h4l3 10h4l3-10h4",
    "water": "M3 15h18M8 7h8l-4 8zM9 19h6",
    "drain": "M3 14h18v4H3zM8 4v7M16 4v7",
    "cutoff": "M3 7h18M11 7v13h2V7",
    "strip": "M3 20h18M6 8v9M12 8v9M18 8v9M6 8h12",
    "line": "M3 20h18M12 4v13m-4-4 4 4 4-4",
    "nail": "M5 5v9M5 9l16 6",
    "anchor": "M4 5v8M4 9l9 3.5M13.5 11l8 3-1 3-8-3z",
    "sheet": "M3 12h4m3 0h4m3 0h4",
    "pile": "M3 7h18M10 4h4v17h-4z",
}


def icon(name: str) -> Element:
    return h("svg.icon", h("path", d=_PATHS[name]), viewBox="0 0 24 24", aria_hidden="true")


def logo() -> Element:
    return h(
        "svg.logo",
        h("rect", width=32, height=32, rx=7, fill="#14466b"),
        h("path", d="M4 10h8l10 11h6v6H4z", fill="#efe2a9"),
        h("path", d="M7.5 10c1 8 7 13.5 16 11", fill="none", stroke="#a3123a", stroke_width=2.2),
        viewBox="0 0 32 32",
        aria_hidden="true",
    )
