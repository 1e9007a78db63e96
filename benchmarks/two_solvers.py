"""The same 1,000 random fields through finite elements and through Bishop's slices."""

import numpy as np

import slopewise


def main() -> None:
    study = slopewise.load("cho-c-phi")
    u = np.random.default_rng(1).standard_normal((1000, study.dimension))
    slices = study.limit_state(solver="bishop")(u) + 1
    print(f"Bishop: mean {slices.mean():.4f}, {np.sum(slices < 1)} fail")
    for elements in (430, 1500):
        found = study.limit_state(elements=elements)(u) + 1
        print(
            f"about {elements} elements: mean {found.mean():.4f}, {np.sum(found < 1)} fail; "
            f"correlation {np.corrcoef(found, slices)[0, 1]:.4f}, "
            f"mean ratio {np.mean(found / slices):.4f}"
        )


if __name__ == "__main__":
    main()
