"""Rock slopes in closed form: the tetrahedral wedge and the two-block plane slide.

A model's inputs are numbers or arrays with one value for each sample. `events()` gives margins
that are below zero where the event occurs, and `MODES` joins them into the ways to fail.
"""

from slopewise.rock.plane import PlaneSlide
from slopewise.rock.wedge import Joint, Wedge

__all__ = ["Joint", "PlaneSlide", "Wedge"]
