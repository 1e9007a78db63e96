"""Draw the README's picture again: python -m benchmarks.pictures"""

from pathlib import Path

from matplotlib.figure import Figure

import slopewise
from slopewise.reports import figures

PICTURE = Path(__file__).parent.parent / "docs" / "images" / "cannon-dam.png"


def main() -> None:
    study = slopewise.load("cannon-dam")
    result = study.probability_of_failure(seed=1)
    sheet = Figure(figsize=(8, 4))
    figures.section(study, ax=sheet.add_axes((0, 0.55, 1, 0.45)))
    figures.mechanism(study, result, ax=sheet.add_axes((0, 0, 1, 0.45)))
    sheet.axes[0].xaxis.set_visible(False)
    sheet.savefig(PICTURE, dpi=130, bbox_inches="tight")
    print(f"{PICTURE.name}: a typical failing sample, of Pf = {result.probability_of_failure:.2g}")


if __name__ == "__main__":
    main()
