"""A scikit-learn object as the value of an option, which a result and a store must hold as text."""

from collections.abc import Mapping
from typing import Any, Self

from slopewise.errors import InputError


class GivenModel(str):
    """The Python code that makes a regressor or a kernel. `model` is the object itself."""

    model: Any

    @classmethod
    def of(cls, model: Any) -> Self:
        from slopewise.surrogates.scikit_objects import spelling

        given = cls(spelling(model))
        given.model = model
        return given

    def __repr__(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled result keeps only the text, since a user's class may not pickle."""
        return str, (str(self),)


def model_of(value: Any) -> Any:
    """The object behind an option's value, or else that value."""
    return value.model if isinstance(value, GivenModel) else value


def given_models(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that hold objects and not names, checked."""
    objects = {
        name: value
        for name in ("surrogate", "kernel", "surrogates")
        if (value := model_of(options.get(name))) is not None
        and (name == "surrogates" or not isinstance(value, str))
    }
    if not objects:
        return {}
    from slopewise.surrogates.scikit_objects import require_kernel, require_regressor

    checks: dict[str, Any] = {
        "surrogate": lambda value: GivenModel.of(require_regressor(value)),
        "kernel": lambda value: GivenModel.of(require_kernel(value)),
        "surrogates": _by_name,
    }
    return {name: checks[name](value) for name, value in objects.items()}


def _by_name(regressors: Any) -> dict[str, GivenModel] | None:
    from slopewise.surrogates.scikit_objects import name_of, require_regressor

    if not isinstance(regressors, Mapping) or not all(isinstance(n, str) and n for n in regressors):
        raise InputError(
            f"surrogates cannot be {name_of(regressors)}. Give each regressor a name, as in "
            '{"forest": RandomForestRegressor()}.',
            path="surrogates",
        )
    return {
        name: GivenModel.of(require_regressor(model_of(each), f"surrogates.{name}"))
        for name, each in regressors.items()
    } or None
