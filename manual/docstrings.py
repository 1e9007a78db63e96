"""A Griffe extension for the API reference."""

from typing import Any

from griffe import Class, Extension


class DropDefaults(Extension):
    """Inspection gives a field the docstring of its default's type. Its class describes it."""

    def on_class_members(self, *, cls: Class, **_: Any) -> None:
        for name, member in list(cls.members.items()):
            if not member.is_alias and member.is_attribute and "property" not in member.labels:
                cls.del_member(name)
