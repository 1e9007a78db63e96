"""Abaqus input files: the plane elements of every instance, and their labels.

meshio 5.3 does not know the plane-strain elements CPE3, CPE4 and CPE8, and drops the section
lines that give each element set its material.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.meshes.readers.abaqus_cards import Card, cards, real
from slopewise.meshes.readers.abaqus_keywords import HARMLESS, UNSUPPORTED, node_count
from slopewise.meshes.readers.raw_cells import LabelledCells, require_few

Member = tuple[str, int]  # an instance's name, or none within the same part, and an element
Placing = tuple[Floats, Floats]  # a point p goes to p @ axes + origin


@dataclass
class _Scope:
    """A part, an instance or the whole model. Each has its own numbers and names."""

    nodes: dict[int, list[float]] = field(default_factory=dict)
    elements: dict[int, list[int]] = field(default_factory=dict)
    sets: dict[str, set[Member]] = field(default_factory=dict)  # by their names in upper case
    sections: list[tuple[str, str]] = field(default_factory=list)  # element set, material
    placing: Placing | None = None


def read_abaqus(text: str, most: int, notes: list[str]) -> LabelledCells:
    """The labels are the element sets' names, and the materials of the solid sections."""
    model = _Model(most, by_meshio="written by meshio" in text[:200])
    for card in cards(text):
        model.line = card.line
        try:
            model.read(card)
        except InputError as error:
            raise InputError(f"line {model.line}: {error}") from None
        except (ValueError, KeyError, IndexError, OverflowError):
            raise InputError(
                f"line {model.line}: This *{card.keyword.upper()} line is incomplete or malformed. "
                "Check it against the keyword's syntax, or save the file again."
            ) from None
    if model.left_out:
        notes.append(f"These parts of the file are left out: {', '.join(model.left_out)}.")
    return model.cells(notes)


