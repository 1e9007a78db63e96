"""`python -m manual [tables | schema | sketches | gallery | EXAMPLE ...]` writes those, or all."""

import sys

from manual import gallery, json_schema, sketches, tables


def main() -> None:
    examples = gallery.pages()
    parts = {"tables": tables.write, "schema": json_schema.write, "sketches": sketches.write}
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
