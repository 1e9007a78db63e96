"""Cost and accuracy side by side: searches, methods and surrogates."""

from slopewise.studies.comparisons.result import Comparison, MethodRow, SearchRow, SurrogateRow

__all__ = ["Comparison", "MethodRow", "SearchRow", "SurrogateRow"]
