"""Every published value and closed form for water."""

import pytest

from tests.seepage.cases import EXPECTED, allowed, case, value_of

ROWS = [
    pytest.param(file, row, id=f"{file.removesuffix('.toml')}-{row['quantity']}-{number}")
    for file, rows in EXPECTED.items()
    for number, row in enumerate(rows)
]


@pytest.mark.mostly_slow(2)
@pytest.mark.parametrize(("file", "row"), ROWS)
def test_a_published_value(file, row):
    assert value_of(file, row) == pytest.approx(row["value"], abs=allowed(row))


def test_the_exit_gradient_beside_a_sheet_pile():
    # Harr (1962): pi H / (4 K(m) T m), with m = sin(pi s / 2 T) and K(m) = 1.8541.
    assert case("sheet-pile").seepage().exit_gradient == pytest.approx(0.2995, rel=0.02)


def test_the_exit_gradient_of_layers_in_series():
    flow = case("layered-column").seepage()
    assert flow.exit_gradient == pytest.approx(flow.discharge / 4 / 5e-8, rel=1e-4)


def test_a_sand_toe_slides_as_an_infinite_slope_under_horizontal_seepage():
    slope, tan_phi = 211 / 580.25, 0.78129
    exact = tan_phi * (140 - 62.4 * (1 + slope**2)) / (140 * slope)
    found = case("duncan-wright-thick-core").factor_of_safety()
    assert found.factor_of_safety == pytest.approx(exact, rel=0.04)
    assert "--min-depth" in " ".join(found.warnings)


@pytest.mark.parametrize("name", ["morgenstern-drawdown", "duncan-wright-homogeneous-dam"])
def test_finite_elements_agree_with_slices(name):
    lower, upper = case(name).factor_of_safety().bounds
    assert (
        0.99 * lower < case(name).factor_of_safety(solver="spencer").factor_of_safety < 1.01 * upper
    )
