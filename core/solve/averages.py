"""Time averages of a system with repair: up to a time, and in the long run."""

from collections.abc import Collection

import numpy as np

from core.batch import Array, Index
from core.solve.answer import Answer, probability, then
from core.solve.module import LongRun, Modules, NoExactMethod
from core.solve.quadrature import integrate
from core.solve.spec import Group, Item
from core.solve.system import System, balanced
from core.solve.timetable import Timetable

_EARLY = 10.0 ** np.array([-3, 0, 3, 6, 12, 24, 48])  # times the scale: where to look if t is very much later


def mean_availability(system: System, t: Array) -> Answer:
    """Over [0, t]."""
    kinks = system.kinks(float(t.max()))
    span = np.where(t > 0, t, 1.0)[:, None]
    # In shares of t. Whatever happens quickly happens early, or just after a kink.
    early = system.scale()[:, None] * _EARLY / span
    edges = np.hstack([np.tile([0, 1e-9, 1e-6, 1e-4, 1e-2, 0.1, 1], (len(t), 1)), np.where(early < 1e-9, early, 1)])
    edges = np.hstack([edges, np.clip(kinks / span, 0, 1)])
    area, error = integrate(lambda x, rows: np.transpose(system.sides(x * t[rows], rows)), edges, system.tolerance)
    up, down = balanced(*area.T)
    answer = probability(up, down, system.accuracy, then(system.method(), "quadrature"))
    answer.error += np.where(down < 0.5, error[:, 1], error[:, 0])
    return answer


def long_run(system: System) -> LongRun:
    """With tested units the long run is a cycle, and it is the system that is averaged over it, not each unit."""
    schedules = set().union(*(bank.schedules() for bank, _ in system.banks))
    check_drift(system, bool(schedules))
    if not schedules:
        return system.combine({bank: bank.long_run() for bank, _ in system.banks}, system.batch)
    timetable = Timetable(schedules, system.root.place)

    def at(t: Array, rows: Index) -> Array:
        moment = system.combine({bank: bank.cycle(t, rows) for bank, _ in system.banks}, len(t))
        return np.transpose([moment.up, moment.down, moment.frequency])

    bends = np.concatenate([bank.lags() for bank, _ in system.banks])
    moments = (timetable.phases[:, None] + np.unique(np.append(0, bends))).ravel() % timetable.period
    edges = np.tile([0.0, *moments, timetable.period], (system.batch, 1))
    area = integrate(at, edges, max(1e-12, system.accuracy / 100))[0] / timetable.period
    return LongRun(*balanced(area[:, 0], area[:, 1]), area[:, 2])


def check_drift(system: System, tested: bool, simulated: Collection[Modules] = ()) -> None:
    """Modules that go by the clock keep in step, so their long runs cannot be multiplied."""
    clockwork = {
        system.compiled.leaves[i].key
        for bank, slots in system.banks
        if bank not in simulated and bank.lattice
        for i in slots
    }

    def copies(item: Item) -> int:
        inside = sum(map(copies, item.items)) if isinstance(item, Group) else 0
        return item.count * (1 if item.key in clockwork else inside)

    if clockwork and copies(system.root) + tested > 1:
        raise NoExactMethod("units whose times are all fixed keep in step with each other", system.root.place)
