"""Whatever the bytes, a reader gives a result that can be used, or a refusal."""

import math
import random
from contextlib import suppress

import pytest

from core.errors import Refusal
from core.exchange.parts_list.placing import with_series
from core.fitting.fits import compare
from core.fitting.sample import Sample
from core.problems import find_problems
from core.project.document import Project
from core.project.files import dumps, loads
from relgui.imports.paper import probability_plots
from tests.imports.conftest import parts_reading, sample_of, workbook
from tests.imports.test_parts_list import ROWS, SAME

PIECES = [
    *",;\t|\"\n\r .-+%/()[]='\0#é²٣１",
    "1e999",
    "1e-320",
    "0",
    "9" * 40,
    "1,000",
    "nan",
    "MTBF (y)",
    "unit",
    "FIT",
]
PIECES += ["Shape", "Scale (h)", "Total", " h", "10^99 h", "F", "S", "Count", "Failed", "sep=", "\ufeff", "Repair rate"]
LIFE = [
    "Time (h),Status,Count\n54.5,F,1\n187,F,2\n500,S,3",
    "Failures (d);Survivors (d)\n1,5;9\n2;",
    "Hours\tEvent\n5\t1\n8\t0",
]


def mutants(seeds, count):
    chance = random.Random(0)
    seeds = [seed.encode() if isinstance(seed, str) else seed for seed in seeds]
    for _ in range(count):
        data = chance.choice(seeds)
        for _ in range(chance.choice([1, 1, 2, 3, 12])):
            start = chance.randrange(len(data) + 1)
            piece = chance.choice([chance.choice(PIECES).encode()] * 6 + [b"", chance.randbytes(2), data[:start][-30:]])
            data = data[:start] + piece + data[start + chance.choice([0, 0, 1, 3, 40]) :]
        yield data


def random_workbooks(count):
    chance = random.Random(0)
    odd = [None, True, -1, 0, 1e308, 5e-324, "=A1", "#N/A", "1.000", "Total"]
    return [workbook([[chance.choice([cell] * 12 + odd) for cell in row] for row in ROWS]) for _ in range(count)]


def test_parts_lists():
    results = 0
    for data in [*mutants(SAME.values(), 800), *random_workbooks(30)]:
        try:
            project, _ = with_series(Project(models={}), parts_reading(data).accepted(), "System")
        except Refusal as refusal:
            assert str(refusal)
            continue
        results += 1
        assert not find_problems(loads(dumps(project))), data
    assert results > 100


def test_life_data():
    results = 0
    for data in mutants(LIFE, 1500):
        with suppress(Refusal):
            times, units = sample_of(data, one_is_failure=True).everything
            assert all(0 < time < math.inf for time in times) and all(units >= 1), data
            results += 1
    assert results > 200


@pytest.mark.parametrize("seed", range(12))
def test_fits(seed):
    chance = random.Random(seed)
    size, spread = 10 ** chance.uniform(-20, 20), 10 ** chance.uniform(-8, 1)
    rows = [
        (size * math.exp(chance.gauss(0, spread)), n < 2 or chance.random() < 0.5) for n in range(chance.randint(1, 9))
    ]
    comparison = compare(Sample.of((*row, chance.choice([1, 1, 1, 7, 10**9])) for row in rows))
    assert len(comparison.fits) + len(comparison.refused) == 6
    exponential = next(fit for fit in comparison.fits if len(fit.estimates) == 1).log_likelihood
    for fit in comparison.fits:
        for _, value, low, high in fit.estimates:
            assert (-math.inf if low is None else low) <= value <= (math.inf if high is None else high)
        if fit.family.title != "Lognormal":  # the others hold the exponential
            assert fit.log_likelihood >= exponential - 1e-9 * abs(exponential)
        assert len(probability_plots(comparison, fit)) == 4
