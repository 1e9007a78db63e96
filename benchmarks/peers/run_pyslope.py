"""pyslope's Bishop search on a simple slope, once for each pair of strengths."""

import json
import os
import sys
import time


def main() -> None:
    os.environ["TQDM_DISABLE"] = "1"
    from pyslope import Material, Slope

    request = json.loads(sys.argv[1])
    factors, circles, seconds = [], 0, 0.0
    for cohesion, friction_angle in request["strengths"]:
        slope = Slope(height=request["height"], angle=request["angle"], length=None)
        slope.set_materials(Material(request["unit_weight"], friction_angle, cohesion, 100))
        slope.update_analysis_options(slices=request["slices"], iterations=request["circles"])
        start = time.process_time()
        slope.analyse_slope()
        seconds += time.process_time() - start
        circles += len(slope._search)
        factors.append(slope.get_min_FOS())
    print(json.dumps({"seconds": seconds, "circles": circles, "factors": factors}))


if __name__ == "__main__":
    main()
