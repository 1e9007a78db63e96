"""The bundled design studies, to vary, and the values of Cao, Zhou and Li (2023)."""

from slopewise.io.study_file import locate, read_table
from slopewise.studies.design import DesignStudy

# Table 2: the characteristic factors, and the safety ratios of case B.
FACTORS = [1.089, 1.209, 1.157, 1.220, 1.117, 1.004, 0.977, 0.983, 1.267, 1.025, 1.179, 0.944]
RATIOS_B = [1.008, 1.120, 1.073, 1.128, 1.038, 0.930, 0.907, 0.912, 1.174, 0.954, 1.088, 0.876]
# Case A by numerical integration, which the paper's own column does not match.
RATIOS_A = [0.913, 1.015, 0.972, 1.021, 0.942, 0.842, 0.823, 0.826, 1.064, 0.866, 0.982, 0.794]
PROBABILITIES_A = [1.77e-2, 2.47e-3, 2.71e-4]
# Table 5.
TWO_LAYER_FACTORS = [
    1.161,
    1.406,
    1.228,
    1.246,
    1.211,
    1.433,
    1.273,
    1.304,
    1.467,
    1.316,
    1.298,
    1.129,
]


def table(layers="one", scale=None, **design):
    """`scale` replaces the scale of fluctuation, and () removes the fields. None removes a key."""
    found = read_table(locate(f"design-{layers}-layer"))
    if scale:
        found["fields"]["scale_of_fluctuation"] = scale
    elif scale == ():
        del found["fields"]
    found["design"] = {k: v for k, v in (found["design"] | design).items() if v is not None}
    return found


def study(*arguments, **design):
    return DesignStudy.from_table(table(*arguments, **design), "family.toml")
