"""Buttons, entries and menus. Each has a label that a screen reader can say."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from slopewise.app.page.elements import Element, Handler, h
from slopewise.app.page.icons import icon


def button(
    label: str, act: Callable[[], Any] | None, kind: str = "", picture: str = "", **more: Any
) -> Element:
    """`kind` is "primary", "quiet", or "bare", which shows only the picture."""
    is_bare = kind == "bare"
    named = {"aria_label": label, "title": label} if is_bare else {}
    return h(
        f"button.button.{kind}",
        picture and icon(picture),
        not is_bare and h("span", label),
        type="button",
        on_click=_without_value(act) if act else None,
        **{"key": label} | named | more,
    )


def link(label: str, address: str, kind: str = "", picture: str = "", **more: Any) -> Element:
    return h(f"a.button.{kind}", picture and icon(picture), h("span", label), href=address, **more)


def entry(
    label: str, value: str, take: Handler, *, unit: str = "", on: str = "input", **more: Any
) -> Element:
    """It reports as the user types, or with `on="change"`, when they have finished."""
    given = {"key": label, "aria_label": label, "spellcheck": "false", f"on_{on}": take} | more
    own = h("input", type="text", value=value, autocomplete="off", **given)
    return h("span.entry", own, unit and h("span.unit", unit))


def choice(
    label: str, value: str, options: Mapping[str, str] | Iterable[str], take: Handler, **more: Any
) -> Element:
    """`options` may map each value to its words. A value that is not among them is added."""
    named = dict(options) if isinstance(options, Mapping) else {each: each for each in options}
    named.setdefault(value, value)
    own = [h("option", words, value=each) for each, words in named.items()]
    return h(
        "select", own, value=value, on_change=take, **{"key": label, "aria_label": label} | more
    )


def switch(label: str, value: str, options: Mapping[str, str], take: Handler) -> Element:
    """A few choices, side by side."""
    own = (
        button(words, partial(take, each), aria_pressed=str(each == value).lower())
        for each, words in options.items()
    )
    return h("span.switch", own, role="group", aria_label=label, key=label)


def section(title: str, *content: Any, action: Any = None) -> Element:
    return h("section.group", h("header", h("h3", title), action), content, key=title)


def _without_value(act: Callable[[], Any]) -> Handler:
    return lambda _: act()
