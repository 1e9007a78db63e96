"""Cheap approximations of a costly function, and their accuracy."""

from slopewise.surrogates.accuracy import Accuracy, accuracy
from slopewise.surrogates.kriging import Kriging
from slopewise.surrogates.quadratic import QuadraticSurface

__all__ = ["Accuracy", "Kriging", "QuadraticSurface", "accuracy"]
