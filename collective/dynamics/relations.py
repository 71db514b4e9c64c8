"""Trace relations, and the exact test of whether a polynomial vanishes at finite N."""

from typing import SupportsIndex

from collective.algebra.building import to_expr
from collective.algebra.fields import Expr, Field, optional_particles
from collective.algebra.loops import tr
from collective.algebra.polynomial import as_sympy
from collective.algebra.words import WordLike, Words, as_word
from collective.engine.relations import GammaBasis, Relations
from collective.models.reading import read
from collective.models.table import able, model_for
from collective.notation.reading import ExprLike
from collective.support.arguments import particles
from collective.support.display import Formulas


def trace_relation(*words: WordLike | str, model: str | None = None) -> Expr:
    """Γ(w1, …, wk) = Σ_σ sign(σ) Π_cycles (the field of the cycle's words), zero for N < k.

    For particles that is the sum of x^w1 ⋯ x^wk over distinct ones, and a word is a tuple, or an
    integer for d = 1. For matrices a word is text such as "XY". For vectors it is a pair (a, b),
    and Γ is the minor det σ(a_i, b_j). The leading term is the product of
    the words' fields.

    >>> import collective as cf
    >>> cf.trace_relation(1, 1, 1)
    phi(1)**3 - 3*phi(1)*phi(2) + 2*phi(3)
    >>> cf.trace_relation((1, 0), (0, 1))
    phi(0, 1)*phi(1, 0) - phi(1, 1)
    >>> cf.trace_relation("XY", "Y")
    tr(Y)*tr(X Y) - tr(X Y^2)
    """
    atoms = [tr(word) if isinstance(word, str) else word for word in words]
    chosen = model_for(model, (atom.label for atom in atoms if isinstance(atom, Field)))
    return to_expr(able(chosen, Relations).relation(words))


def trace_relations(
    N: SupportsIndex, multidegree: WordLike, *, model: str | None = None
) -> list[Expr]:
    """A basis of the relations of this multidegree, made of Γ's of more than N words.

    Matrices of O(N) and Sp(N) have further relations. There each rewrites one product of loops.

    >>> import collective as cf
    >>> cf.trace_relations(1, 3)
    [phi(1)*phi(2) - phi(3), phi(1)**3 - 3*phi(1)*phi(2) + 2*phi(3)]
    """
    chosen = able(model_for(model, N=(count := particles(N))), Relations)
    found = chosen.relations(count, as_word(multidegree, name="the multidegree"))
    return Formulas(to_expr(relation.polynomial) for relation in found)


def vanishes(expr: ExprLike, N: SupportsIndex, *, model: str | None = None) -> bool:
    """Whether the polynomial is zero at this N. Both answers are proved.

    >>> import collective as cf
    >>> [cf.vanishes("phi(1)^2 - phi(2)", N) for N in (1, 2)]
    [True, False]
    """
    count = particles(N)
    chosen, [polynomial], _ = read([expr], model, count)
    return chosen.vanishes(polynomial, count)


def gamma_expansion(
    expr: ExprLike, N: SupportsIndex | None = None, *, model: str | None = None
) -> dict[Words, Expr]:
    """The c in expr = Σ c[words]·Γ(words). With N, the Γ that vanish there are left out.

    >>> import collective as cf
    >>> cf.gamma_expansion("phi(1)^2")
    {((2,),): 1, ((1,), (1,)): 1}
    """
    count = optional_particles(N)
    chosen, [polynomial], _ = read([expr], model, count)
    components = able(chosen, GammaBasis).gamma_components(polynomial, count)
    labels = sorted(components, key=lambda words: (len(words), words))
    return {words: as_sympy(components[words]) for words in labels}
