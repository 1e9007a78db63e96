"""`python -m manual [tables | sketches | gallery | EXAMPLE ...]` writes those parts, or all."""

import sys

from manual import gallery, sketches, tables


def main() -> None:
    examples = gallery.pages()
    parts = {"tables": tables.write, "sketches": sketches.write}
    names = sys.argv[1:] or [*parts, "gallery"]
    if unknown := set(names) - {*parts, "gallery", *examples}:
        sys.exit(
            f"No part is named {unknown.pop()}. Choose from: {', '.join([*parts, *examples])}."
        )
    for name in names:
        for each in examples if name == "gallery" else [name]:
            print(each, flush=True)
            parts[each]() if each in parts else gallery.write(examples[each])


main()
