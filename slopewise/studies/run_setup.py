"""The seed, workers, cluster and store of one analysis, from its options."""

import secrets
from dataclasses import dataclass
from typing import Any

from slopewise.studies.options import Options
from slopewise.studies.runs import Run, stored_seed
from slopewise.studies.runs.corrections import corrections_of
from slopewise.studies.runs.identity import Identity


@dataclass(frozen=True)
class RunSetup:
    seed: int
    run: Run
    identity: dict[str, Any]


def set_up_run(command: str, options: Options, study: Identity) -> RunSetup:
    """Set up a run from a plan's options. Without a seed, a stored run keeps its own."""
    settings = options.present("workers", "scheduler", "out")
    if (seed := options["seed"]) is None:
        stored = stored_seed(settings["out"]) if "out" in settings else None
        seed = secrets.randbits(31) if stored is None else stored
    options = options.using(seed=seed)
    identity = {"study": study.fingerprint} | options.identity
    corrections = corrections_of(command, options.identity, study.features)
    run = Run(**settings, identity=identity, inputs=study.inputs, corrections=corrections)
    return RunSetup(seed, run, options.identity)
