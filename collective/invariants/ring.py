"""The ring of invariants with its Hironaka decomposition."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, SupportsIndex

import sympy

from collective.algebra.building import to_expr
from collective.algebra.factors import Factors, merged
from collective.algebra.fields import Expr, field, total_multidegree
from collective.algebra.monomial import Monomial
from collective.algebra.polynomial import Polynomial, as_sympy, combine, multiply
from collective.algebra.reduction import Reduction
from collective.algebra.words import WordLike, as_word, graded
from collective.engine.ring import Decomposing, Decomposition, Towers
from collective.models.reading import read
from collective.models.table import able, model_for
from collective.notation.reading import ExprLike, read_monomial
from collective.storage.rings import SavedRing, write_ring
from collective.support.arguments import dimensions, particles
from collective.support.display import Listing, brief
from collective.support.files import PathLike, require_writable
from collective.support.limits import MemoryLimit
from collective.support.parallel import Workers
from collective.support.progress import tracked
from collective.support.public import call
from collective.support.resources import Resources
from collective.support.table import Summarised

METHODS = ("roots", "nullspace")


class InvariantRing(Summarised):
    """The invariants, ⊕_γ Q[primaries]·S_γ. Made by `hironaka` or `load`.

    >>> import collective as cf
    >>> cf.hironaka(9, 2)
    InvariantRing(N=9, d=2, primaries=18, secondaries=362880)
    """

    def __init__(self, search: Decomposition) -> None:
        self.N, self.d, self.model = search.N, search.d, search.model
        self._parts = search

    def __reduce__(self) -> tuple[object, ...]:
        parts = self._parts
        options = {"method": parts.method, "memory_limit": parts.resources.memory_limit}
        made = call(hironaka, self.N, self.d, model=self.model, **options)
        return *made, (parts.progress_made(),)

    def __setstate__(self, state: tuple[object]) -> None:
        self._parts.resume(*state)

    def _exported(self) -> object:
        return {"primaries": self.primaries, "secondaries": self.secondaries}

    def _facts(self) -> dict[str, object]:
        model = {} if self.model == model_for(None).name else {"model": self.model}
        sizes = dict(zip(("primaries", "secondaries"), self._parts.sizes(), strict=True))
        return {"N": self.N, "d": self.d, **model, **sizes}

    def _monomial(self, factors: Factors) -> Any:
        return Monomial(factors, total_multidegree(factors, self.d))

    @property
    def primaries(self) -> tuple[Expr, ...]:
        """A system of parameters; for bosons φ(n·e_a), with n = 1, …, N.

        >>> import collective as cf
        >>> cf.hironaka(2, 2).primaries
        (phi(1, 0), phi(0, 1), phi(2, 0), phi(0, 2))
        """
        return Listing(map(to_expr, self._parts.primaries()))

    @cached_property
    def secondaries(self) -> tuple[Monomial, ...]:
        """All secondaries: by degree, then multidegree, then the monomial order.

        >>> import collective as cf
        >>> cf.hironaka(3, 2).secondaries
        (1, phi(1, 1), phi(1, 2), phi(2, 1), phi(1, 1)**2, phi(1, 1)**3)
        """
        known = self._parts.secondaries()
        return Listing(Monomial(f, m) for m in sorted(known, key=graded) for f in known[m])

    def secondaries_at(self, multidegree: WordLike) -> tuple[Monomial, ...]:
        """The secondaries of one multidegree; only those up to it are computed.

        >>> import collective as cf
        >>> cf.hironaka(30, 2).secondaries_at((2, 2))
        (phi(1, 1)**2, phi(2, 2))
        """
        target = as_word(multidegree, self.d, "the multidegree")
        return Listing(Monomial(f, target) for f in self._parts.secondaries_at(target))

    @property
    def irreducibles(self) -> tuple[Monomial, ...]:
        """The secondaries that are single fields: for bosons all mixed φ(w) up to degree N.

        >>> import collective as cf
        >>> cf.hironaka(3, 2).irreducibles
        (phi(1, 1), phi(1, 2), phi(2, 1))
        """
        return Listing(map(field, self._parts.irreducibles()))

    @property
    def generators(self) -> tuple[Expr, ...]:
        """A least set of fields that generates all invariants, by degree.

        >>> import collective as cf
        >>> cf.hironaka(2, 2).generators
        (phi(0, 1), phi(1, 0), phi(0, 2), phi(1, 1), phi(2, 0))
        """
        return Listing(map(field, self._parts.generators()))

    @cached_property
    def jacobian(self) -> Expr:
        """The J with Σ_j ∂_j(Ω_ij J) = ω_i J in the primaries, up to a constant.

        For bosons it is Π_a D_a^(−1/2), where D_a is the discriminant of coordinate a.

        >>> import collective as cf
        >>> cf.hironaka(2, 1).jacobian
        1/sqrt(-phi(1)**2 + 2*phi(2))
        """
        factors, exponent = self._parts.jacobian()
        return sympy.Mul(*(to_expr(D) ** as_sympy(sign * exponent) for D, _, sign in factors))

    @cached_property
    def effective_potential(self) -> Expr:
        """V_eff = −½ √J·Δ(1/√J), with which H on √J·ψ is −½ ∂_i Ω_ij ∂_j + V + V_eff.

        >>> import collective as cf
        >>> cf.hironaka(2, 1).effective_potential
        1/(4*(-phi(1)**2 + 2*phi(2)))
        """
        factors, exponent = self._parts.jacobian()
        weight = as_sympy(exponent**2 / 2)
        return sympy.Add(*(sympy.Mul(weight, to_expr(S), 1 / to_expr(D)) for D, S, _ in factors))

    def _read(self, expr: ExprLike) -> Polynomial:
        return read([expr], self.model, self.N, self.d).polynomials[0]

    def _reduce(self, polynomial: Polynomial) -> Reduction:
        components = self._parts.components(polynomial).items()
        return Reduction((self._monomial(factors), to_expr(c)) for factors, c in components)

    def reduce(self, expr: ExprLike) -> Reduction:
        """The unique f with expr = Σ f[secondary]·secondary at this N.

        >>> import collective as cf
        >>> cf.hironaka(2, 2).reduce("phi(2,1)")
        (-phi(0, 1)*phi(1, 0)**2/2 + phi(0, 1)*phi(2, 0)/2) + phi(1, 0)*phi(1, 1)
        """
        return self._reduce(self._read(expr))

    def relation(self, expr: ExprLike) -> Expr:
        """expr minus its reduction, expanded: the trace relation that makes expr redundant.

        >>> import collective as cf
        >>> 2 * cf.hironaka(2, 1).relation("phi(3)")
        phi(1)**3 - 3*phi(1)*phi(2) + 2*phi(3)
        """
        polynomial = self._read(expr)
        parts = self._parts.components(polynomial).items()
        reduced = {merged(s, f): c for s, coefficient in parts for f, c in coefficient.items()}
        return to_expr(combine((1, polynomial), (-1, reduced)))

    def _read_secondary(self, value: ExprLike) -> Factors:
        is_word_list = isinstance(value, list | tuple)
        polynomial: Polynomial = (
            {read_monomial(value, self.N, self.d): 1} if is_word_list else self._read(value)
        )
        if list(polynomial.values()) == [1]:
            [words] = polynomial
            if words in self._parts.secondaries_at(total_multidegree(words, self.d)):
                return words
        raise ValueError(
            f"{brief(to_expr(polynomial))} is not a secondary for N = {self.N}, d = {self.d}; "
            "reduce takes any polynomial"
        )

    def structure_constants(self, a: ExprLike, b: ExprLike) -> Reduction:
        """The f_ab^c in S_a·S_b = Σ_c f_ab^c(primaries)·S_c, for two secondaries.

        >>> import collective as cf
        >>> cf.hironaka(2, 2).structure_constants("phi(1,1)", "phi(1,1)")[cf.phi(1, 1)]
        phi(0, 1)*phi(1, 0)
        """
        return self._reduce({merged(self._read_secondary(a), self._read_secondary(b)): 1})

    def structure_table(self) -> dict[tuple[Monomial, Monomial], Reduction]:
        """{(a, b): structure_constants(a, b)} for all ordered pairs of secondaries.

        >>> import collective as cf
        >>> len(cf.hironaka(3, 2).structure_table())
        36
        """
        self._parts.require_products(None)
        basis = self.secondaries
        pairs = {(a, b): merged(a.factors, b.factors) for a in basis for b in basis}
        products = list(dict.fromkeys(pairs.values()))
        reduced = dict(zip(products, self._reduce_all([{f: 1} for f in products]), strict=True))
        return {pair: Reduction(reduced[factors].items()) for pair, factors in pairs.items()}

    def multiplication_matrix(self, expr: ExprLike) -> Expr:
        """The SymPy matrix M with expr·S_j = Σ_i M[i, j]·S_i, in the order of `secondaries`.

        >>> import collective as cf
        >>> cf.hironaka(2, 2).multiplication_matrix("phi(1,1)").trace()
        phi(0, 1)*phi(1, 0)
        """
        polynomial = self._read(expr)
        self._parts.require_products(polynomial)
        columns = self._reduce_all([multiply(polynomial, {s.factors: 1}) for s in self.secondaries])
        return sympy.Matrix([[column.get(s, 0) for column in columns] for s in self.secondaries])

    def _reduce_all(self, polynomials: list[Polynomial]) -> list[Reduction]:
        return [self._reduce(p) for p in tracked(polynomials, "reducing")]

    def cutoffs(self) -> dict[Monomial, int]:
        """{irreducible s: q}, where s^q is its highest power that is not zero modulo the primaries.

        >>> import collective as cf
        >>> cf.hironaka(3, 2).cutoffs()
        {phi(1, 1): 3, phi(1, 2): 1, phi(2, 1): 1}
        """
        return {field(label): q for label, q in self._parts.cutoffs().items()}

    def coinvariant_relations(self) -> tuple[Expr, ...]:
        """The reduced Gröbner basis of the relations among the irreducibles modulo the primaries.

        The order is graded reverse lexicographic, with the irreducibles weighted by degree and
        φ(1,1) the smallest. The secondaries are the standard monomials.

        >>> import collective as cf
        >>> cf.hironaka(2, 2).coinvariant_relations()
        (phi(1, 1)**2,)
        """
        return Listing(map(to_expr, self._parts.groebner_basis()))

    def towers(self) -> tuple[Any, ...]:
        """The towers base·φ(1,1)^k at d = 2, which together hold each secondary once.

        >>> import collective as cf
        >>> [(tower.base, tower.length) for tower in cf.hironaka(3, 2).towers()]
        [(1, 4), (phi(1, 2), 1), (phi(2, 1), 1)]
        """
        return Listing(with_towers(self._parts).towers())

    def tower_relation(self, tower: Any) -> Expr:
        """The proved relation φ(1,1)^length·(base − …) ≡ 0, modulo the primaries, that ends it.

        For a tower shorter than the paper's rule, it shows that no basis obeys the rule.

        >>> import collective as cf
        >>> ring = cf.hironaka(3, 2)
        >>> ring.tower_relation(ring.towers()[1])
        phi(1, 1)*phi(1, 2)
        """
        if tower not in self.towers():
            raise ValueError(f"{tower} is not one of this ring's towers()")
        return to_expr(with_towers(self._parts).tower_relation(tower))

    def save(self, path: PathLike) -> None:
        """Write the secondaries as JSON, gzipped if the name ends in .gz; `load` reads them.

        The write is atomic. docs/file-format.md has the format, and `load` an example.
        """
        require_writable(path)
        ring = SavedRing(self.N, self.d, [s.factors for s in self.secondaries])
        if self.model != model_for(None).name:
            ring = ring._replace(model=self.model, primaries=self._parts.primaries())
        write_ring(ring, path)


def decomposition_of(
    N: int,
    d: int,
    model: str | None,
    primaries: Iterable[ExprLike] | None,
    resources: Resources,
    method: str = "roots",
) -> Decomposition:
    chosen, polynomials, _ = read(() if primaries is None else primaries, model, N, d)
    given = None if primaries is None else polynomials
    return able(chosen, Decomposing).decomposition(N, d, resources, method, given)


def with_towers(parts: Decomposition) -> Towers:
    if not isinstance(parts, Towers):
        raise ValueError(
            f"the model {parts.model} has no towers at d = {parts.d}; those are for bosons at d = 2"
        )
    return parts


def hironaka(
    N: SupportsIndex,
    d: SupportsIndex,
    *,
    method: str = "roots",
    executor: Workers = None,
    checkpoint: PathLike | None = None,
    memory_limit: MemoryLimit = None,
    model: str | None = None,
    primaries: Iterable[ExprLike] | None = None,
) -> InvariantRing:
    """The Hironaka decomposition ⊕_γ Q[primaries]·S_γ of the invariants, with a proved basis.

    `method` is "roots" (evaluation at roots of unity) or "nullspace" (the paper's, for small
    sizes); both give the same list. `executor` is a concurrent.futures.Executor or a Dask Client.
    `checkpoint` is a directory from which an interrupted run resumes. With either of these two,
    all secondaries are computed at once; otherwise each when it is first needed.
    `memory_limit`, in bytes or like "8GiB", replaces the memory that is found available.

    >>> import collective as cf
    >>> ring = cf.hironaka(4, 2)
    >>> ring, ring.secondaries[-1]
    (InvariantRing(N=4, d=2, primaries=8, secondaries=24), phi(1, 1)**6)
    """
    if method not in METHODS:
        raise ValueError(f"method must be 'roots' or 'nullspace', not {method!r}")
    resources = Resources.of(memory_limit, executor, checkpoint)
    parts = decomposition_of(particles(N), dimensions(d), model, primaries, resources, method)
    if resources != resources.local or primaries is not None:
        parts.secondaries()
    parts.resources = resources.local
    return InvariantRing(parts)


def restored_ring(saved: SavedRing, path: PathLike) -> InvariantRing:
    try:
        model = able(model_for(saved.model, N=saved.N), Decomposing)
        parts = model.decomposition(saved.N, saved.d, Resources(), "roots", saved.primaries)
        parts.restore(saved.secondaries)
    except ValueError as error:
        raise type(error)(f"{path} is wrong: {error}") from None
    return InvariantRing(parts)
