"""OpenTURNS's subset simulation. Runs in the peers' environment, with a JSON request."""

import json
import sys
import time

import openturns as ot

# Its own compiled formulas, which spare it the cost of calling back into Python.
PROBLEMS = {
    "linear-100": (100, f"4.265 - ({' + '.join(f'u{i}' for i in range(100))}) / 10"),
    "four-branch": (
        2,
        "min(3 + 0.1 * (u0 - u1)^2 - abs(u0 + u1) / sqrt(2), 7 / sqrt(2) - abs(u0 - u1))",
    ),
}


def main(problem: str, samples: int, runs: int) -> dict:
    ot.TBB.Disable()
    dimension, formula = PROBLEMS[problem]
    g = ot.SymbolicFunction([f"u{i}" for i in range(dimension)], [formula])
    margin = ot.CompositeRandomVector(g, ot.RandomVector(ot.Normal(dimension)))
    event = ot.ThresholdEvent(margin, ot.Less(), 0.0)
    start, rows = time.process_time(), []
    for seed in range(runs):
        ot.RandomGenerator.SetSeed(seed)
        simulation = ot.SubsetSampling(event)
        simulation.setConditionalProbability(0.1)
        # With blocks of 100 it sometimes stops on a negative variance, so its default of 1 stays.
        simulation.setMaximumOuterSampling(samples)
        before = g.getEvaluationCallsNumber()
        simulation.run()
        result = simulation.getResult()
        value, half = result.getProbabilityEstimate(), 1.96 * result.getStandardDeviation()
        rows.append([value, value - half, value + half, g.getEvaluationCallsNumber() - before])
    seconds = time.process_time() - start
    return {"name": f"OpenTURNS {ot.__version__}", "runs": rows, "cpu_seconds": seconds}


if __name__ == "__main__":
    print(json.dumps(main(**json.loads(sys.argv[1]))))
