"""The JSON Schema of study files, from the tables that check them. The package ships it."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from manual import ROOT, study_keys
from slopewise.io.study_file.validation import Table
from slopewise.studies.keywords import choices, sentence
from slopewise.studies.option_table import AllOptions, rows
from slopewise.studies.options import options_schema
from slopewise.studies.subjects import KINDS

PATH = ROOT / "slopewise" / "study.schema.json"
WRITTEN_AS_TEXT = (
    "circle",
    "two_circles",
    "region",
    "surface",
    "at",
    "methods",
)  # as on the command line


class _ForToml(GenerateJsonSchema):
    """TOML has no null, and each key gets the words of its row in the manual."""

    def nullable_schema(self, schema: Any) -> Any:
        return self.generate_inner(schema["schema"])

    def float_schema(self, schema: Any) -> Any:
        return super().float_schema(schema) | {"type": ["number", "string"]}  # or an expression

    def int_schema(self, schema: Any) -> Any:
        return super().int_schema(schema) | {"type": ["integer", "string"]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: Any) -> Any:
        found, table = super().model_schema(schema), schema["cls"]
        for key, each in found["properties"].items():
            if each.get("default", 0) is None:
                del each["default"]
            if text := _meaning(table, key):
                each["description"] = text
        return found | {"additionalProperties": False}


def _meaning(table: type[Table], key: str) -> str:
    if table.__name__ == "OptionsTable":
        return sentence(key) if key in rows(AllOptions) else ""
    prefix = table.__name__.removesuffix("Table").lower()
    return study_keys.meaning(table, key, [prefix] if prefix in ("bedding", "undrained") else [])


def text() -> str:
    options = options_schema(choices("method"))
    tables = [*(study_keys.ROOTS[kind] for kind in KINDS), options]
    links, schema = models_json_schema(
        [(table, "validation") for table in tables], schema_generator=_ForToml
    )
    *kinds, analysis = links.values()
    for table in tables[:-1]:
        schema["$defs"][table.__name__]["properties"]["analysis"] |= analysis
    keys = schema["$defs"][options.__name__]["properties"]
    for name in WRITTEN_AS_TEXT:
        keys[name] = {"anyOf": [keys[name], {"type": "string"}], "description": sentence(name)}
    keys |= {name.replace("_", "-"): each for name, each in keys.items()}
    choice = kinds[0]
    for kind, link in zip(KINDS[1:], kinds[1:], strict=True):
        is_kind = {"properties": {"kind": {"const": kind}}, "required": ["kind"]}
        choice = {"if": is_kind, "then": link, "else": choice}
    head = {"$schema": GenerateJsonSchema.schema_dialect, "title": "A slopewise study"}
    # Editors complete keys from anyOf, and not from if. The empty schema keeps this one silent.
    choice["anyOf"] = [*kinds, {}]
    return json.dumps(head | choice | schema, indent=1) + "\n"


def write() -> None:
    PATH.write_text(text(), "utf-8")
