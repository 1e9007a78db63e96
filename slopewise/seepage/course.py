"""How far a transient flow has moved by each time, which says where in time to look."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.seepage.model import FlowModel
from slopewise.seepage.problem import State
from slopewise.seepage.steady import steady_flow
from slopewise.seepage.transient import values_at

SETTLED = 0.003  # the distance from the last steady state, as a share of the greatest
LONGER, MOST_EXTENSIONS = 4.0, 12


@dataclass(frozen=True)
class Course:
    times: Floats
    travel: Floats  # the sum of the changes of pressure so far, as a share of all of them

    def travel_at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.travel))

    def time_at(self, travel: float) -> float:
        return float(np.interp(travel, self.travel, self.times))


def course_of(model: FlowModel, end: float, settles: bool) -> Course:
    """The course of the flow at mean values, to the time `end`.

    If it `settles`, it goes on until the flow is steady.
    """
    times, travel, last = [0.0], [0.0], _pressures(model, model.start)
    for state in _until_settled(model, end) if settles else model.states([end]):
        if state.time:
            now = _pressures(model, state)
            times.append(state.time)
            travel.append(travel[-1] + float(np.abs(now - last).mean()))
            last = now
    # A little for time itself, so that it rises even while the water is still.
    rising = np.array(travel) / (travel[-1] or 1) + 1e-6 * np.array(times) / times[-1]
    return Course(np.array(times), rising / rising[-1])


def _until_settled(model: FlowModel, end: float) -> Iterator[State]:
    values = values_at(model.seepage, model.start.values, np.inf)
    final = _pressures(model, steady_flow(model.problem(model.mean), values, model.start.head))
    greatest = 0.0
    for state in model.states([end * LONGER**power for power in range(MOST_EXTENSIONS)]):
        yield state
        distance = float(np.abs(_pressures(model, state) - final).max())
        greatest = max(greatest, distance)
        if state.time >= end and distance <= SETTLED * greatest:
            return


def _pressures(model: FlowModel, state: State) -> Floats:
    """The heads of pressure that bear on stability: suction does so only if it gives strength."""
    pressure = state.head - model.network.arrays.y
    has_suction = any(each.suction_angle for each in model.section.materials)
    return pressure if has_suction else np.maximum(pressure, 0)
