"""One small result of every kind, each computed once and written to a folder."""

from functools import cache

import slopewise

SLOPE = [[0, 0], [30, 0], [30, 5], [20, 5], [10, 15], [0, 15]]
TITLE = '<script>alert("三峡")</script> {{ 7 * 7 }} $x^{$ [bold]\x1b'
NAMES = ("=SUM(A1)", "_粉质黏土 $a$ <b>[/i]")


def lognormal(mean, cov=0.3, **more):
    return {"distribution": "lognormal", "mean": mean, "cov": cov, **more}


def slope(cohesion, friction_angle=25, polygon=SLOPE):
    soil = {"unit_weight": 20, "cohesion": cohesion, "friction_angle": friction_angle}
    zones = [{"material": "clay", "polygon": polygon}]
    return slopewise.Study(materials={"clay": soil}, zones=zones, direction="right")


def awkward():
    """Hostile names, with every kind of water and load."""
    soil = {"unit_weight": 20, "cohesion": lognormal(25), "friction_angle": 25}
    polygons = ([[0, 0], [30, 0], [30, 5], [20, 5], [0, 5]], [[0, 5], [20, 5], [10, 15], [0, 15]])
    return slopewise.Study(
        title=TITLE,
        materials=dict.fromkeys(NAMES, soil),
        zones=[{"material": n, "polygon": p} for n, p in zip(NAMES, polygons, strict=True)],
        water={"phreatic": [[0, 11], [18, 7], [30, 7]]},
        loads=[{"x": [2, 8], "pressure": 20}],
        seismic={"kh": 0.1},
        tension_crack={"depth": 1},
        direction="right",
    )


def family():
    return slopewise.Study(
        kind="design",
        design={
            "height": [8, 10],
            "height_step": 0.5,
            "angle": [30, 45],
            "angle_step": 2.5,
            "target_probability": 0.05,
            "allowable_factors": [1.1, 9],
        },
        materials={"soil": {"unit_weight": 20, "cohesion": lognormal(12), "friction_angle": 22}},
        layers=[{"material": "soil", "bottom": -3}],
    )


RUN = {"seed": 1, "workers": 1}
CIRCLE = {"solver": "bishop", "circle": (19, 20, 15.2)}
PUBLISHED = {"elements": 60, "recipe": "published", "samples": 100}
FIELD = lognormal(12, scale_of_fluctuation=[30, 8])

# name: (study, analysis, keywords)
KINDS = {
    "check": (lambda: slopewise.load("cannon-dam"), "check", {}),
    "dam": (lambda: slopewise.load("cannon-dam"), "probability_of_failure", PUBLISHED | RUN),
    "fs": (lambda: slope(15), "factor_of_safety", {"elements": 150}),
    "field": (lambda: slope(FIELD), "probability_of_failure", {"elements": 40} | RUN),
    "awkward": (awkward, "probability_of_failure", CIRCLE | RUN),
    "form": (awkward, "probability_of_failure", {"method": "form"} | CIRCLE | RUN),
    "wedge": (
        lambda: slopewise.load("rock-wedge"),
        "probability_of_failure",
        {"samples": 500} | RUN,
    ),
    "sweep": (
        lambda: slopewise.load("rock-plane"),
        "sweep",
        {"parameter": "height", "values": [5, 25, 40.5], "method": "monte-carlo", "samples": 2000}
        | RUN,
    ),
    "searches": (
        lambda: slope(lognormal(15)),
        "compare_searches",
        {"elements": 30, "samples": 2} | RUN,
    ),
    "methods": (
        lambda: slopewise.load("rock-plane"),
        "compare_methods",
        {"methods": ["subset", "form"], "repeats": 2} | RUN,
    ),
    "surrogates": (awkward, "compare_surrogates", {"samples": 20} | CIRCLE | RUN),
    "design": (family, "design", {"samples": 100, "solver": "fem", "elements": 16} | RUN),
}


@cache
def answer(kind, root):
    """The study, its result and the folder that the result was written to."""
    make, analysis, keywords = KINDS[kind]
    study, out = make(), root / kind
    return study, getattr(study, analysis)(out=str(out), **keywords), out
