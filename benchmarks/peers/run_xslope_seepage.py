"""Steady or transient heads by xslope, on the mesh in a file. Its flow net is not timed."""

import contextlib
import io
import json
import sys
import time

import numpy as np
from xslope import seep


def timed(function, seconds):
    def wrapper(*arguments, **keywords):
        start = time.process_time()
        answer = function(*arguments, **keywords)
        seconds.append(time.process_time() - start)
        return answer

    return wrapper


def main() -> None:
    request, seconds = json.loads(sys.argv[1]), []
    with np.load(request["mesh"]) as stored:
        arrays = dict(stored)
    mesh = {
        "nodes": arrays["nodes"],
        "elements": np.pad(arrays["triangles"], ((0, 0), (0, 6))),
        "element_types": np.full(len(arrays["triangles"]), 3),
        "element_materials": arrays["material"] + 1,
    }
    slope = {"gamma_water": 9.81} | request["slope"]
    with contextlib.redirect_stdout(io.StringIO()):
        data = timed(seep.build_seep_data, seconds)(mesh, slope, check_inputs=False)
        is_face = arrays["is_face"] & (data["bc_type"] == 0)
        data["bc_type"][is_face], data["bc_values"][is_face] = 2, arrays["nodes"][is_face, 1]
        if "tseep" in slope:
            march = timed(seep.run_transient_seepage, seconds)
            found = march(data, seep.build_tseep_data(slope), verbose=False)
            frames = {frame["time"]: frame["head"] for frame in found["frames"]}
            heads, discharge = [frames[t] for t in request["times"]], None
        else:
            seep.solve_unsaturated = timed(seep.solve_unsaturated, seconds)
            found = seep.run_seepage_analysis(data)
            heads, discharge = [found["head"]], float(found["flowrate"])
    answer = {"seconds": sum(seconds), "converged": bool(found["converged"])}
    print(json.dumps(answer | {"discharge": discharge, "heads": np.array(heads).tolist()}))


if __name__ == "__main__":
    main()
