"""pySLAMMER's three blocks on one record, with each of its steps split into so many parts."""

import json
import sys
import time

import numpy as np
import pyslammer

HEIGHT = 50.0
ADDED_DAMPING = 0.2  # which it adds for a base that is as stiff as the slide


def main() -> None:
    request = json.loads(sys.argv[1])
    values, parts = np.load(request["file"]), request["parts"]
    places = np.arange((len(values) - 1) * parts + 1) / parts
    finer = np.interp(places, np.arange(len(values)), values)
    motion = pyslammer.GroundMotion(finer, request["step"] / parts)
    speed = 4 * HEIGHT / request["period"]
    beam = HEIGHT, speed, speed, request["damping"] - ADDED_DAMPING
    analysis = {
        "rigid": lambda ky: pyslammer.RigidAnalysis(ky, motion),
        "decoupled": lambda ky: pyslammer.Decoupled(ky, motion, *beam),
        "coupled": lambda ky: pyslammer.Coupled(ky, motion, *beam),
    }[request["kind"]]
    start = time.process_time()
    slips = [float(analysis(ky).max_sliding_disp) for ky in request["coefficients"]]
    print(json.dumps({"seconds": time.process_time() - start, "slips": slips}))


if __name__ == "__main__":
    main()
