"""Every name in the manual documents its parameters and result, and the examples run."""

import doctest
import inspect
import pydoc
import re
from importlib import import_module

import pytest

import slopewise

MODULES = ["", ".reliability", ".surrogates", ".variables", ".reports", ".reports.figures"]
MADE_FOR_YOU = ("Kriging", "Points", "PorePressure", "Distribution")  # nobody calls these classes
MAIN = [
    "load",
    "Study",
    "Study.factor_of_safety",
    "Study.probability_of_failure",
    "subset_simulation",
    "active_kriging",
]


def public():
    found = {"stored_solves": import_module("slopewise.studies.runs").stored_solves}
    for module in (import_module(f"slopewise{name}") for name in [*MODULES, ".extensions"]):
        found |= {name: getattr(module, name) for name in module.__all__}
    for name, value in list(found.items()):
        for member in vars(value) if inspect.isclass(value) and name != "Points" else ():
            method = getattr(value, member)
            is_default = member in getattr(value, "__dataclass_fields__", ())
            is_method = inspect.isfunction(method) or inspect.ismethod(method)
            if is_method and not member.startswith("_") and not is_default:
                found[f"{name}.{member}"] = method
    return {
        name: value for name, value in found.items() if not name.endswith(("Error", "Cancelled"))
    }


PUBLIC = public()


ENTRY_POINTS = """fem.Search fem.FiniteElementModel fem.FiniteElementModel.solve
fem.FiniteElementModel.factors fem.FiniteElementModel.solve_within fem.bounds.model.Domain
fem.bounds.gap_refinement.close_bounds lem.SliceModel lem.SliceModel.factors lem.SliceModel.solve
lem.SliceModel.analyse seepage.adaptation.adapted_flow seepage.model.FlowModel
seepage.model.FlowModel.solve seepage.model.FlowModel.at_mean seepage.model.FlowModel.pullback"""


@pytest.mark.parametrize("name", [*PUBLIC, *ENTRY_POINTS.split()])
def test_parameters_and_result_are_documented(name):
    value = PUBLIC.get(name) or pydoc.locate(f"slopewise.{name}")
    text = inspect.getdoc(value)
    assert text
    if name in MADE_FOR_YOU:
        return
    signature = inspect.signature(value)
    heads = re.findall(r"^\**(\w+(?:, \w+)*)(?: :.*)?\n    \S", text, re.M)
    documented = {word for head in heads for word in head.split(", ")}
    assert set(signature.parameters) - {"self"} <= documented
    if not inspect.isclass(value) and signature.return_annotation is not None:
        assert "\nReturns\n-------\n" in text


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=[pytest.mark.slow] * (n == "Study.borings"))
        for n in PUBLIC
        if n in MAIN or ">>>" in (PUBLIC[n].__doc__ or "")
    ],
)
def test_examples_run(name):
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_help_shows_each_keyword_with_its_default():
    shown = pydoc.plain(pydoc.render_doc(slopewise.Study.probability_of_failure))
    assert "**options" not in shown
    assert "elements: int | None = None" in shown
    assert "Default: 1500" in shown
    assert "monte-carlo" in shown


def test_a_mistyped_keyword_gets_the_nearest_name():
    with pytest.raises(slopewise.InputError, match="Did you mean 'elements'"):
        slopewise.load("cannon-dam").factor_of_safety(elemnts=100)
