"""`python -m manual [PART ...]` writes the tables, schema, sketches, app or gallery, or all."""

import sys

from manual import app_picture, gallery, json_schema, sketches, tables


def main() -> None:
    examples = gallery.pages()
    parts = {"tables": tables.write, "schema": json_schema.write, "sketches": sketches.write}
    parts["app"] = app_picture.write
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
