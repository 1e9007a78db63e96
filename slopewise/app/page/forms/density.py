"""The picture of a distribution, beside its fields."""

import numpy as np

from slopewise.app.document import tables
from slopewise.app.page.elements import Element, h
from slopewise.app.page.forms.form import Form
from slopewise.io.study_file.numbers import Path, leaves, with_paths
from slopewise.io.study_file.quantities import DistributionTable
from slopewise.reports.formatting import number

WIDTH, HEIGHT, MARGIN = 300, 46, 6
TAIL = 1.6449  # the standard normal at 95%


def density(form: Form, path: Path) -> Element | None:
    """Nothing, while the distribution is not valid."""
    given, parameters = form.at(path), tables.parameters_of(form.table)
    values = {
        own: value
        for own, text in leaves(given, str)
        if (value := tables.number(text, parameters)) is not None
    }
    z = np.linspace(-3, 2.6, 85)
    try:
        law = DistributionTable.model_validate(with_paths(given, values)).law()
    except (ValueError, ArithmeticError):
        return None
    with np.errstate(all="ignore"):
        x, ends = law.from_standard(z), law.from_standard(np.array([-TAIL, TAIL]))
        height = np.exp(-z * z / 2) / law.derivative(z)
    height = np.where(np.isfinite(height), height, 0)
    if not (np.isfinite(x).all() and np.ptp(x) > 0 and height.max() > 0):
        return None
    across = MARGIN + (WIDTH - 2 * MARGIN) * (x - x[0]) / np.ptp(x)
    up = HEIGHT - (HEIGHT - 3) * height / height.max()

    def shape(kind: str, within: np.ndarray) -> Element:
        own = across[within]
        points = [(own[0], HEIGHT), *zip(own, up[within], strict=True), (own[-1], HEIGHT)]
        return h(f"polygon.{kind}", points=" ".join(f"{a:.1f},{b:.1f}" for a, b in points))

    words = [f"5%: {number(ends[0])}", f"mean {number(law.mean)}", f"95%: {number(ends[1])}"]
    shapes = shape("tails", np.isfinite(z)), shape("middle", np.abs(z) <= TAIL)
    picture = h(
        "svg",
        shapes,
        viewBox=f"0 0 {WIDTH} {HEIGHT}",
        preserveAspectRatio="none",
        aria_hidden="true",
    )
    return h(
        "figure.density",
        picture,
        h("figcaption", [h("span", each) for each in words]),
        key="density",
    )
