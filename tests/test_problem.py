"""A limit state of the user's own has the workers, progress, store and report of a study."""

import math
import threading
import time

import numpy as np
import pytest
from scipy.special import ndtr
from sklearn.linear_model import LinearRegression

import slopewise
from slopewise import AnalysisError, InputError, Problem, reports
from slopewise.studies.estimators import ESTIMATORS
from slopewise.variables import Correlation, Field, Normal, Variable, Variables
from tests.studies.runs.clusters import cluster

BOTH = [Variable("strength", Normal(25, 4)), Variable("load", Normal(10, 3))]
VARIABLES = Variables(BOTH, [Correlation("strength", "load", rho=0.25)])
EXACT = ndtr(-15 / math.sqrt(16 + 9 - 2 * 0.25 * 12))


def margin(x):
    return x["strength"] - x["load"]


class Listener:
    def __init__(self):
        self.stages, self.solves = [], 0

    def announce(self, stage, calls):
        self.stages.append(stage)

    def advance(self, count):
        self.solves += count


@pytest.mark.parametrize(
    "method", [m for m in ESTIMATORS if m not in ("monte-carlo", "latin-hypercube")]
)
def test_every_method_gives_the_closed_form_and_a_whole_report(method, tmp_path):
    found = Problem(margin, VARIABLES).probability_of_failure(method=method, seed=1, out=tmp_path)
    low, high = found.interval or (0.99 * EXACT, 1.01 * EXACT)
    assert low < EXACT < high and low <= found.probability_of_failure <= high
    assert not [each for each in found.warnings if each.code == "report"]
    assert "<svg" in (tmp_path / "report.html").read_text("utf-8")


def test_workers_share_the_work_and_do_not_change_the_result():
    threads, listener = set(), Listener()

    def slow(x):
        threads.add(threading.get_ident())
        time.sleep(0.002)
        return margin(x)

    problem = Problem(slow, VARIABLES, costly=True)
    found = problem.probability_of_failure(seed=1, workers=3, progress=listener)
    assert len(threads - {threading.get_ident()}) == 3 and found.method == "hybrid-subset"
    assert listener.solves == found.evaluations and "Level 1" in listener.stages
    assert problem.probability_of_failure(seed=1, workers=1).interval == found.interval


def test_modes_fields_and_awkward_names(tmp_path):
    field = Variable("<c>", Normal(10, 1), Field(5, 1, 1.0, 1.0, (1e-3, 1e-3)))
    problem = Problem(
        lambda x: {"weakest": x["<c>"].min(axis=1) - 7, "<b>load": 19 - x["load"]},
        Variables([field, BOTH[1]]),
        title="<script>",
    )
    found = problem.probability_of_failure(seed=1, out=tmp_path)
    exact = {"weakest": 1 - ndtr(3) ** 5, "<b>load": ndtr(-3)}
    assert [m.interval[0] < exact[m.name] < m.interval[1] for m in found.modes] == [True, True]
    page = reports.report(problem, found).html
    assert "<script>" not in page and "<b>load" not in page and not found.warnings
    assert "<c>.min" in (tmp_path / "samples.csv").read_text().splitlines()[0]


def test_a_store_resumes_and_notices_that_the_functions_data_changed(tmp_path, forbid_solves):
    data = {"extra": 0.0}
    problem = Problem(lambda x: margin(x) - data["extra"], VARIABLES)
    options = {"surrogate": LinearRegression(), "seed": 1, "out": tmp_path}
    first = problem.probability_of_failure(**options)
    forbid_solves()
    assert problem.probability_of_failure(**options).interval == first.interval
    data["extra"] = 1.0
    with pytest.raises(InputError, match="belongs to another run"):
        problem.probability_of_failure(**options)


def test_it_can_be_cancelled():
    (job := slopewise.Job()).cancel()
    with pytest.raises(slopewise.Cancelled):
        Problem(margin, VARIABLES).probability_of_failure(progress=job)


@pytest.mark.slow
def test_a_cluster_gives_the_same_numbers(tmp_path):
    problem = Problem(lambda x: x["strength"] - x["load"], VARIABLES)
    with cluster(tmp_path) as dask:
        found = problem.probability_of_failure(seed=1, scheduler=dask.address)
    assert found.interval == problem.probability_of_failure(seed=1).interval


@pytest.mark.parametrize(
    ("function", "error", "words"),
    [
        (lambda x: x["strenght"], AnalysisError, "KeyError: 'strenght'.*each of strength, load"),
        (lambda x: 1.0, InputError, "Return one real margin for each"),
        (lambda x: margin(x) < 0, InputError, "returned bool"),
        (lambda x: np.where(x["load"] > 17, np.nan, 1.0), AnalysisError, "NaN for strength = "),
    ],
)
def test_a_bad_function_is_explained(function, error, words):
    with pytest.raises(error, match=words):
        Problem(function, VARIABLES).probability_of_failure(seed=1)


def test_bad_arguments_are_refused():
    for arguments in ((3, VARIABLES), (margin, BOTH), (margin, Variables([]))):
        with pytest.raises(InputError, match="must be"):
            Problem(*arguments)
    with pytest.raises(InputError, match="--elements has no effect"):
        Problem(margin, VARIABLES).probability_of_failure(elements=100)
