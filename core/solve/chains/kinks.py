"""The times at which the transient of a chain with general times can jump or bend."""

import heapq

import numpy as np

from core.batch import Array, Mask
from core.distributions import Distribution, Fixed
from core.solve.chains.chain import Chain

_MOST_KINKS = 300
_MOST_ALONG_PATHS = 1200
_SMOOTH = 3  # after this many times that are not fixed, a panel hardly notices a kink


def find_kinks(chain: Chain) -> Array:
    times = [clock.time.single() for clock in chain.clocks]
    fixed = np.array([isinstance(time, Fixed) for time in times] + [False])[chain.clock]
    return _along_paths(chain, times) if loops(chain, fixed).any() else _sums(times)


def loops(chain: Chain, edges: Mask) -> Mask:
    """Those of the edges from which one can go on along them for ever."""
    while (onward := edges & np.isin(chain.target, chain.source[edges])).sum() < edges.sum():
        edges = onward
    return edges


def _along_paths(chain: Chain, times: list[Distribution]) -> Array:
    """Where fixed times form a loop, its jumps come back for ever."""
    edges = [np.flatnonzero(chain.source == state) for state in range(chain.size)]
    found = {0.0}
    least: dict[tuple[float, int], int] = {}  # for a time and a state, the fewest times on the way that were not fixed
    waiting = [(0.0, 0, state) for state in range(chain.size)]
    while waiting and len(found) < _MOST_ALONG_PATHS:
        now, smoothed, state = heapq.heappop(waiting)
        found.add(now)
        if smoothed >= least.get((now, state), _SMOOTH):
            continue
        least[now, state] = smoothed
        bends = {0.0, *(kink for edge in edges[state] for kink in times[chain.clock[edge]].kinks())}
        for edge in edges[state]:
            time = times[chain.clock[edge]]
            for length in time.kinks() if isinstance(time, Fixed) else bends:
                later = float(f"{now + length:.14g}")
                heapq.heappush(waiting, (later, smoothed + (not isinstance(time, Fixed)), int(chain.target[edge])))
    return np.array(sorted(found)[1:])


def _sums(times: list[Distribution]) -> Array:
    """The times at which a few kinks in a row can fall."""
    single = np.unique([kink for time in times for kink in time.kinks() if kink > 0])
    kinks = single
    while 0 < len(kinks) < _MOST_KINKS and len(single) * len(kinks) < 1e5:
        more = np.unique(np.append(kinks, kinks[:, None] + single))
        more = more[np.append(True, np.diff(more) > 1e-11 * more[1:])]
        # Each continuous time between two kinks smooths the second, but fixed times alone never do.
        if len(more) == len(kinks) or (more[-1] > 8 * single[-1] and not all(isinstance(t, Fixed) for t in times)):
            break
        kinks = more
    return kinks
