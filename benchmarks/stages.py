"""Where the wall time of each default command goes, as medians of three seeds."""

import json
import sys
import time
from collections import Counter

import numpy as np

from benchmarks.harness import in_process

COMMANDS = ("fs cannon-dam", "pf cannon-dam", "pf cannon-dam-fields", "pf zoned-dam")
STAGES = ("start", "mesh", "estimator", "correction", "rest")


def timed(command: str, name: str, seed: str) -> dict[str, float]:
    from slopewise import process

    process.set_up()
    from slopewise.studies.analyses.probability import bounded as bounded_probability
    from slopewise.studies.solvers.bounds import BoundSolver
    from slopewise.study import load

    spent, marks = Counter[str](), []

    def watch(owner: object, function: str, stage: str) -> None:
        work = getattr(owner, function)

        def watched(*arguments, **keywords):
            marks.append(time.perf_counter())
            answer = work(*arguments, **keywords)
            marks.append(time.perf_counter())
            spent[stage] += marks[-1] - marks[-2]
            return answer

        setattr(owner, function, watched)

    if command == "fs":
        watch(BoundSolver, "bounded", "mesh")
        load(name).factor_of_safety()
    else:
        watch(bounded_probability, "share_mesh", "mesh")
        watch(bounded_probability, "corrected", "correction")
        load(name).probability_of_failure(seed=int(seed))
        spent["estimator"] = marks[2] - marks[1]
    return spent | Counter(rest=time.perf_counter() - marks[-1])


def main() -> None:
    for command in COMMANDS:
        rows = []
        for seed in "123":
            start = time.perf_counter()
            spent = in_process("-m", "benchmarks.stages", *command.split(), seed)
            later = [spent.get(stage, 0.0) for stage in STAGES[1:]]
            rows.append([time.perf_counter() - start - sum(later), *later])
        medians = zip(STAGES, np.median(rows, axis=0), strict=True)
        print(f"{command}:", ", ".join(f"{stage} {seconds:.1f} s" for stage, seconds in medians))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(timed(*sys.argv[1:])))
    else:
        main()
