"""Scalar products, the fields of vector models. A label packs two numbers into one integer."""

from collections.abc import Iterable

from collective.algebra.fields import Expr, Field, field
from collective.algebra.words import Word
from collective.support.arguments import MAX_DIMENSIONS, integer, is_list
from collective.support.limits import require_at_most

Product = int

_BASE = 2**22  # with room for further sets of vectors; pickled rings hold these labels


def product(a: int, b: int) -> Product:
    return a * _BASE + b if a <= b else b * _BASE + a


def vectors_of(label: Product) -> tuple[int, int]:
    return divmod(label, _BASE)


def as_pair(value: object) -> tuple[int, int]:
    """From two numbers of vectors, in their order, or from a σ."""
    if isinstance(value, sigma):
        return vectors_of(value.label)
    if not is_list(value) or len(given := list(value)) != 2:
        raise ValueError(f"sigma needs the numbers of two vectors, such as (1, 2), not {value!r}")
    a, b = (integer(number, "the number of a vector", 1) for number in given)
    require_at_most(max(a, b), MAX_DIMENSIONS, "the model", "vectors")
    return a, b


class sigma(Field, label_type=int):
    """The scalar product σ(a, b) = x_a·x_b of two vectors, counted from 1; a real SymPy atom.

    >>> import collective as cf
    >>> cf.sigma(2, 1), cf.sigma(2, 1).word, cf.sigma(1, 3).multidegree
    (sigma(1, 2), (1, 2), (1, 0, 1))
    """

    __slots__ = ()
    plural = "scalar products"

    def __new__(cls, *vectors: object) -> Expr:
        return field(product(*as_pair(vectors[0] if len(vectors) == 1 else vectors)))

    @staticmethod
    def name_of(label: Product) -> str:
        return f"sigma{vectors_of(label)}"

    @staticmethod
    def degree_of(label: Product) -> int:
        return 2

    @staticmethod
    def multidegree_of(label: Product, d: int) -> Word:
        return tuple(map(vectors_of(label).count, range(1, d + 1)))

    @staticmethod
    def dimension(labels: Iterable[Product], d: int | None) -> int | None:
        highest = max(labels, key=lambda label: vectors_of(label)[1])
        _, needed = vectors_of(highest)
        if d is not None and needed > d:
            raise ValueError(f"{field(highest)} needs {needed} vectors, but d = {d}")
        return d or needed

    @property
    def word(self) -> Word:  # type: ignore[override]
        return vectors_of(self.label)

    def _latex(self, printer: object) -> str:
        return rf"\sigma_{{{self.word[0]},{self.word[1]}}}"

    def _mcode(self, printer: object) -> str:
        return f"sigma[{self.word[0]}, {self.word[1]}]"
