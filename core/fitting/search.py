"""Searches along one coordinate: for the peak of a function, and for where it has fallen to a level."""

import math
from collections.abc import Callable

from scipy.optimize import brentq, minimize_scalar

from core.errors import Refusal

Function = Callable[[float], float]
NO_PEAK = "its likelihood has no maximum that can be found for this data"


def peak(function: Function, start: float, step: float = 0.5) -> tuple[float, float]:
    """Where the function is highest, and its value there."""
    found = minimize_scalar(lambda x: -function(x), (start, start + step), method="brent", options={"xtol": 1e-8})
    if not (found.success and math.isfinite(found.fun)):
        raise Refusal(NO_PEAK)
    return float(found.x), -float(found.fun)


def polished(function: Function, x: float, width: float) -> float:
    """A peak is flat, so comparing values finds only half of its digits. The root of the slope has the others."""
    step = 1e-3 * width
    far_left, left, middle, right, far_right = (function(x + n * step) for n in range(-2, 3))
    slope, bend = (8 * (right - left) - (far_right - far_left)) / 12, left - 2 * middle + right
    return x - step * slope / bend if abs(slope) < -bend else x


def crossing(function: Function, start: float, direction: int, level: float, floor: float = -math.inf) -> float:
    """The first place from `start` at which the function is down to the level; infinite if there is none."""
    near, step = start, 0.125
    while step < 1e7:
        far = max(near + direction * step, floor)
        if function(far) < level:
            return float(brentq(lambda x: function(x) - level, near, far, xtol=1e-11))
        if far == floor:
            return floor
        near, step = far, 2 * step
    return direction * math.inf
