"""What the JSON Schema of study files says of each key: its forms, its words and its default."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

from slopewise.section.materials import BY_KEY

_ROOTS = {"rock-wedge": "_WedgeTable", "rock-plane": "_PlaneTable", "design": "DesignTable"}
_ROOTS |= {"sliding-block": "SlidingBlockTable"}
_LABELS = {
    "cov": "Coefficient of variation",
    "std": "Standard deviation",
    "error_cov": "Error of each, as a c.o.v.",
    "shared_error_cov": "Shared error, as a c.o.v.",
    "friction_angle": "Friction angle",
    "dilation_angle": "Dilation angle",
    "saturated_unit_weight": "Saturated unit weight",
    "youngs_modulus": "Young's modulus",
    "cohesion_gradient": "Cohesion gradient",
    "permeability_ratio": "Permeability ratio",
    "phreatic": "Phreatic line",
    "min_depth": "Least depth",
    "of": "Property",
    "x": "From and to",
    "kh": "Horizontal coefficient, kh",
    "kv": "Vertical coefficient, kv",
    "critical_kh": "Critical kh",
    "pga": "Peak acceleration",
    "pgv": "Peak velocity",
    "sa": "Spectral acceleration",
    "nkt": "Cone factor, Nkt",
    "seismic": "Seismic coefficients",
    "earthquake": "Shaking, for a displacement",
    "fields": "Grid of the fields",
    "analysis": "Defaults of the analyses",
    "site": "Site plan",
    "water": "Drawn water",
}
# Where the schema's own words are about how a file spells the key.
_HELP = {
    "distribution": "",
    "mean": "",
    "std": "Give this or the coefficient of variation.",
    "cov": "The standard deviation over the mean, such as 0.2.",
    "scale_of_fluctuation": "Horizontal and vertical: the distances over which it is alike.",
    "material": "",
    "polygon": "Its corners, in order around it.",
    "ground": "From one side of the section to the other.",
    "bottom": "A level, or a line from one side to the other.",
    "overlay": "Fill adds only what is above the ground. Replace covers what is there.",
    "type": "",
    "x": "The x of its left and right ends.",
    "pressure": "Vertical, on the strip.",
    "force": "For each unit of run. A load that presses down is negative.",
    "head": "",
    "step": "From one row's head to the next, across and up.",
    "length": "",
    "rows": "",
    "of": "",
    "title": "",
    "partial_factors": "The factor of safety is then on design values, and must reach 1.",
    "spacing": "Between neighbours, along the wall.",
    "bond": "Its resistance to pulling out. Default: unlimited.",
    "earthquake": "In place of the coefficients. It gives how far the slope slides.",
    "points": "",
    "units": "Changing them converts no number.",
    "parameters": "Named numbers. Any value may be an expression of them, such as 2 * height.",
    "analysis": "They also hold for the command, and for the quick factor.",
}


@dataclass(frozen=True, eq=False)
class Node:
    """One key, or one of the forms that it may take."""

    schema: dict[str, Any]

    @cached_property
    def forms(self) -> dict[str, "Node"]:
        """By kind, which names the control that edits it."""
        return dict(_forms(self.schema))

    @cached_property
    def keys(self) -> dict[str, "Node"]:
        own = self.schema.get("properties", {})
        return {key: Node(each) for key, each in own.items() if "-" not in key}

    def key(self, name: str) -> "Node":
        """One that the schema does not know has no form. Options may be spelt with hyphens."""
        return self.keys.get(name.replace("-", "_")) or Node({})

    @cached_property
    def item(self) -> "Node":
        inner = self.schema.get("items") or self.schema.get("additionalProperties")
        return Node(inner if isinstance(inner, dict) else {})

    @property
    def required(self) -> list[str]:
        return list(self.schema.get("required", ()))

    @property
    def choices(self) -> list[str]:
        return list(self.schema.get("enum", ()))

    @property
    def length(self) -> int:
        """Of a list that can have only one length. Otherwise 0."""
        return int(n) if (n := self.schema.get("minItems", 0)) == self.schema.get("maxItems") else 0

    @property
    def meaning(self) -> str:
        text = re.sub(r"\[([^][]+)\]\([^)]*\)", r"\1", self.schema.get("description", ""))
        text = re.sub(r" Default: required( \w+ (bars|piles))?\.", "", text)
        text = re.sub(r"`\[\[x, y\], \.\.\.\]`", "points", text)
        return " ".join(re.sub(r"`\[+([a-z_]+)\]+`", r"\1", text).replace("`", "").split())

    def help_for(self, key: object) -> str:
        return _HELP.get(str(key), self.meaning) if self.meaning else ""

    @property
    def default(self) -> str:
        """If it is short enough to stand in an empty field."""
        if isinstance(own := self.schema.get("default"), str | int | float):
            return f"{own:g}" if isinstance(own, float) else str(own)
        return ""

    def kind_of(self, value: Any) -> str:
        """The form that this value has, or "raw" if it has none of them."""
        return next((kind for kind in _kinds_of(value, self) if kind in self.forms), "raw")


def root_of(kind: Any) -> Node:
    return definition(_ROOTS.get(str(kind), "SoilTable"))


@cache
def definition(name: str) -> Node:
    return Node(_definitions()[name])


def label_of(key: object) -> str:
    known = BY_KEY.get(name := str(key))
    words = name.replace("_", " ")
    return _LABELS.get(name) or (known.label if known and len(name) < 6 else words.capitalize())


def in_app_s_words(message: str) -> str:
    """A message names an option by its flag, and the page has a field for it."""

    def named(flag: re.Match[str]) -> str:
        key, after = flag[1].replace("-", "_"), flag[2] or ""
        own = definition("OptionsTable").keys.get(key)
        if own and after.strip() in own.choices:
            return f"\u201c{label_of(key)}:{after}\u201d"
        return f"\u201c{label_of(key)}\u201d{after}" if own else flag[0]

    return re.sub(r"(?<!\S)--([a-z-]+)( [a-z-]+)?", named, message)


@cache
def _definitions() -> dict[str, Any]:
    text = files("slopewise").joinpath("study.schema.json").read_text("utf-8")
    return dict(json.loads(text)["$defs"])


def _forms(schema: dict[str, Any]) -> Iterator[tuple[str, Node]]:
    for each in schema.get("anyOf", ()):
        yield from _forms(each)
    if name := schema.get("$ref", "").rpartition("/")[2]:
        kind = {"DistributionTable": "random", "PointsTable": "points"}.get(name, "table")
        yield kind, definition(name)
        return
    node, types = Node(schema), schema.get("type", [])
    types = [types] if isinstance(types, str) else types
    if node.choices:
        yield "choice", node
    elif "boolean" in types:
        yield "flag", node
    elif "number" in types or "integer" in types:
        yield "number", node
    if "array" in types:
        yield _kind_of_list(node), node
    if "object" in types:
        yield "named", node
    # Beside a number, text is an expression, unless the number is a level of a line.
    is_expression = ("number" in types or "integer" in types) and _kind_of_list(node) != "rows"
    if "string" in types and not node.choices and not is_expression:
        yield "text", node


def _kind_of_list(node: Node) -> str:
    inner = node.item.forms if "items" in node.schema else {}
    if "table" in inner:
        return "tables"
    if "pair" in inner and "random" not in inner:
        return "rows"
    if node.length:
        return "quantities" if "random" in inner else "pair"
    return "choices" if "choice" in inner else "names" if "text" in inner else "list"


def _kinds_of(value: Any, node: Node) -> list[str]:
    if value is None:
        return list(node.forms)
    if isinstance(value, bool):
        return ["flag"]
    if isinstance(value, dict):
        own = ["random"] if "distribution" in value else ["points"] if "points" in value else []
        return [*own, "table", "named", "random"]
    if isinstance(value, list):
        if all(isinstance(each, dict) for each in value) and "tables" in node.forms:
            return ["tables"]
        if all(isinstance(each, list) for each in value) and "rows" in node.forms:
            return ["rows"]
        fixed = [kind for kind, each in node.forms.items() if each.length == len(value)]
        return [*(x for x in fixed if x != "rows"), "choices", "names", "list"]
    is_file = isinstance(value, str) and (not value or re.search(r"\.[A-Za-z]\w{1,4}$", value))
    return ["choice", "text", "number"] if is_file else ["choice", "number", "text"]
