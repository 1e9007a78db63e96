"""Which material a drawing's layer or a mesh's group stands for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from slopewise.errors import InputError, suggestion
from slopewise.io.formats.csv_tables import plain_name
from slopewise.io.geometry.snapping import Stroke


class Labels:
    """A label names its material whatever its letter case, unless `renamed` says otherwise."""

    def __init__(self, materials: Sequence[str], renamed: Mapping[str, str]):
        for label, material in renamed.items():
            if material not in materials:
                advice = suggestion(material, materials)
                raise InputError(f"geometry.labels.{label}: No material is '{material}'. {advice}")
        self.materials = materials
        self._exact = {name: name for name in materials} | dict(renamed)
        self._loose: dict[str, set[str]] = {}
        for name in materials:
            self._loose.setdefault(plain_name(name), set()).add(name)
        self._loose |= {plain_name(label): {name} for label, name in renamed.items()}

    def find(self, label: str) -> str | None:
        loose = self._loose.get(plain_name(label), set())
        return self._exact.get(label) or (next(iter(loose)) if len(loose) == 1 else None)

    def named(self, strokes: Iterable[Stroke]) -> list[Stroke]:
        """The strokes that are of a material, labelled with its name."""
        return [replace(s, label=name) for s in strokes if (name := self.find(s.label))]

    def unknown(self, subject: str, labels: Iterable[str], also: str = "") -> InputError:
        first = next(iter(labels))
        return InputError(
            f"{subject} has no material: '{first}' is not in the study. "
            f"{suggestion(first, self.materials)} To map a label, add under [geometry] "
            f'labels = {{ "{first}" = "{self.materials[0]}" }}.{also}'
        )
