"""One factor of safety by xslope's strength reduction, on the mesh and soils in a file."""

import contextlib
import io
import json
import sys
import time

import numpy as np
from xslope.fem import build_fem_data, solve_ssrm


def main() -> None:
    request = json.loads(sys.argv[1])
    with np.load(request["mesh"]) as stored:
        elements = stored["elements"]
        mesh = {
            "nodes": stored["nodes"],
            "elements": np.pad(elements, ((0, 0), (0, 1))),
            "element_types": np.full(len(elements), 8),
            "element_materials": stored["material"] + 1,
        }
    slope = {"materials": request["materials"], "gamma_water": 9.81}
    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        found = solve_ssrm(
            build_fem_data(slope, mesh),
            F_min=request["bracket"][0],
            F_max=request["bracket"][1],
            tolerance=request["tolerance"],
            capture_failure_state=False,  # an extra solve, for pictures only
        )
    print(json.dumps({"factor": found["FS"], "seconds": time.process_time() - start}))


if __name__ == "__main__":
    main()
