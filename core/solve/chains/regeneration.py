"""Chains with general times, reduced to the moments at which they start afresh.

In a semi-Markov process that is every transition, and the race of a state's clocks gives the next step. Where one
general clock, such as the repair by a single crew, runs on while exponential ones ring, it is whenever that starts.
"""

from collections.abc import Sequence

import numpy as np

from core.batch import Array, Index, Mask, Split
from core.context import Context
from core.distributions import Distribution, Exponential, Fixed
from core.distributions.base import LANDMARKS, survival
from core.solve.chains.chain import Chain
from core.solve.chains.squaring import Squaring
from core.solve.chains.visits import Steps
from core.solve.module import NoExactMethod
from core.solve.quadrature import integrate_in_log
from core.solve.resolve.graphs import reachable

_TOLERANCE = 1e-11
_MOST_UNDER_ONE_CLOCK = 300  # states
_LEVELS = np.array([1e-250, 1e-100, 1e-40, 1e-20, *LANDMARKS])


def regenerative_steps(chain: Chain, context: Context) -> Steps:
    fresh = np.zeros(chain.size, bool)
    fresh[chain.target[~chain.keeps]] = True
    fresh |= chain.start.any(axis=1)
    leaving = chain.sums(chain.source, chain.rate) * np.ones(chain.width)
    stay = 1 / np.where(leaving > 0, leaving, 1.0)  # a state that is never left may count as any time
    up_time, down_time = stay * chain.up[:, None], stay * ~chain.up[:, None]
    timed = np.isin(np.arange(chain.size), chain.source[chain.general])
    plain = np.flatnonzero(~timed[chain.source])
    steps = [(chain.source[plain], plain, chain.rate[plain] * stay[chain.source[plain]])]
    for state in np.flatnonzero(timed & fresh).tolist():
        context.step()
        kept = chain.keeps[chain.source == state].any()
        edges, count, inside, stays = _under_one_clock(chain, state, context) if kept else _race(chain, state, leaving)
        steps.append((np.full(len(edges), state), edges, count))
        up_time[state], down_time[state] = stays[chain.up[inside]].sum(axis=0), stays[~chain.up[inside]].sum(axis=0)
    source, edge, count = (np.concatenate(column) for column in zip(*steps, strict=True))
    failures = chain.sums(source[chain.fails[edge]], count[chain.fails[edge]])
    ends = ~chain.keeps[edge]
    return Steps(
        chain.start, source[ends], chain.target[edge[ends]], count[ends], up_time, down_time, failures, context
    )


def landmarks(times: Sequence[Distribution], width: int, levels: Array = LANDMARKS) -> Array:
    """Times between which none of the distributions does anything sudden, shape (rows, any)."""
    marks = [mark for time in times for mark in (*time.inverse(levels[:, None]), *time.kinks())]
    return np.array([np.broadcast_to(mark, width) for mark in marks]).T


def fixed_wins(times: Sequence[Distribution], index: int) -> Array:
    """The chance that a fixed clock rings first. In a tie, the first listed does."""
    t = np.asarray(times[index].values[0])
    return survival(times[:index], t) * np.where(t > 0, survival(times[index + 1 :], np.nextafter(t, 0)), 1.0)


def _race(chain: Chain, state: int, leaving: Array) -> tuple[Index, Array, Index, Array]:
    """The edges out of a state and the chance of each; the state, and the mean stay in it."""
    edges, width = np.flatnonzero(chain.source == state), chain.width
    clocks = np.unique(chain.clock[edges[chain.general[edges]]])
    times = [chain.clocks[clock].time for clock in clocks]
    if not chain.general[edges].all():
        times.append(Exponential(leaving[state]))
    if len(times) == 1:
        return edges, chain.weight[edges] * np.ones(width), np.array([state]), times[0].mean() * np.ones((1, width))

    def alive(among: Sequence[Distribution], t: Array, rows: Index) -> Array:
        return survival([time.rows(rows) for time in among], t)

    marks = landmarks(times, width)
    end = np.min([np.broadcast_to(time.inverse(700.0), width) for time in times], axis=0)[:, None]
    span = np.clip(np.hstack([marks, 1e-14 * np.where(marks > 0, marks, np.inf).min(axis=1)[:, None]]), 1e-300, end)
    stay = integrate_in_log(lambda t, rows: alive(times, t, rows), np.maximum(span, 1e-300), _TOLERANCE)[0]
    count = chain.rate[edges] * stay
    for index, clock in enumerate(clocks):
        own, rivals = times[index], times[:index] + times[index + 1 :]
        if isinstance(own, Fixed):
            wins = fixed_wins(times, index)
        else:  # over the clock's own cumulative hazard, in which no density is infinite
            levels = np.clip(np.hstack([np.tile(_LEVELS, (width, 1)), own.cumulative(marks.T).T]), 1e-290, 700)

            def first(h: Array, rows: Index, own: Distribution = own, rivals: list[Distribution] = rivals) -> Array:
                return np.exp(-h) * alive(rivals, own.rows(rows).inverse(h), rows)

            wins = integrate_in_log(first, levels, _TOLERANCE)[0]
            wins = np.where(wins > 1e-240, wins, 0.0)
        mine = chain.clock[edges] == clock
        count[mine] = chain.weight[edges[mine]] * wins
    return edges, count, np.array([state]), stay[None]


def _under_one_clock(chain: Chain, state: int, context: Context) -> tuple[Index, Array, Index, Array]:
    """Until the state's general clock rings or is dropped: how often each edge is taken, and the stay in each state."""
    if chain.width > 1:
        raise Split(np.arange(chain.width))
    arrows = zip(chain.source[chain.keeps].tolist(), chain.target[chain.keeps].tolist(), strict=True)
    inside = np.array(sorted(reachable(state, arrows)))
    if len(inside) > _MOST_UNDER_ONE_CLOCK:
        raise NoExactMethod(f"more than {_MOST_UNDER_ONE_CLOCK} states lie within one time that is not exponential")
    edges = np.flatnonzero(np.isin(chain.source, inside))
    general: Mask = chain.general[edges]
    source = np.searchsorted(inside, chain.source[edges])
    target = np.where(chain.keeps[edges], np.searchsorted(inside, chain.target[edges]), len(inside))
    meanwhile = Squaring(len(inside) + 1, source, target, chain.rate[edges])
    time = chain.clocks[chain.clock[edges[general][0]]].time.single()

    def shares(t: Array) -> Array:
        start = np.tile(np.append(inside == state, False).astype(float), (len(t), 1))
        return meanwhile.advance(start, t, np.zeros(len(t), np.intp), context)[:, :-1]

    marks = landmarks([time], 1)
    quickest = 1 / max(chain.rate[edges].max(), 1e-300)
    span = np.clip(np.append(marks, 1e-14 * min(quickest, time.inverse(0.7))), 1e-300, 1e300)[None]
    stays = integrate_in_log(lambda t, _: shares(t) * time.sides(t)[0][:, None], span, _TOLERANCE)[0].T
    if isinstance(time, Fixed):
        at_end = shares(np.array([time.values[0]])).T
    else:
        levels = _LEVELS[None, 2:]
        at_end = integrate_in_log(lambda h, _: shares(time.inverse(h)) * np.exp(-h)[:, None], levels, _TOLERANCE)[0].T
    count = np.where(general[:, None], chain.weight[edges] * at_end[source], chain.rate[edges] * stays[source])
    return edges, count, inside, stays
