"""The public interface of an installed slopewise, as a list.

Run from a checkout of a release, this writes that release's file in `released_interfaces`:

    PYTHONPATH=. python PATH/TO/released_interface.py > COMMIT.json
"""

import dataclasses
import inspect
import json
from importlib import import_module

import typer

MODULES = [
    "slopewise",
    "slopewise.extensions",
    *(f"slopewise.{name}" for name in ("fem", "lem", "meshes", "rock", "section", "variables")),
    *(f"slopewise.{name}" for name in ("reliability", "surrogates", "reports", "reports.figures")),
    *(f"slopewise.studies.{name}" for name in ("runs", "design", "comparisons")),
]


def parameters(function):
    """In order. A star marks one that is given by keyword only, and = one that has a default."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        "*" * (each.kind == each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty)
        for each in found
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]


def names():
    listed = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            listed[f"{module.__name__}:{name}"] = parameters(value)
            for member in dir(value) if inspect.isclass(value) else ():
                if not member.startswith("_") and not hasattr(Exception, member):
                    listed[f"{module.__name__}:{name}.{member}"] = parameters(
                        getattr(value, member)
                    )
    return listed


def flags(command=None, path="slopewise"):
    command = command or typer.main.get_command(import_module("slopewise.cli.commands").app)
    listed = {path: [flag for each in command.params for flag in each.opts if flag[0] == "-"]}
    for name, below in getattr(command, "commands", {}).items():
        listed |= flags(below, f"{path} {name}")
    return listed


def json_keys():
    """Of every class of result, whichever module holds it."""
    import pkgutil

    package = import_module("slopewise")
    for module in pkgutil.walk_packages(package.__path__, "slopewise."):
        if not module.name.endswith("__main__"):
            import_module(module.name)
    listed, pending = {}, [import_module("slopewise.results").Result]
    while pending:
        kind = pending.pop()
        pending += kind.__subclasses__()
        listed[kind.__name__] = [each.name for each in dataclasses.fields(kind) if each.repr]
    return listed


if __name__ == "__main__":
    parts = {"names": names(), "flags": flags(), "json_keys": json_keys()}
    blocks = [
        f'"{part}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in rows.items()) + "\n}"
        for part, rows in parts.items()
    ]
    print("{\n" + ",\n".join(blocks) + "\n}")
