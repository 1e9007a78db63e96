"""`pf zoned-dam` over ten seeds, against subset simulation on real solves on the same meshes."""

import json
import math
import statistics

from benchmarks.harness import in_process, target

ELEMENTS, SEEDS, PER_LEVEL = 800, range(11, 21), 3000


def run(**options: object) -> dict:
    code = "import sys, json, slopewise; print(json.dumps(slopewise.load('zoned-dam')"
    code += ".probability_of_failure(**json.loads(sys.argv[1])).to_dict()))"
    found = in_process("-c", code, json.dumps(options))
    low, high = found["interval"]
    print(
        f"{options}: {found['probability_of_failure']:.2e} ({low:.2e} to {high:.2e}), "
        f"{found['evaluations']} solves, {found['seconds']:.0f} s, "
        f"{found['peak_megabytes']:.0f} MB",
        flush=True,
    )
    return found


def pooled(runs: list[dict]) -> dict:
    values = [each["probability_of_failure"] for each in runs]
    errors = (value * each["cov"] for value, each in zip(values, runs, strict=True))
    mean, cov = statistics.fmean(values), math.hypot(*errors) / sum(values)
    print(f"the mean of those {len(runs)}: {mean:.2e} +- {cov:.1%}")
    return {"probability_of_failure": mean, "cov": cov}


def agrees(found: dict, reference: dict) -> bool:
    """Within 95% of the two errors together."""
    gap = math.log(found["probability_of_failure"] / reference["probability_of_failure"])
    return abs(gap) <= 1.96 * math.hypot(found["cov"], reference["cov"])


def main() -> None:
    runs = [run(elements=ELEMENTS, seed=seed) for seed in SEEDS]
    mean = pooled(runs)["probability_of_failure"]
    real = {"elements": ELEMENTS, "method": "subset", "samples": PER_LEVEL}
    reference = pooled([run(**real, seed=seed) for seed in (1, 2, 3)])
    gap = math.log(mean / reference["probability_of_failure"]) / reference["cov"]
    target("their mean less the reference, in its errors", gap, at_least=-1.96, at_most=1.96)
    target("seeds that agree", sum(agrees(each, reference) for each in runs), at_least=9)
    runs.append(run(seed=1))
    target("seeds that did not converge", sum(not each["converged"] for each in runs), at_most=0)
    target("most solves", max(each["evaluations"] for each in runs), at_most=500)
    target("peak memory, MB", max(each["peak_megabytes"] for each in runs), at_most=1500)
