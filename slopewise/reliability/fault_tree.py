"""Fault trees: AND and OR gates over named events."""

import ast
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, reduce

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, suggestion


@dataclass(frozen=True)
class FaultTree:
    """Which combinations of events fail a system, such as `FaultTree("a or (b and not c)")`.

    An event occurs where its margin is below zero. So `and` takes the larger of two margins, `or`
    the smaller, and `not` changes the sign. `gates` names parts of the tree, which `top` and other
    gates may then use like events.

    Parameters
    ----------
    top : str
        When the system fails: names joined by `and`, `or`, `not` and brackets.
    gates : mapping, optional
        More such expressions, by name.

    Examples
    --------
    >>> from slopewise.reliability import FaultTree
    >>> FaultTree("slides or overtops", gates={"slides": "wet and weak"}).mode_names
    ('slides', 'overtops')
    """

    top: str
    gates: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for expression in (self.top, *self.gates.values()):
            if not isinstance(expression, str):
                raise InputError(f'A fault tree is text such as "a or b", not {expression!r}.')
            self._leaves(expression, ())

    @property
    def events(self) -> tuple[str, ...]:
        """The names that the tree uses and does not define."""
        expressions = (self.top, *self.gates.values())
        return tuple(dict.fromkeys(name for e in expressions for name in self._leaves(e, ())))

    @property
    def mode_names(self) -> tuple[str, ...]:
        """The branches of the top OR gate. The system fails when any one of them does."""
        return tuple(dict.fromkeys(ast.unparse(branch) for branch in self._branches()))

    def require(self, known: Iterable[str]) -> None:
        """Refuse the tree unless all its events are among `known`.

        Parameters
        ----------
        known : iterable of str
            The events that have margins.
        """
        names = list(known)
        for event in self.events:
            if event not in names:
                raise InputError(
                    f"The fault tree names an unknown event, '{event}'. "
                    + suggestion(event, [*names, *self.gates])
                )
        for gate in self.gates:
            if gate in names:
                raise InputError(
                    f"The fault tree's gate '{gate}' has the name of an event. Rename the gate."
                )

    def margin(self, events: Mapping[str, Floats]) -> Floats:
        """The system's margin, from the margins of the events.

        Parameters
        ----------
        events : mapping
            Each event's margins, of shape (n,).

        Returns
        -------
        ndarray
            Shape (n,).
        """
        return self._margin(_parse(self.top), events)

    def mode_margins(self, events: Mapping[str, Floats]) -> Floats:
        """One column for each of `mode_names`.

        Parameters
        ----------
        events : mapping
            Each event's margins, of shape (n,).

        Returns
        -------
        ndarray
            Shape (n, modes).
        """
        return np.column_stack([self._margin(_parse(name), events) for name in self.mode_names])

    def over(self, **limit_states: Callable[[Floats], Floats]) -> "System":
        """The tree as one limit state with modes, given a limit state for each event.

        Parameters
        ----------
        **limit_states : callable
            For each event, a function from standard normals to its margins.

        Returns
        -------
        callable
            A limit state with a column for each of `mode_names`.
        """
        self.require(limit_states)
        return System(self, limit_states)

    def _branches(self) -> list[ast.expr]:
        top = _parse(self.top)
        return top.values if isinstance(top, ast.BoolOp) and isinstance(top.op, ast.Or) else [top]

    def _margin(self, node: ast.expr, events: Mapping[str, Floats]) -> Floats:
        if isinstance(node, ast.BoolOp):
            gate = np.minimum if isinstance(node.op, ast.Or) else np.maximum
            return reduce(gate, (self._margin(branch, events) for branch in node.values))
        if isinstance(node, ast.UnaryOp):
            margin = self._margin(node.operand, events)
            # An event does not occur at exactly zero, so its opposite does.
            return np.where(margin == 0, -np.finfo(float).tiny, -margin)
        name = ast.unparse(node)
        if name in self.gates:
            return self._margin(_parse(self.gates[name]), events)
        return events[name]

    def _leaves(self, expression: str, path: tuple[str, ...]) -> list[str]:
        leaves = []
        for name in (n.id for n in ast.walk(_parse(expression)) if isinstance(n, ast.Name)):
            if name in path:
                loop = " -> ".join((*path, name))
                raise InputError(f"The fault tree's gates form a loop, {loop}. Break it.")
            is_gate = name in self.gates
            leaves += self._leaves(self.gates[name], (*path, name)) if is_gate else [name]
        return leaves


@dataclass(frozen=True)
class System:
    """A fault tree joined to its events' limit states. It is a limit state itself."""

    tree: FaultTree
    limit_states: Mapping[str, Callable[[Floats], Floats]]

    @property
    def mode_names(self) -> tuple[str, ...]:
        return self.tree.mode_names

    def __call__(self, u: Floats) -> Floats:
        events = {name: np.asarray(self.limit_states[name](u)) for name in self.tree.events}
        for name, margin in events.items():
            if margin.shape != (len(u),):
                raise InputError(
                    f"The event '{name}' returned shape {margin.shape} for an input of shape "
                    f"{u.shape}. Return one value for each row."
                )
        return self.tree.mode_margins(events)


@lru_cache(maxsize=256)
def _parse(expression: str) -> ast.expr:
    """Python's parser reads the expression. Nothing in it is ever executed."""
    allowed = (ast.BoolOp, ast.And, ast.Or, ast.UnaryOp, ast.Not, ast.Name, ast.Load)
    try:
        root = ast.parse(" ".join(expression.split()), mode="eval").body
        if all(isinstance(node, allowed) for node in ast.walk(root)):
            return root
    except (SyntaxError, ValueError, RecursionError):
        pass
    raise InputError(
        f"Cannot read the fault tree {expression!r}. Join names of letters, digits and underscores "
        "with 'and', 'or', 'not' and brackets."
    )
