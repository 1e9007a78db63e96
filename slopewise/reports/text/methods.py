"""How a result was found, with the limits and the sources of each method."""

from collections.abc import Iterator
from typing import Any

from slopewise.reports.text import earthquake_methods
from slopewise.section import CrossSection
from slopewise.studies.estimators import ESTIMATORS
from slopewise.studies.model.protocol import Slope, Subject
from slopewise.studies.model.soil import SoilSlope
from slopewise.variables.predictive_variables import uncertain_in

SOURCES = {
    "Au and Beck (2001)": "Probabilistic Engineering Mechanics 16(4)",
    "Bardsley, Solonen, Haario and Laine (2014)": "SIAM Journal on Scientific Computing 36(4)",
    "Bishop (1955)": "Géotechnique 5(1)",
    "Bucher and Bourgund (1990)": "Structural Safety 7(1)",
    "Cao, Zhou and Li (2023)": "Chinese Journal of Geotechnical Engineering 45(8)",
    "Celia, Bouloutas and Zarba (1990)": "Water Resources Research 26(7)",
    "Cheng, Zhou, Wen and Huang (2010)": "Chinese Journal of Rock Mechanics and Engineering 29(6)",
    "Du, Xu, Luo and Li (2018)": (
        "Journal of China Institute of Water Resources and Hydropower Research 16(1)"
    ),
    "Duncan, Wright and Wong (1990)": "H. Bolton Seed Memorial Symposium, volume 2",
    "Eurocode 7 (2004)": "EN 1997-1, Geotechnical design, part 1, CEN",
    "Fellenius (1936)": "Transactions of the 2nd Congress on Large Dams, Washington, volume 4",
    "Fredlund, Morgenstern and Widger (1978)": "Canadian Geotechnical Journal 15(3)",
    "Ghanem and Spanos (1991)": "Stochastic Finite Elements: A Spectral Approach, Springer",
    "Griffiths and Lane (1999)": "Géotechnique 49(3)",
    "Hasofer and Lind (1974)": "Journal of the Engineering Mechanics Division 100(1)",
    "Janbu (1973)": "Embankment-Dam Engineering: Casagrande Volume, Wiley",
    "Jimenez-Rodriguez, Sitar and Chacon (2006)": (
        "International Journal of Rock Mechanics and Mining Sciences 43(6)"
    ),
    "Li, Ma and Cao (2015)": "Computers and Structures 153",
    "Low (1997)": "Journal of Geotechnical and Geoenvironmental Engineering 123(6)",
    "Lowe and Karafiath (1960)": (
        "Proceedings of the 1st Pan-American Conference on Soil Mechanics, Mexico City, volume 2"
    ),
    "Makrodimopoulos and Martin (2006)": (
        "International Journal for Numerical Methods in Engineering 66(4)"
    ),
    "Makrodimopoulos and Martin (2007)": (
        "International Journal for Numerical and Analytical Methods in Geomechanics 31(6)"
    ),
    "Hoek, Carranza-Torres and Corkum (2002)": "Proceedings of NARMS-TAC, Toronto",
    "Ladd and Foott (1974)": "Journal of the Geotechnical Engineering Division 100(7)",
    "Morgenstern (1963)": "Géotechnique 13(2)",
    "Morgenstern and Price (1965)": "Géotechnique 15(1)",
    "Patterson and Thompson (1971)": "Biometrika 58(3)",
    "Rasmussen and Williams (2006)": "Gaussian Processes for Machine Learning, MIT Press",
    "Spencer (1967)": "Géotechnique 17(1)",
    "Straub and Papaioannou (2015)": "Journal of Engineering Mechanics 141(3)",
    "Tschuchnigg, Schweiger and Sloan (2015)": "Computers and Geotechnics 70",
    "Tvedt (1990)": "Journal of Engineering Mechanics 116(6)",
    "US Army Corps of Engineers (2003)": "Slope Stability, EM 1110-2-1902",
    "Van (2001)": "Proceedings of the 15th ICSMGE, Istanbul",
    "Vanmarcke (1983)": "Random Fields: Analysis and Synthesis, MIT Press",
    "Viggiani (1981)": "Proceedings of the 10th ICSMFE, Stockholm, volume 3",
    "Wu (1994)": "AIAA Journal 32(8)",
    "Yang, Li, Cao and Tang (2018)": "Chinese Journal of Rock Mechanics and Engineering 37(3)",
    "Zhang, Tang and Zhang (2010)": (
        "Journal of Geotechnical and Geoenvironmental Engineering 136(1)"
    ),
}

