"""A plan solves nothing, is the run's identity, and refuses all that a run would."""

import pytest

import slopewise
from slopewise.seepage.problem import FlowProblem
from slopewise.studies.analyses.factor.command import plan_factor
from slopewise.studies.analyses.probability.command import plan_probability
from slopewise.studies.options import Options
from tests.strength.slopes import SOILS, slope

RANDOM = {"distribution": "normal", "mean": 15, "std": 1}
BEDDED = SOILS["bedding"] | {"bedding": SOILS["bedding"]["bedding"] | {"dip": RANDOM}}
PLAIN = {"cohesion": RANDOM, "friction_angle": 20}
BOUNDED = {"solver": "fem", "search": "direct", "elements": 15_000}
SURROGATE = {"method": "hybrid-subset", "surrogate": "mechanism"}


@pytest.mark.parametrize(
    "plan, given, identity",
    [
        (plan_factor, {}, BOUNDED | {"mesh_tolerance": 0.01}),
        (plan_factor, {"search": "sifting"}, BOUNDED | {"search": "sifting", "elements": 1500}),
        (plan_probability, {"workers": 3}, BOUNDED | SURROGATE | {"mesh_tolerance": 0.02}),
        (
            plan_probability,
            {"adapt": True},
            BOUNDED | SURROGATE | {"adapt": True, "elements": 2000},
        ),
        (plan_probability, {"solver": "bishop"}, {"solver": "bishop", "method": "subset"}),
    ],
)
def test_the_identity_has_the_defaults_that_stores_hold(plan, given, identity):
    options = Options.of(given)
    assert plan(slope(PLAIN).subject, options).options.identity == identity
    assert options == Options.of(given)


@pytest.mark.parametrize("solver", ["fem", "spencer"])
def test_planning_solves_no_flow(monkeypatch, solver):
    monkeypatch.setattr(FlowProblem, "solve", pytest.fail)
    plan = plan_probability(slopewise.load("zoned-dam").subject, Options.of({"solver": solver}))
    assert not plan.solver.slope.is_ready


@pytest.mark.parametrize(
    "soil, analysis, message",
    [
        (BEDDED, {"solver": "spencer"}, "bedding.dip is random"),
        (SOILS["cut-off"] | PLAIN, {"search": "sifting"}, "only a straight envelope"),
        (PLAIN, {"solver": "bishop", "circle": [0, 90, 1]}, "circle"),
        (PLAIN, {"solver": "bishop", "elements": 100}, "has no effect"),
        (PLAIN, {"region": [50, 60]}, "within the section"),
        (PLAIN, {"method": "subset", "max_solves": 50}, "has no effect"),
    ],
)
def test_check_refuses_what_a_run_refuses(soil, analysis, message):
    study, refusals = slope(soil, analysis=analysis), []
    for command in (study.check, study.probability_of_failure):
        with pytest.raises(slopewise.InputError, match=message) as caught:
            command()
        refusals.append(str(caught.value))
    assert refusals[0] == refusals[1]
