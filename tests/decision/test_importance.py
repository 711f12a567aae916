import random

import pytest

from core.solve.importance import importance
from tests.decision.models import Enumeration, project_of, random_model


def by_enumeration(truth, unit, cuts):
    whole = truth.probability(truth.down.__contains__)
    if_down = truth.probability(lambda failed: failed | {unit} in truth.down)
    if_up = truth.probability(lambda failed: failed - {unit} in truth.down)
    own = [cut for cut in cuts if unit in cut]
    ratios = {
        "birnbaum": (if_down - if_up, 1),
        "criticality": ((if_down - if_up) * truth.q[unit], whole),
        "fussell_vesely": (truth.probability(lambda failed: any(cut <= failed for cut in own)), whole),
        "raw": (if_down, whole),
        "rrw": (whole, if_up),
    }
    return {name: float(a / b) if b else None for name, (a, b) in ratios.items()}


@pytest.mark.parametrize("seed", range(200))
def test_random_models_agree_with_enumeration(seed):
    model = random_model(random.Random(seed), units=6, extreme=seed % 2)
    truth = Enumeration(model)
    cuts, rows = truth.cut_sets(), importance(project_of(model), "M", "unreliability(1)")
    assert sorted(row["unit"] for row in rows) == sorted(truth.q)
    for row in rows:
        expected = by_enumeration(truth, row["unit"], cuts)
        for name, value in expected.items():
            assert row[name] == (None if value is None else pytest.approx(value, rel=1e-11, abs=0)), (row["unit"], name)
        assert bool(row["note"]) == (None in expected.values())
