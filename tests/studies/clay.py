import slopewise

CUTTING = [[0, 0], [30, 0], [30, 5], [20, 5], [10, 10], [0, 10]]


def lognormal(mean, cov, **more):
    return {"distribution": "lognormal", "mean": mean, "cov": cov} | more


def clay_slope(cohesion, unit_weight=20, friction_angle=0, **keys):
    clay = {"unit_weight": unit_weight, "cohesion": cohesion, "friction_angle": friction_angle}
    zones = [{"material": "clay", "polygon": CUTTING}]
    return slopewise.Study(materials={"clay": clay}, zones=zones, direction="right", **keys)
