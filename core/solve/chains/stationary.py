"""The stationary distribution of an irreducible chain. No method here subtracts, so tiny entries keep their digits."""

from collections import defaultdict

import numpy as np

from core.batch import Array, Index
from core.context import Context
from core.solve.module import NoExactMethod

_DENSE = 500  # states, up to which elimination is the fastest
_DENSE_AT_NEED = 4000
_DENSE_NUMBERS = 10_000_000
_MOST_SWEEPS = 5000
_MOST_WORK = 6e9  # edges visited by sweeps
TOLERANCE = 1e-11  # of the iteration, relative, for every entry


def stationary(size: int, source: Index, target: Index, weight: Array, context: Context) -> Array:
    """Shape (states, rows), in any scale. `weight` holds rates or probabilities; loops do not matter."""
    moving = source != target
    source, target, weight = source[moving], target[moving], weight[moving]
    step = max(1, _DENSE_NUMBERS // size**2) if size <= _DENSE else 1
    parts = []
    for begin in range(0, weight.shape[1], step):
        share = weight[:, begin : begin + step]
        found = None
        if size > _DENSE:
            narrow = np.quantile(abs(source - target), 0.4) <= 6
            found = _eliminate_sparse(size, source, target, share[:, 0], context) if narrow else None
            found = _iterate(size, source, target, share[:, 0], context) if found is None else found
        if found is None and size > _DENSE_AT_NEED:
            raise NoExactMethod(f"the long run of its chain of {size:,} states does not converge")
        parts.append(_eliminate(size, source, target, share, context) if found is None else found[:, None])
    return np.hstack(parts)


def _eliminate(size: int, source: Index, target: Index, weight: Array, context: Context) -> Array:
    """The Grassmann-Taksar-Heyman algorithm, for all rows of the batch at once."""
    rates = np.zeros((size, size, weight.shape[1]))
    np.add.at(rates, (source, target), weight)
    leaving = np.ones((size, weight.shape[1]))
    for last in range(size - 1, 0, -1):
        context.step()
        leaving[last] = np.maximum(rates[last, :last].sum(axis=0), 1e-300)
        first = int(rates[:last, last].any(axis=1).argmax())
        rates[first:last, :last] += rates[first:last, last, None] * (rates[last, :last] / leaving[last])
    shares = np.ones_like(leaving)
    for state in range(1, size):
        arriving = (shares[:state] * rates[:state, state]).sum(axis=0)
        larger = np.maximum(arriving, leaving[state])  # scaled as it goes, so that nothing overflows
        shares[:state] *= leaving[state] / larger
        shares[state] = arriving / larger
    return shares


def _eliminate_sparse(size: int, source: Index, target: Index, weight: Array, context: Context) -> Array | None:
    """The same for a long, thin chain, where iteration crawls. None if it fills in."""
    onward: list[dict[int, float]] = [defaultdict(float) for _ in range(size)]
    inward: list[set[int]] = [set() for _ in range(size)]
    for i, j, rate in zip(source.tolist(), target.tolist(), weight.tolist(), strict=True):
        onward[i][j] += rate
        inward[j].add(i)
    arrivals, work = [], 0
    for last in range(size - 1, 0, -1):
        context.step()
        leaving = max(sum(onward[last].values()), 1e-300)
        arriving = {i: onward[i].pop(last) for i in inward[last] if i < last}
        work += len(arriving) * len(onward[last])
        if work > 200 * size:
            return None
        for i, rate in arriving.items():
            for j, further in onward[last].items():
                if j != i:
                    onward[i][j] += rate * further / leaving
                    inward[j].add(i)
        arrivals.append((arriving, leaving))
    logs = np.zeros(size)
    for state, (arriving, leaving) in enumerate(reversed(arrivals), 1):
        terms = logs[list(arriving)] + np.log(np.maximum(list(arriving.values()), 1e-320))
        logs[state] = np.logaddexp.reduce(terms) - np.log(leaving)
    return np.exp(logs - logs.max())


def _iterate(size: int, source: Index, target: Index, weight: Array, context: Context) -> Array | None:
    """Gauss-Seidel sweeps from two unlike starts. Only when both agree on every entry has it converged."""
    from scipy.sparse import csc_array, csr_array, identity
    from scipy.sparse.linalg import splu

    leaving = np.bincount(source, weight, size)
    share, onward = weight / leaving[source], source < target
    ahead = csc_array((share[onward], (target[onward], source[onward])), (size, size))
    back = csr_array((share[~onward], (target[~onward], source[~onward])), (size, size))
    lower = csc_array(identity(size, format="csc") - ahead)
    sweep = splu(lower, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1, options={"Equil": False})
    flows = np.zeros((size, 2))
    flows[0] = 1
    flows = sweep.solve(flows)
    flows[:, 1] *= np.random.default_rng(0).uniform(0.1, 10, size)
    flows[-1] += 1e-300
    for count in range(min(_MOST_SWEEPS, int(_MOST_WORK / len(weight)))):
        context.step(f"Solving a chain of {size:,} states" if count % 16 == 15 else "")
        before, flows = flows, sweep.solve(back @ flows)
        flows /= flows.sum(axis=0)
        if count > 60:  # a periodic chain would swing for ever
            flows = 0.9 * flows + 0.1 * before
        slack = TOLERANCE * flows[:, 0] + 1e-280
        if (abs(flows[:, 0] - flows[:, 1]) <= slack).all() and (abs(flows[:, 0] - before[:, 0]) <= slack).all():
            return flows[:, 0] / leaving
    return None
