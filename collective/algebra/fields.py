"""The fields and the number N, as SymPy atoms."""

import math
from collections.abc import Iterable
from typing import Any, ClassVar, SupportsIndex, TypeAlias

import flint
import sympy

from collective.algebra.factors import Factors, Label
from collective.algebra.words import Word, as_word, common_dimension, field_name, multidegree_of
from collective.support.arguments import particles

Expr: TypeAlias = sympy.Expr

N = sympy.Symbol("N")

_kinds: dict[type, type["Field"]] = {}
_fields: dict[Label, Expr] = {}


class Field(sympy.Symbol):  # type: ignore[misc]
    """A collective field. Each kind has its own type of label, and states a few facts about it."""

    __slots__ = ("label",)
    label: Label
    word: Word
    plural: ClassVar[str] = "fields"

    def __init_subclass__(cls, label_type: type | None = None) -> None:
        super().__init_subclass__()
        if label_type is not None:
            _kinds[label_type] = cls

    @classmethod
    def atom_of(cls, label: Label) -> Expr:
        facts = {"real": True} if cls.conjugate_of(label) == label else {"complex": True}
        return sympy.Symbol.__xnew__(cls, cls.name_of(label), **facts)

    @classmethod
    def owns(cls, label: Label) -> bool:
        return kind_of(label) is cls

    @staticmethod
    def name_of(label: Label) -> str:
        raise NotImplementedError

    @staticmethod
    def degree_of(label: Label) -> int:
        raise NotImplementedError

    @staticmethod
    def multidegree_of(label: Label, d: int) -> Word:
        raise NotImplementedError

    @staticmethod
    def dimension(labels: Iterable[Label], d: int | None) -> int | None:
        """The d of these fields, which must go with the given one; None if nothing tells."""
        raise NotImplementedError

    @staticmethod
    def spelled_by(name: str) -> Label | None:
        """The field that a user may have meant by a plain symbol of this name."""
        return None

    @staticmethod
    def conjugate_of(label: Label) -> Label:
        return label

    def _eval_conjugate(self) -> Expr:
        return field(self.conjugate_of(self.label))

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        kind = kind_of(self.label)  # the class of an odd loop is not public
        return super().__reduce_ex__(protocol) if type(self) is kind else (kind, self.word)

    def __getnewargs_ex__(self) -> tuple[Word, dict[str, object]]:
        return self.word, {}

    def _hashable_content(self) -> tuple[Label]:
        return (self.label,)

    def sort_key(self, order: object = None) -> tuple[object, ...]:
        # After plain symbols, and by degree rather than by spelling.
        key = (self.degree, self.sorting_word)
        return (2, 0, "Symbol"), (2, key), sympy.S.One.sort_key(), sympy.S.One

    @property
    def sorting_word(self) -> Word:
        return self.word

    @property
    def factors(self) -> Factors:
        return (self.label,)

    @property
    def words(self) -> tuple[Word]:
        return (self.word,)

    @property
    def degree(self) -> int:
        return self.degree_of(self.label)

    @property
    def multidegree(self) -> Word:
        return self.multidegree_of(self.label, self.dimension(self.factors, None) or 1)

    @property
    def identifier(self) -> str:
        """The name of its variable in a program, such as phi_2_1."""
        return "_".join([kind_of(self.label).__name__, *map(str, self.word)])

    def _sympyrepr(self, printer: object) -> str:
        # SymPy evaluates an srepr among its own names, where a bare phi is an unknown function.
        name = kind_of(self.label).__name__
        return f"__import__('collective').{name}({', '.join(map(repr, self.word))})"

    def _ccode(self, printer: object) -> str:
        return self.identifier

    _cxxcode = _fcode = _octave = _julia = _rust_code = _rcode = _javascript = _ccode
    _maple = _glsl = _pythoncode = _ccode


class phi(Field, label_type=tuple):
    """The collective field φ(n1, …, nd) = Σ_i (x_i^1)^n1 ⋯ (x_i^d)^nd, a real SymPy atom.

    φ(0, …, 0) is the particle number `N`.

    >>> import collective as cf
    >>> (cf.phi(2, 1) ** 3).diff(cf.phi(2, 1)), cf.phi(0, 0), cf.phi(2, 1).word
    (3*phi(2, 1)**2, N, (2, 1))
    """

    __slots__ = ()

    def __new__(cls, *indices: object) -> Expr:
        return field(as_word(indices[0] if len(indices) == 1 else indices, name="phi"))

    @staticmethod
    def name_of(label: Word) -> str:
        return field_name(label)

    @staticmethod
    def dimension(labels: Iterable[Word], d: int | None) -> int | None:
        return common_dimension(labels, d)

    @staticmethod
    def degree_of(label: Word) -> int:
        return sum(label)

    @staticmethod
    def multidegree_of(label: Word, d: int) -> Word:
        return label

    @property
    def word(self) -> Word:  # type: ignore[override]
        return tuple(self.label)

    def _latex(self, printer: object) -> str:
        return rf"\phi({','.join(map(str, self.word))})"

    def _mcode(self, printer: object) -> str:
        return f"phi[{', '.join(map(str, self.word))}]"


def kind_of(label: Label) -> type[Field]:
    return _kinds[type(label)]


def common_kind(labels: Iterable[Label]) -> type[Field] | None:
    examples = {type(label): label for label in labels}
    if len(examples) > 1:
        first, second, *_ = map(field, examples.values())
        raise ValueError(f"{first} and {second} belong to different models, which cannot mix")
    return next(map(kind_of, examples.values()), None)


def dimension_of(labels: Iterable[Label], d: int | None = None) -> int | None:
    kind = common_kind(labels := set(labels))
    return d if kind is None else kind.dimension(labels, d)


def total_degree(factors: Factors) -> int:
    return sum(map(kind_of(factors[0]).degree_of, factors)) if factors else 0


def total_multidegree(factors: Factors, d: int) -> Word:
    return multidegree_of(tuple(kind_of(f).multidegree_of(f, d) for f in factors), d)


def field(label: Label) -> Expr:
    """The atom of a label that needs no checking; a label of degree 0 gives N."""
    if label not in _fields:
        kind = kind_of(label)
        if not kind.degree_of(label):
            return N
        atom = kind.atom_of(label)
        atom.label = label
        _fields[label] = atom
    return _fields[label]


def optional_particles(value: SupportsIndex | None) -> int | None:
    """The number N, where None or a symbol named N leaves it symbolic."""
    if value is None or (isinstance(value, sympy.Symbol) and str(value) == "N"):
        return None
    return particles(value)


def particle_symbol(value: int | None) -> int | Expr:
    return N if value is None else value


def unused_indices(taken: int, total: int) -> Expr:
    """(N − taken)(N − taken − 1)⋯(N − total + 1), expanded: the ways to pick further indices."""
    linear_factors = (flint.fmpz_poly([-n, 1]) for n in range(taken, total))
    product = math.prod(linear_factors, start=flint.fmpz_poly([1]))
    return sympy.Add(*(int(c) * N**power for power, c in enumerate(product.coeffs())))
