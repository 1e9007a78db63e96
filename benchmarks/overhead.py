"""What a whole command spends beside its solves, on one core: start-up, compiling, surrogates."""

import contextlib
import io
import json
import os
import sys
import tempfile
import time

from benchmarks.harness import in_process, target

STUDIES = ("cannon-dam", "cho-c-phi")


def timed(study: str) -> dict:
    from numba.core import event

    from slopewise.cli.commands import app
    from slopewise.fem import FiniteElementModel

    solve, spent = FiniteElementModel.solve, []
    compiling = event.TimingListener()

    def timed_solve(*arguments, **keywords):
        start, before = time.perf_counter(), compiling.duration if compiling.done else 0.0
        solutions = solve(*arguments, **keywords)
        compiled = (compiling.duration if compiling.done else 0.0) - before
        spent.append(time.perf_counter() - start - compiled)
        return solutions

    FiniteElementModel.solve = timed_solve
    with (
        event.install_listener("numba:compile", compiling),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        app(["pf", study, "--seed", "1", "--workers", "1"], standalone_mode=False)
    return {"solves": sum(spent), "compiling": compiling.duration if compiling.done else 0.0}


def main() -> None:
    for study in STUDIES:
        with tempfile.TemporaryDirectory() as cache:
            os.environ["NUMBA_CACHE_DIR"] = cache
            first = in_process("-m", "benchmarks.overhead", study)
            start = time.perf_counter()
            later = in_process("-m", "benchmarks.overhead", study)
            rest = time.perf_counter() - start - later["solves"]
            del os.environ["NUMBA_CACHE_DIR"]
        print(
            f"{study}: solves {later['solves']:.1f} s, all else {rest:.1f} s, and on the first run "
            f"{first['compiling']:.1f} s of compiling"
        )
        target(f"{study}, all else over the solves", rest / later["solves"], at_most=1)
        target(
            f"{study}, compiling over the solves", first["compiling"] / later["solves"], at_most=1
        )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(timed(sys.argv[1])))
    else:
        main()
