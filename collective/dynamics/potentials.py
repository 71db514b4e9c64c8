"""What every call takes for a potential: a term, or a list of terms that means their sum."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from collective.engine.forces import Interaction
from collective.notation.reading import ExprLike

Potential: TypeAlias = ExprLike | Interaction | Sequence["Potential"]


def flattened(potential: Potential) -> Iterator[Any]:
    """Its polynomials, forces and matrices, as the user gave them."""
    if isinstance(potential, list | tuple):
        for term in potential:
            yield from flattened(term)
    else:
        yield potential
