"""Results as text."""

from typing import Any

from rich.console import Console


def show(title: str, result: Any) -> None:
    Console().print(title, result.to_dict())