_SLICES = "The factor is that of the worst surface tried. One of another shape may be worse."
_RIGOROUS = f"which balances both forces and moments. {_SLICES}"
_FORCES = f"Forces balance, and moments do not. {_SLICES}"
_TRIALS = (
    "Each trial factor is solved by viscoplastic iteration, and fails if that does not settle "
    "within its limit. "
)
_STEPS = {
    "fem": (
        "Finite-element strength reduction in plane strain, after Griffiths and Lane (1999). The "
        "factor of safety is the largest number by which the shear strength can be divided with "
        "the slope still standing. The base is fixed and the sides are on rollers."
    ),
    "one mesh": "The mesh overestimates the factor, and by more the coarser it is.",
    "bounds": (
        "The elements of Makrodimopoulos and Martin (2006) give a lower bound, and those of "
        "Makrodimopoulos and Martin (2007) an upper bound. The mesh is refined where the two "
        "disagree. The best estimate is extrapolated between them."
    ),
    "shared mesh": (
        "The samples take their lower bounds on one mesh, refined for typical failures. Other "
        "failures are bounded on finer meshes, and the interval spans the probabilities that the "
        "upper and the lower bounds give."
    ),
    "averaged": (
        "The meshes follow the fields' cells. Where there are too many, they follow blocks of "
        "cells, and the bounds are widened for what the blocks hide."
    ),
    "direct": (
        "The direct search finds that factor as the optimum of a cone program. Where dilation is "
        "below friction it uses Davis's strengths, after Tschuchnigg, Schweiger and Sloan (2015)."
    ),
    "bisection": f"{_TRIALS}Bisection halves the bracket, as in Du, Xu, Luo and Li (2018).",
    "sifting": f"{_TRIALS}Sifting steps through the factors, after Du, Xu, Luo and Li (2018).",
    "bishop": f"The simplified method of slices of Bishop (1955). {_SLICES}",
    "spencer": f"The method of slices of Spencer (1967), {_RIGOROUS}",
    "morgenstern-price": (f"The method of slices of Morgenstern and Price (1965), {_RIGOROUS}"),
    "ordinary": (
        "The ordinary method of slices of Fellenius (1936). It leaves out the forces between "
        f"slices, and is far too low under high pore pressure. {_SLICES}"
    ),
    "janbu": (
        "The simplified method of Janbu (1973), without his correction factor. The forces between "
        f"slices are level. {_FORCES}"
    ),
    "corps": (
        "The modified Swedish method of the US Army Corps of Engineers (2003). The total forces "
        f"between slices are parallel to the line from the head to the exit. {_FORCES}"
    ),
    "lowe-karafiath": (
        "The method of Lowe and Karafiath (1960). The total forces between slices lie at the mean "
        f"of the angles of the ground and the base. {_FORCES}"
    ),
    "uplift-van": (
        "The method of Van (2001): two circles and a level bar between them, which carries their "
        f"effective thrusts at a third of its height. It tries single circles too. {_SLICES}"
    ),
    "power": "A power curve's shear strength is divided by the factor at every normal stress.",
    "hoek-brown": (
        "The rock mass follows Hoek, Carranza-Torres and Corkum (2002). The factor divides the "
        "shear strength of its envelope, and not the ucs."
    ),
    "shansep": (
        "Undrained strength follows the vertical effective stress, after Ladd and Foott (1974). "
        "The clay is taken as consolidated under all the soil, water and surcharge above it, "
        "unless a load gives its own degree of consolidation."
    ),
    "bedding": "Each bedding plane has its own Mohr-Coulomb strength, which the factor divides.",
    "cut-off": "Finite elements cap the effective tension. The factor does not divide that cap.",
    "supports": (
        "A bar holds the least of its tensile strength, its head with the bond in front, and the "
        "bond behind. A pile fails in the modes of Viggiani (1981). The factor divides the "
        "capacities of passive supports, and leaves those of active ones whole. No facing is "
        "modelled."
    ),
    "flow": (
        "The heads come from saturated and unsaturated flow on linear triangles, refined where the "
        "heads bend. A soil with no retention curve has a sharp phreatic surface. Bounds and "
        "intervals take those heads as given, and leave out the error of the flow's mesh."
    ),
    "transient": (
        "Transient flow starts from the steady state, and conserves water after Celia, Bouloutas "
        "and Zarba (1990). It leaves out the pore pressure that unloading and shear cause in clay."
    ),
    "suction": "Suction adds cohesion, after Fredlund, Morgenstern and Widger (1978).",
    "three-stage": ("Rapid drawdown follows the three stages of Duncan, Wright and Wong (1990)."),
    "b-bar": (
        "In rapid drawdown the pore pressure falls by B-bar times the fall in the pressure of the "
        "pond above, after Morgenstern (1963)."
    ),
    "shares": (
        "Typical failures are solved again with the median water, and with the median of all else. "
        "Each one's share of the risk is its share of the fall in the factor of safety."
    ),
    "rock-wedge": (
        "A rigid wedge between two joints, in the closed form of Low (1997). It slides on both "
        "joints or on one, or floats. It has no tension crack, anchor or seismic load."
    ),
    "rock-plane": (
        "Two rigid blocks on one plane, after Jimenez-Rodriguez, Sitar and Chacon (2006). The "
        "slope fails when the lower block slides. That block's margin is its resisting force less "
        "its driving force, over its weight's component along the plane."
    ),
    "own": "The limit state is the user's own function. A margin below zero is a failure.",
    "Kriging": (
        "The surrogate is Kriging, as described by Rasmussen and Williams (2006). It is fitted "
        "with scikit-learn's Gaussian process."
    ),
    "regressor": (
        "The surrogate is the user's own regressor. Its error is measured on real solves. Kriging "
        "of the same solves looks for failures that it passed over, and has no part in the value."
    ),
    "mechanism": (
        "The surrogate is built from the mechanisms and gradients of the real solves. Some of them "
        "look for failures that it calls safe."
    ),
    "fields": "Each random field is constant in each cell of its own grid, whatever the solver.",
    "local-average": "A cell holds the field's local average, after Vanmarcke (1983).",
    "karhunen-loeve": (
        "Each field is a truncated Karhunen-Loeve expansion, after Ghanem and Spanos (1991)."
    ),
    "readings": (
        "The fields are conditioned on the readings, each at its own place and with its errors. "
        "Their means, scatter and scales are taken as known, unless they have a prior."
    ),
    "priors": (
        "Each sample draws the uncertain statistics from their posterior, so the probability is "
        "predictive. It holds if the distribution's type, the autocorrelation and the stated "
        "errors are right. Its spread at known statistics comes from the same samples, weighed "
        "again, and is no part of the interval."
    ),
    "model factor": "The slope fails where its factor of safety is below the model factor.",
    "outcomes": (
        "Each sample is solved for this study and for every observed case, with the same soil. The "
        "probability is that of failure with the observed outcomes, over that of the outcomes."
    ),
    "at-limit": (
        "A slide at the limit weighs each sample by the density of the model factor at its factor "
        "of safety, after Zhang, Tang and Zhang (2010) and Straub and Papaioannou (2015)."
    ),
    "outcomes on meshes": (
        "The mesh is taken to err alike in every case, so with these observations the ends of the "
        "mesh error are not strict."
    ),
    "heads": (
        "Samples are moved onto the piezometers and then weighed, by the method of Bardsley, "
        "Solonen, Haario and Laine (2014). It follows the likeliest flow that fits them."
    ),
    "reach": (
        "Along the reach, slides are the crossings of a safety margin that varies as a smooth "
        "normal process. The section is the same throughout, and the resistance of a slide's ends "
        "is left out, which errs on the safe side."
    ),
    "mean fields": "Each cell of a field takes its own mean, given any trend and readings.",
    "fit": (
        "The fit is by the restricted maximum likelihood of Patterson and Thompson (1971), on the "
        "logarithms of the readings. Its intervals come from the profile likelihood. They hold "
        "only if the autocorrelation, the trend's form and the stated errors are right."
    ),
    "borings": (
        "The mean of the failing samples gives the direction in which the safety margin falls. A "
        "boring's worth is the share of the variance along it that its readings would remove, "
        "whatever they turn out to be."
    ),
    "shared work": (
        "Points that differ only in the statistics of their inputs, on the same cells, share a "
        "mesh and any mechanisms that were found on it. Each estimate and its interval rest on "
        "that point's own real solves."
    ),
    "sensitivities": "The sensitivities come from the failing samples, after Wu (1994).",
    "design": (
        "The test and the calibration follow Cao, Zhou and Li (2023). Every design is sampled with "
        "the same random numbers, by the subset simulation of Au and Beck (2001). The accepted "
        "domains come from surfaces fitted to the tested designs."
    ),
    "searches": (
        "Every search solves the same samples on the same mesh. The direct search finds the factor "
        "as the optimum of a cone program. Bisection and sifting try factors in turn, by "
        "viscoplastic iteration. Rows marked as published use the settings of Du, Xu, Luo and Li "
        "(2018)."
    ),
    "methods": (
        "Every method runs on the same model, once for each seed. Any rows named published are "
        "the strategies of Du, Xu, Luo and Li (2018)."
    ),
    "surrogates": (
        "For each seed, every surrogate is fitted to the same solves. It is judged on solves that "
        "it has not seen: ordinary ones, and likely failures. The reference probability is that of "
        "the study's default method."
    ),
    "plain": "The training solves are plain random samples.",
    "near-failure": (
        "A third of the training solves are spread widely. The rest lie near failure, where a run "
        "of the default method with that seed found it."
    ),
    "partial factors": (
        "Partial factors act on the characteristic values that are listed, after Eurocode 7 "
        "(2004). Unless the study states one, that of a strength is its 5% fractile at a point. "
        "Each variable load is tried both with and without, and the worst arrangement is shown."
    ),
    "assess": (
        "A case passes if its lower bound reaches the required factor, and the upper end of its "
        "interval is within the allowable probability, or its greatest slip within the allowable "
        "displacement. It fails if the other end does not. "
        "Otherwise it is undecided, as it is if the analysis has not converged."
    ),
    "find": (
        "The value is interpolated between the trials. For an assessment it is a trial that "
        "passed. The figures and inputs are those of the nearest trial."
    ),
    "scope": (
        "The probability covers the inputs listed as random. It leaves out errors in the geometry, "
        "in the chosen distributions and, beyond any model factor, in the mechanical model."
    ),
}


