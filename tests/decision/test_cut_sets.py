import random
from math import prod

import pytest

from core.solve.cut_sets import minimal_sets
from tests.decision.models import Enumeration, project_of, random_model


@pytest.mark.parametrize("seed", range(200))
def test_random_models_agree_with_enumeration(seed):
    rng = random.Random(seed)
    model = random_model(rng, extreme=seed % 4 == 0)
    truth, project = Enumeration(model), project_of(model)
    for kind, every in (("cut", truth.cut_sets()), ("path", truth.path_sets())):
        chance = {own: float(prod(truth.q[u] if kind == "cut" else 1 - truth.q[u] for u in own)) for own in every}
        for max_order, limit in (
            (None, 1000),
            (rng.randint(1, 4), 1000),
            (rng.choice([None, 2, 3]), rng.randint(1, 3)),
        ):
            wanted = {own for own in every if len(own) <= (max_order or 99)}
            found = minimal_sets(project, "M", "unreliability(1)", None, kind, max_order, limit)
            sets = [frozenset(row["units"]) for row in found.rows]
            assert (found.total, found.within) == (len(every), len(wanted))
            assert len(set(sets)) == min(limit, len(wanted))
            assert set(sets) <= wanted
            best = sorted((chance[own] for own in wanted), reverse=True)[:limit]
            assert [chance[own] for own in sets] == pytest.approx(best, rel=1e-12, abs=0)
            assert [row["probability"] for row in found.rows] == pytest.approx(best, rel=1e-12, abs=0)
