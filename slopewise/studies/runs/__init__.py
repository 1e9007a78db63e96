"""Threads, the cluster, the store and progress, wrapped around a model once for every method."""

from slopewise.job import Progress
from slopewise.studies.runs.replay import stored_seed, stored_solves
from slopewise.studies.runs.run import Run

__all__ = ["Progress", "Run", "stored_seed", "stored_solves"]