class _Model:
    def __init__(self, most: int, by_meshio: bool) -> None:
        self.most, self.by_meshio, self.line = most, by_meshio, 0
        self.whole = self.scope = _Scope()
        self.parts: dict[str, _Scope] = {}
        self.instances: dict[str, _Scope] = {}
        self.placed: set[str] = set()
        self.system: Placing | None = None
        self.names: dict[str, str] = {}  # as written, by their upper case
        self.left_out: dict[str, None] = {}
        self.counts = {"nodes": 0, "elements": 0, "members in sets": 0}

    def read(self, card: Card) -> None:
        readers = {
            "node": self._nodes,
            "element": self._elements,
            "elset": self._set,
            "solidsection": self._section,
            "system": self._system,
            "part": self._part,
            "instance": self._instance,
        }
        if card.keyword in UNSUPPORTED or (card.keyword in readers and card.get("input")):
            raise InputError(
                f"*{card.keyword.upper()} is not read here. Write every node and element, as it "
                "stands, into one file."
            )
        if card.keyword in readers:
            readers[card.keyword](card)
        elif card.keyword in ("endpart", "endinstance", "assembly", "endassembly"):
            self.scope, self.system = self.whole, None
        elif card.keyword not in HARMLESS:
            self.left_out[f"*{card.keyword.upper()[:40]}"] = None

    def cells(self, notes: list[str]) -> LabelledCells:
        if self.instances and (unused := [self.names[p] for p in self.parts.keys() - self.placed]):
            notes.append(f"The assembly has no instance of {', '.join(sorted(unused))}.")
        scopes = (self.instances or self.parts) | {"": self.whole}
        points: list[Floats] = []
        elements: dict[Member, list[int]] = {}
        for name, scope in scopes.items():
            index = {number: i for i, number in enumerate(scope.nodes, sum(map(len, points)))}
            points.append(_placed(np.reshape(list(scope.nodes.values()), (-1, 3)), scope.placing))
            for number, nodes in scope.elements.items():
                if missing := [node for node in nodes if node not in index]:
                    raise InputError(
                        f"Element {number} uses node {missing[0]}, which is not defined."
                    )
                elements[name, number] = [index[node] for node in nodes]
        order = sorted(elements, key=lambda member: len(elements[member]))
        blocks: dict[int, list[list[int]]] = {}
        for member in order:
            blocks.setdefault(len(elements[member]), []).append(elements[member])
        position = {member: i for i, member in enumerate(order)}
        groups = {
            self.names[key]: np.array(found)
            for key, members in self._labels(scopes).items()
            if (found := sorted(position[each] for each in members if each in position))
        }
        return LabelledCells(np.vstack(points), list(map(np.array, blocks.values())), groups)

    def _labels(self, scopes: dict[str, _Scope]) -> dict[str, set[Member]]:
        """A set of the assembly yields to a part's set of the same name."""
        labels: dict[str, set[Member]] = {}
        for name, scope in scopes.items():
            own = [(key, key) for key in scope.sets if name or key not in labels]
            for key, label in own + scope.sections:
                members = {(where or name, number) for where, number in scope.sets.get(key, ())}
                labels.setdefault(label, set()).update(members)
        return labels

    def _count(self, things: str, count: int) -> None:
        self.counts[things] += count
        most = self.most * {"elements": 1, "nodes": 10, "members in sets": 20}[things]
        require_few(self.counts[things], most, things)

    def _key(self, name: str) -> str:
        self.names.setdefault(name.upper(), name)
        return name.upper()

    def _rows(self, card: Card) -> Iterator[tuple[list[str], bool]]:
        for row in card.rows:
            self.line = row.line
            yield row.cells, row.goes_on

    def _part(self, card: Card) -> None:
        self.scope = self.parts[self._key(card.get("name") or f"part {len(self.parts)}")] = _Scope()

    def _instance(self, card: Card) -> None:
        from scipy.spatial.transform import Rotation

        self.placed.add(name := card.need("part").upper())
        if name not in self.parts:
            raise InputError(f"There is no part named {card.need('part')}.")
        part = self.parts[name]
        if sum(each.nodes.keys() == part.nodes.keys() for each in self.instances.values()):
            self._count("nodes", len(part.nodes))
            self._count("elements", len(part.elements))
            self._count("members in sets", sum(map(len, part.sets.values())))
        sets = {key: set(members) for key, members in part.sets.items()}
        self.scope = _Scope(dict(part.nodes), dict(part.elements), sets, list(part.sections))
        self.instances[card.need("name").upper()] = self.scope
        shift, turn = (_numbers(card, row, count) for row, count in ((0, 3), (1, 7)))
        axes, start, axis = np.eye(3), turn[:3], turn[3:6] - turn[:3]
        if turn[6]:  # after the translation, about the line through two points
            axes = Rotation.from_rotvec(turn[6] * _unit(axis), degrees=True).as_matrix().T
        self.scope.placing = axes, (shift - start) @ axes + start

    def _system(self, card: Card) -> None:
        """The origin, a point on the x axis and one in the xy plane. With no line it is undone."""
        first, second = _numbers(card, 0, 6), _numbers(card, 1, 3)
        origin, axes = first[:3], np.eye(3)
        if card.rows and any(card.rows[0].cells[3:]):
            x, z = first[3:] - origin, np.array([0.0, 0, 1])
            if len(card.rows) > 1:
                z = _unit(np.cross(x, second - origin))
            y = _unit(np.cross(z, x))
            axes = np.array([np.cross(y, z), y, z])
        self.system = axes, origin

    def _nodes(self, card: Card) -> None:
        if (card.get("system") or "R").upper() != "R":
            raise InputError("Only rectangular coordinates are read. Leave out SYSTEM.")
        self._count("nodes", len(card.rows))
        for cells, _ in self._rows(card):
            point = [*map(real, [*cells[1:], "", "", ""][:3])]
            if self.system:
                point = _placed(np.array(point), self.system).tolist()
            if self.scope.nodes.setdefault(int(cells[0]), point) is not point:
                raise InputError(f"Node {cells[0]} is defined twice. Give it one place.")

    def _elements(self, card: Card) -> None:
        kind, name = card.need("type").upper(), card.get("elset")
        members = self.scope.sets.setdefault(self._key(name), set()) if name else set()
        if (count := node_count(kind, self.by_meshio)) is None:
            # gmsh writes the edges of its surfaces as trusses.
            if not (kind.startswith("T3D") and (name or "Line").startswith("Line")):
                self.left_out[f"{kind[:40]} elements"] = None
            return
        numbers: list[int] = []
        for cells, goes_on in self._rows(card):
            numbers += map(int, cells)
            if goes_on and len(numbers) <= count:
                continue
            number, *nodes = numbers
            if len(nodes) != count:
                raise ValueError
            if self.scope.elements.setdefault(number, nodes) is not nodes:
                raise InputError(f"Element {number} is defined twice. Give it one set of nodes.")
            self._count("elements", 1)
            members.add(("", number))
            numbers = []
        if numbers:
            raise ValueError

    def _set(self, card: Card) -> None:
        members = self.scope.sets.setdefault(self._key(card.need("elset")), set())
        instance = (card.get("instance") or "").upper()
        for cells, _ in self._rows(card):
            if card.get("generate") is None:
                for cell in filter(None, cells):
                    members |= (named := self._members(cell.strip('"').upper(), instance))
                    self._count("members in sets", len(named))
                continue
            numbers = range(int(cells[0]), int(cells[1]) + 1, int(cells[2]) if cells[2:] else 1)
            self._count("members in sets", len(numbers))
            members.update((instance, number) for number in numbers)

    def _members(self, name: str, instance: str) -> set[Member]:
        """An element's number or a set's name, either of which may follow an instance's name."""
        if name.isdecimal():
            return {(instance, int(name))}
        if not instance and name in self.scope.sets:
            return set(self.scope.sets[name])
        owner, _, rest = name.partition(".")
        if not instance and owner.strip('"') in self.instances:
            return self._members(rest.strip('"'), owner.strip('"'))
        if instance not in self.instances or name not in self.instances[instance].sets:
            raise InputError(f"No element set is named {name[:80]}. Define it before this line.")
        return {(instance, number) for _, number in self.instances[instance].sets[name]}

    def _section(self, card: Card) -> None:
        self.scope.sections.append((card.need("elset").upper(), self._key(card.need("material"))))


def _numbers(card: Card, row: int, count: int) -> Floats:
    cells = card.rows[row].cells if row < len(card.rows) else []
    numbers = np.array([*map(real, [*cells, *[""] * count][:count])])
    if not (np.abs(numbers) < 1e15).all():
        raise ValueError
    return numbers


def _unit(vector: Floats) -> Floats:
    if not (length := np.linalg.norm(vector)) > 0:
        raise ValueError
    return vector / length


def _placed(points: Floats, placing: Placing | None) -> Floats:
    return points if placing is None else np.nan_to_num(points, nan=1e16) @ placing[0] + placing[1]
