"""GeoStudio's XML, which leaves out any value that is at its default."""

from xml.etree.ElementTree import Element

from slopewise.io.vendors.analysis import number


def text(holder: Element | None, path: str) -> str:
    """That of a child, or with a path that ends in @name, of an attribute."""
    path, _, attribute = path.partition("@")
    found = holder.find(path or ".") if holder is not None else None
    if found is None:
        return ""
    return (found.get(attribute, "") if attribute else found.text or "").strip()


def value(holder: Element | None, path: str, default: float = 0.0) -> float:
    return number(given, path) if (given := text(holder, path)) else default


def point(element: Element) -> list[float]:
    return [value(element, "@X"), value(element, "@Y")]


def by(key: str, holder: Element, path: str) -> dict[str, Element]:
    """The elements at a path, by a child or an attribute of each."""
    return {text(each, key): each for each in holder.iterfind(path)}


def holds_anything(element: Element) -> bool:
    own = {k: v for k, v in element.attrib.items() if k != "Len" and v not in ("", "0", "false")}
    if "Missing" in own:
        return False
    has_text = (element.text or "").strip() not in ("", "0", "false", "None")
    return bool(own) or has_text or any(map(holds_anything, element))
