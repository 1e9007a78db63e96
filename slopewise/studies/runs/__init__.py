"""Threads, the cluster, the store and progress, wrapped around a model once for every method."""

from slopewise.studies.runs.run import Progress, Run
from slopewise.studies.runs.store import stored_seed, stored_solves

__all__ = ["Progress", "Run", "stored_seed", "stored_solves"]
