"""How long a run on the mechanism surrogate learns, and how closely it checks its estimate."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Schedule:
    min_rounds: int = 2
    same_mechanism_cosine: float = 0.7  # between two ways to one mechanism, among many inputs
    # If the errors are heavy-tailed, more planes leave most of them. The rounds then end once the
    # error is known or small, and the check may take `longer_check` solves, within `solve_target`.
    is_heavy_tailed: bool = False
    longer_check: int = 0
    solve_target: int = 0
    final_samples: tuple[int, int] = (16_000, 48_000)  # of the surrogate: the least and the most
    only_check: int = 0  # if given, the run ends unconverged after one check of this many solves

    def for_pilot(self) -> "Schedule":
        """A pilot run only has to find typical failures."""
        return replace(self, min_rounds=1, final_samples=(2000, 0), only_check=8)


NEARLY_LINEAR = Schedule()
# A factor that follows a flow is curved, and that takes about 120 solves to learn.
NONLINEAR = Schedule(3, 0.55, is_heavy_tailed=True, longer_check=208, solve_target=496)
