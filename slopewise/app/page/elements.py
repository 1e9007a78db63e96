"""A tree of elements, and its JSON. Every string reaches the page as text, never as markup."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

Handler = Callable[[Any], Any]


@dataclass
class Element:
    tag: str
    key: str  # unique among those under the nearest keyed ancestor. It keeps an element's focus
    attributes: dict[str, Any]
    handlers: dict[str, Handler]
    children: list["Element | str"]


def h(tag: str, *children: Any, key: object = "", **given: Any) -> Element:
    """`tag` may end in classes, as in "div.card.open". Lists are flattened, and None is left out.

    A keyword such as `on_click` is a handler. Any other is an attribute, with hyphens for its
    underscores.
    """
    tag, *classes = tag.split(".")
    own = {name: x for name, x in given.items() if x is not None and x is not False}
    handlers = {name[3:]: own.pop(name) for name in list(own) if name.startswith("on_")}
    attributes = {name.rstrip("_").replace("_", "-"): value for name, value in own.items()}
    if names := " ".join(filter(None, classes)):
        attributes["class"] = names
    return Element(tag, str(key), attributes, handlers, list(_flat(children)))


def when(condition: Any, name: str) -> str:
    """A class, to end a tag with."""
    return f".{name}" if condition else ""


def serialised(elements: Any, region: str) -> tuple[list[Any], dict[str, Handler]]:
    """The JSON, and the handlers by the names that it gives them."""
    handlers: dict[str, Handler] = {}

    def plain(element: Element | str, place: str) -> Any:
        if isinstance(element, str):
            return element
        place = f"{place}/{element.key}" if element.key else place
        names = {event: f"{place}:{event}" for event in element.handlers}
        assert handlers.keys().isdisjoint(names.values()), place
        handlers.update({names[event]: each for event, each in element.handlers.items()})
        children = [plain(each, place) for each in element.children]
        return [element.tag, element.key, element.attributes, names, children]

    return [plain(each, f"{region}/") for each in _flat([elements])], handlers


def _flat(children: Iterable[Any]) -> Iterator[Element | str]:
    for each in children:
        if isinstance(each, Element) or (isinstance(each, str) and each):
            yield each
        elif isinstance(each, Iterable) and each:
            yield from _flat(each)
