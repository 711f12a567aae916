import random

import pytest

from core.solve.evaluate import evaluate
from tests.decision.models import Enumeration, project_of, random_model


def values(project, *measures, context=None):
    results = evaluate(project, "M", measures, context=context)
    return [float(result.value[0]) for result in results]


@pytest.mark.parametrize("seed", range(400))
def test_random_models_agree_with_enumeration(seed):
    model = random_model(random.Random(seed), extreme=seed % 2)
    truth = Enumeration(model)
    down = truth.probability(truth.down.__contains__)
    found = values(project_of(model), "reliability(1)", "unreliability(1)")
    assert found == pytest.approx([float(1 - down), float(down)], rel=1e-12, abs=0)
