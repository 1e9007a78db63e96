"""The command, or the Python call, that gives a result again."""

import shlex
from typing import Any

from slopewise.errors import InputError
from slopewise.io.study_file import locate
from slopewise.studies.given_models import GivenModel
from slopewise.studies.results.outcome import Outcome

_CALLS = {"fs": "factor_of_safety", "pf": "probability_of_failure"}
_SWEEPS = {"fs": "sweep_factor", "pf": "sweep", "displacement": "sweep_displacement"}


def reproduction(result: Outcome, command: str, source: str) -> str:
    """A study that was built or changed in Python has no file for a command to name."""
    options = {k: v for k, v in result.settings().items() if v is not False}
    if command == "compare searches":  # it runs them all, and takes neither option
        options = {k: v for k, v in options.items() if k not in ("solver", "search")}
    has_objects = any(isinstance(each, GivenModel | dict) for each in options.values())
    sought, options = result.sought(), {**result.choices, **options}
    if has_objects or not _is_file(source):
        return _call(command, result.swept(), sought, options)
    words = ["slopewise", *command.split(), f"./{source}" if source.startswith("-") else source]
    for parameter, values in result.swept().items():
        words += ["--sweep", f"{parameter}={_argument(values)}"]
    if sought:
        words += ["--vary", f"{sought[0]}={_argument(sought[1])}:{_argument(sought[2])}"]
    for name, value in options.pop("set", {}).items():
        words += ["--set", f"{name}={_argument(value)}"]
    words += [word for point in options.pop("at", ()) for word in ("--at", _argument(point))]
    for name, value in options.items():
        words += [f"--{name.replace('_', '-')}", *([] if value is True else [_argument(value)])]
    return shlex.join(words)


def _is_file(source: str) -> bool:
    try:
        return bool(source and locate(source))
    except InputError:
        return False


def _call(
    command: str, swept: dict[str, list[float]], sought: tuple[Any, ...], options: dict[str, Any]
) -> str:
    keywords = [*map(repr, sought), *(f"{name}={value!r}" for name, value in options.items())]
    if not swept:
        return f"study.{_CALLS.get(command, command.replace(' ', '_'))}({', '.join(keywords)})"
    arguments = [swept] if len(swept) > 1 else next(iter(swept.items()))
    return f"study.{_SWEEPS[command]}({', '.join([*map(repr, arguments), *keywords])})"


def _argument(value: Any) -> str:
    if isinstance(value, list | tuple):
        return (" " if isinstance(value[0], list | tuple) else ",").join(map(_argument, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
