"""Orders of the variables, on which the size of a decision diagram depends."""

from collections.abc import Iterator, Sequence

from core.solve.decision.formula import Term, postorder


def orders(terms: Sequence[Term], inputs: Sequence[Sequence[int]]) -> Iterator[list[int]]:
    """Orders to try, top first. `inputs` holds those of each term, and for a network in the order that suits it."""
    size = [1.0] * len(terms)
    for term, own in enumerate(inputs):
        size[term] += sum(size[inner] for inner in own) / 1.0001
    ranked = [sorted(own, key=size.__getitem__) if isinstance(t.rule, int) else own for t, own in zip(terms, inputs)]
    yield [term for term in postorder(len(terms) - 1, ranked.__getitem__) if terms[term].rule is None]
