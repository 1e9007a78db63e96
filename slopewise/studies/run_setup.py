"""The seed, workers, cluster and store of one analysis, from its options."""

import secrets
from dataclasses import dataclass, replace
from typing import Any

from slopewise.studies.options import RUNNING, Options
from slopewise.studies.runs import Run, stored_seed
from slopewise.studies.runs.corrections import CORRECTIONS, corrections_of
from slopewise.studies.runs.identity import Identity


@dataclass(frozen=True)
class RunSetup:
    seed: int
    run: Run
    identity: dict[str, Any]

    def with_options(self, own: dict[str, Any]) -> "RunSetup":
        """The same run, for a part of it that has options of its own."""
        return replace(self, identity=self.identity | own)


def set_up_run(command: str, options: Options, study: Identity) -> RunSetup:
    """Set up a run from a plan's options. Without a seed, a stored run keeps its own."""
    options = options.using(seed=(seed := _seed(options)))
    identity = {"study": study.fingerprint} | options.identity
    corrections = corrections_of(command, options.identity, study.features)
    run = Run(**_settings(options), identity=identity, inputs=study.inputs, corrections=corrections)
    return RunSetup(seed, run, options.identity)


def set_up_shared_run(options: Options) -> RunSetup:
    """One run for many models, each of which is stored under a digest of its inputs and options.

    So a study that was edited reuses the solves of the cases that it left alone.
    """
    options = options.using(*RUNNING)
    identity = {"commands": "assess and find", "seed": (seed := _seed(options))}
    return RunSetup(seed, Run(**_settings(options), identity=identity, corrections=CORRECTIONS), {})


def _settings(options: Options) -> dict[str, Any]:
    return options.present("workers", "scheduler", "out")


def _seed(options: Options) -> int:
    seed = stored_seed(options["out"]) if options["seed"] is None else options["seed"]
    return secrets.randbits(31) if seed is None else seed
