"""GSTools' conditioned fields. Runs in the peers' environment, with a JSON request."""

import json
import sys
import time

import gstools as gs
import numpy as np


def main(
    x: list,
    y: list,
    scales: list,
    points: list,
    normals: list,
    error: float,
    fields: int,
    kind: str,
) -> dict:
    gs.config.NUM_THREADS = 1
    start = time.process_time()
    # Its length is half the scale of fluctuation.
    model = getattr(gs, kind.title())(dim=2, var=1, len_scale=[scale / 2 for scale in scales])
    kriging = gs.krige.Simple(model, np.transpose(points), normals, mean=0, cond_err=error**2)
    generator = gs.CondSRF(kriging)
    generator.set_pos([x, y], "structured")
    for seed in range(fields):  # it keeps the kriged part from the first field
        np.exp(generator(seed=seed, chunk_size=100, store=["field", False, True]))
    seconds = time.process_time() - start
    mean = generator["raw_krige"].T.ravel()[::97].tolist()
    return {"name": f"GSTools {gs.__version__}", "cpu_seconds": seconds, "mean": mean}


if __name__ == "__main__":
    print(json.dumps(main(**json.loads(sys.argv[1]))))