def method(subject: Subject, result: Any) -> tuple[list[str], list[str]]:
    """Paragraphs, and the references that they cite."""
    paragraphs = _STEPS | earthquake_methods.STEPS
    paragraphs |= {name: each.description for name, each in ESTIMATORS.items()}
    keys = dict.fromkeys(_keys(subject.shown, result))
    steps = [paragraphs[key] for key in keys if key in paragraphs]
    sources = SOURCES | earthquake_methods.SOURCES
    sources |= {k: v for each in ESTIMATORS.values() for k, v in each.sources.items()}
    cited = [f"{who}. {where}." for who, where in sorted(sources.items()) if who in " ".join(steps)]
    return steps, cited


def _keys(slope: Slope, result: Any) -> Iterator[str | None]:
    topic = result.kind if result.topic == "compare" else result.topic.removesuffix(" sweep")
    if topic == "check":
        return
    if topic == "fit":
        yield topic
        return
    if topic in ("assess", "find"):
        yield topic
        yield from (key for part in result.parts() for key in _keys(part.subject, part))
        return
    if topic == "borings":
        yield from (*_keys(slope, result.probability), topic)
        return
    if isinstance(slope, SoilSlope):
        yield from _water(slope.section, with_strength=topic != "seepage")
    if topic == "seepage":
        return
    yield from (slope.kind, result.options.get("solver"))
    if topic != "searches":
        yield result.options.get("search")
    is_bounded = "mesh_tolerance" in result.options
    if result.options.get("solver") == "fem":
        yield "bounds" if is_bounded else "one mesh"
    if isinstance(slope, SoilSlope):
        yield from _strengths(slope.section)
    if result.topic == "compare":
        yield from (topic, result.options.get("training"))
    yield from earthquake_methods.keys_of_earthquake(slope, result)
    topic = "fs" if topic == "displacement" else topic
    if topic in ("fs", "pf") and isinstance(slope, SoilSlope) and slope.factoring:
        yield "partial factors"
    elif topic == "fs" and isinstance(slope, SoilSlope) and slope.site.varies:
        yield "mean fields"
    if topic in ("fs", "searches"):
        return
    if slope.variables.has_fields:
        yield from ("fields", "averaged" if is_bounded else None)
        yield from (each.field.method for each in slope.variables.variables if each.field)
        yield "readings" if isinstance(slope, SoilSlope) and slope.site.readings else None
    if topic in ("pf", "sweep"):
        yield from (result.method, "shared mesh" if is_bounded else None)
    if topic == "sweep" and result.options.get("solver") == "fem" and len(result.rows) > 1:
        yield "shared work"
    if topic in ("pf", "sweep"):
        yield from _updating(slope, is_bounded)
    if topic == "pf":
        yield result.basis.split()[0]
        yield "sensitivities" if result.sensitivities else None
        yield "shares" if result.risk_shares else None
    yield from (topic, "scope")


def _updating(slope: Slope, is_bounded: bool) -> Iterator[str | None]:
    yield "priors" if uncertain_in(slope.variables) else None
    if not isinstance(slope, SoilSlope):
        return
    yield "model factor" if slope.model_factor else None
    if slope.past.outcomes:
        yield "outcomes"
        yield from (each.outcome for each in slope.past.outcomes)
        yield "outcomes on meshes" if is_bounded else None
    yield "heads" if slope.past.gauged else None
    yield "reach" if slope.reach else None


def _water(section: CrossSection, with_strength: bool) -> Iterator[str | None]:
    if section.case.seepage:
        yield from ("flow", "transient" if section.case.seepage.times else None)
    if with_strength:
        yield "suction" if any(each.suction_angle for each in section.materials) else None
        yield section.case.drawdown.method if section.case.drawdown else None


def _strengths(section: CrossSection) -> Iterator[str | None]:
    yield "supports" if section.case.supports else None
    yield "undrained earthquake" if section.case.is_undrained_when_shaken else None
    for material in section.materials:
        yield material.model.name
        yield "bedding" if material.is_bedded else None
        yield "cut-off" if material.tensile_strength is not None else None
