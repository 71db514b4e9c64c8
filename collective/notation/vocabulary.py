"""What a call knows that gives the names in a text their meaning."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from collective.algebra.fields import Expr

Words: TypeAlias = Mapping[str, Expr]  # the matrix Σ coefficient·word, as {word: coefficient}


class Vocabulary(NamedTuple):
    fermions: int = 0  # so many of psi1, psi2, … are matrices; without any, they are symbols
    d: int | None = None  # the number of bosonic matrices, over which an index runs
    N: int | None = None  # the size of the matrices, which a determinant needs
    indices: Mapping[str, int] = {}  # those that have a value, and so may be free
    matrices: Mapping[str, Words] = {}  # the user's own names, with letters as in an operator
    numbers: Mapping[str, Expr] = {}


PLAIN = Vocabulary()
