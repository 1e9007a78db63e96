"""Zoned dams of random shape and soils, for tests that must pass with no setting changed."""

import numpy as np


def zoned_dam(seed):
    """A study's table. The core is from 100 to 1,000,000 times tighter than the shells."""
    rng = np.random.default_rng(seed)
    height = rng.uniform(8, 70)
    crest, depth = rng.uniform(0.15, 0.4) * height, rng.uniform(0.15, 0.6) * height
    left = rng.uniform(2, 3.5) * height
    right = left + crest
    toe, margin = right + rng.uniform(1.8, 3) * height, rng.uniform(0.5, 1.5) * height
    top = [left + 0.2 * crest, right - 0.2 * crest]
    lean = rng.choice([0, rng.uniform(0, 0.8)]) * height
    foot = [
        top[0] - rng.uniform(0.1, 0.6) * height - lean,
        top[1] + rng.uniform(0, 0.5) * height - lean,
    ]
    shell = 10 ** rng.uniform(-5, -3)
    contrast = 10 ** (6 if seed % 5 == 0 else rng.uniform(2, 6))
    soils = {
        "shell": shell,
        "core": shell / contrast,
        "foundation": shell / contrast ** rng.random(),
    }
    materials = {
        name: {"unit_weight": 20, "cohesion": 10, "friction_angle": 32, "permeability": k}
        | {"permeability_ratio": rng.choice([1, 0.5, 0.25, 0.1])}
        for name, k in soils.items()
    }
    if seed % 3 == 1:
        for name, alpha, n in (("shell", 14.5, 2.68), ("core", 0.8, 1.3), ("foundation", 2, 1.41)):
            materials[name]["retention"] = {"model": "van-genuchten", "alpha": alpha, "n": n}
    base = [[-margin, -depth], [toe + margin, -depth], [toe + margin, 0], [-margin, 0]]
    zones = [
        ("shell", [[0, 0], [foot[0], 0], [top[0], height], [left, height]]),
        ("core", [[foot[0], 0], [foot[1], 0], [top[1], height], [top[0], height]]),
        ("shell", [[foot[1], 0], [toe, 0], [right, height], [top[1], height]]),
        ("foundation", base),
    ]
    seepage = {"left_level": rng.uniform(0.6, 0.95) * height}
    if rng.random() < 0.6:
        seepage["right_level"] = rng.choice([0, rng.uniform(-0.1, 0.15)]) * height
    if rng.random() < 0.4:
        seepage["boundaries"] = [{"along": [[(foot[1] + toe) / 2, 0], [toe, 0]], "type": "drain"}]
    if rng.random() < 0.3:
        seepage["cutoffs"] = [{"along": [[np.mean(foot), 0], [np.mean(foot), -0.7 * depth]]}]
    if rng.random() < 0.25:
        seepage["rain"] = 10 ** rng.uniform(-9, -7)
    return {
        "materials": materials,
        "zones": [{"material": name, "polygon": polygon} for name, polygon in zones],
        "seepage": seepage,
    }
