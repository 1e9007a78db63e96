"""Results in the terminal, and the numbers in them."""

import io
import math
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from slopewise.cli.tables import show
from slopewise.reports import formatting
from slopewise.reports.text import describe
from tests.reports.answers import KINDS, NAMES, TITLE


@pytest.mark.parametrize("kind", KINDS)
def test_the_answer_comes_first_and_the_rest_fits(written, kind, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    result = written(kind)[1]
    show("Title", result)
    title, answer, *rest = capsys.readouterr().out.splitlines()
    assert (title, answer) == ("Title", describe(result).answer)
    assert max(map(cell_len, rest)) <= 80 and not any(line.endswith(" ") for line in rest)


def test_a_narrow_terminal_cuts_no_number(written, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    result = written("surrogates")[1]
    show("", result)
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert all(list(row) in lines for row in describe(result).tables[0].rows)


def test_names_are_not_markup(written, capsys):
    show(TITLE, written("awkward")[1])
    printed = capsys.readouterr().out
    assert all(name in printed for name in (*NAMES, TITLE[:-1])) and "\x1b" not in printed


def test_an_ascii_terminal_can_print_it(written, monkeypatch):
    result = written("dam")[1]
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "ascii"))
    show("Dam", result)
    assert b" +- " in stream.buffer.getvalue()


def test_the_answer_is_a_plain_sentence(written):
    result = replace(written("dam")[1], probability_of_failure=1.234e-4, converged=True)
    assert describe(result).answer == "The probability of failure is 1.23e-4, about 1 in 8,100."
    assert "not converged" in describe(replace(result, converged=False)).answer
    none = replace(result, probability_of_failure=0.0, interval=(0.0, 0.002))
    assert describe(none).answer.endswith("is below 2.00e-3.")


def test_a_factor_that_the_search_did_not_reach_is_a_bound(written):
    result = replace(written("fs")[1], factor_of_safety=100.0, bracket=(100.0, math.inf))
    assert "at least 100" in describe(result).answer


def test_printing_loads_no_drawing_library():
    code = "import sys, slopewise.cli.tables; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"matplotlib", "jinja2", "meshio", "gmsh"} & set(loaded.stdout.split())


@settings(derandomize=True)
@given(st.floats(1e-300, 1 - 1e-12))
def test_a_probability_keeps_its_digits_and_never_rounds_to_certainty(value):
    shown = float(formatting.probability(value))
    assert shown == pytest.approx(value, rel=0.006, abs=0) and shown < 1


@settings(derandomize=True)
@given(st.floats(-1e15, 1e15, allow_subnormal=False))
def test_a_number_reads_back(value):
    assert float(formatting.number(value).replace(",", "")) == pytest.approx(
        value, rel=0.006, abs=0
    )
