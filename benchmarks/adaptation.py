"""--adapt with 2,000 elements, against values extrapolated from fine uniform meshes."""

import numpy as np

from benchmarks.bounds import associated
from benchmarks.harness import CASES, target

NAMES = ("dawson-roth-drescher", "sysala-2021", "griffiths-lane-1", "cho-2010-c-phi")
UNIFORM = (1500, 3000, 6000, 12_000, 24_000)


def main() -> None:
    for name in NAMES:
        study = associated(CASES / f"{name}.toml")
        runs = [study.factor_of_safety(elements=elements) for elements in UNIFORM]
        # A shear band is one element wide, so the error is proportional to the elements' size.
        sizes, factors = np.array([(run.elements**-0.5, run.factor_of_safety) for run in runs]).T
        limit = np.polyfit(sizes, factors, 1)[1]
        found = study.factor_of_safety(adapt=True)
        print(
            f"{name}: uniform {np.round(factors, 4)}, extrapolated {limit:.4f}; adapted "
            f"{found.factor_of_safety:.4f} on {found.elements} elements, with an estimated error "
            f"of {found.refinement.mesh_error:.2%}"
        )
        target(f"{name}, error in %", 100 * abs(found.factor_of_safety / limit - 1), at_most=1)
        target(f"{name}, elements", found.elements, at_most=2000)


if __name__ == "__main__":
    main()
