"""Sections 1, 4 and 6 and appendix B: the algorithm and its lists."""

from collections.abc import Iterator

import sympy

from collective.algebra.building import monomial_expr
from collective.algebra.fields import phi
from collective.algebra.words import fits
from collective.dynamics.relations import vanishes
from collective.invariants.molien import molien
from collective.invariants.ring import hironaka
from collective.invariants.verification import verify_secondaries
from collective.models.particles.counting import multisets
from collective.models.particles.secondaries.nullspace import null_relations, rank_test
from collective.notation.parsing import parse
from collective.paper import printed
from collective.paper.finding import Finding, over_cases, whether


def _reducibility() -> Finding:
    ring = hironaka(4, 2)
    cutoffs = ring.cutoffs()
    claim = "Beyond a cutoff q, the powers of a secondary reduce to lower ones over the primaries."
    reduced = {s: ring.reduce(s ** (q + 1)) for s, q in cutoffs.items()}
    holds = {s: not any(c.is_number for c in terms.values()) for s, terms in reduced.items()}
    return whether("1", claim, f"N = 4, d = 2, where the cutoffs are {cutoffs}", holds)


def _relation_of_degree_four() -> Finding:
    given = parse(printed.RELATION_N3)
    [relation] = null_relations(map(monomial_expr, multisets((2, 2), 1, 4)), 3)
    scaled = sympy.expand(relation.expr * given.coeff(phi(2, 2)) / relation.expr.coeff(phi(2, 2)))
    found = f"The null vector is the printed relation plus {sympy.expand(scaled - given)}."
    return Finding("4.1", "The N = 3 relation of degree (2,2).", vanishes(given, 3), found)


def _standard_monomials(N: int) -> bool:
    """SymPy's own Gröbner engine must find the secondaries independent, and nothing beyond."""
    ring = hironaka(N, 2)
    variables = [s.as_expr() for s in ring.irreducibles]
    ideal = sympy.groebner(ring.coinvariant_relations(), *variables, order="grevlex", domain="QQ")

    def rank(monomials: list[sympy.Expr]) -> int:
        forms = [sympy.Poly(ideal.reduce(m)[1], *variables).as_dict() for m in monomials]
        terms = {term for form in forms for term in form}
        return int(sympy.Matrix([[form.get(term, 0) for term in terms] for form in forms]).rank())

    basis = [s.as_expr() for s in ring.secondaries]
    return rank(basis) == len(basis) == rank(basis + [v * s for v in variables for s in basis])


def _surjectivity() -> Finding:
    """Polynomials in the irreducibles of multidegree (1, 0) would have to reach φ(1,0)."""
    ring, target = hironaka(3, 2), (1, 0)
    reached = [s for s in ring.irreducibles if fits(s.multidegree, target)]
    invariants = molien(3, 2).dimension(target)
    found = (
        f"At N = 3, d = 2 they span {len(reached)} of the {invariants} dimensions of multidegree "
        f"{target}: the primaries are missed. The map is onto the coinvariant algebra only, "
        "which is all that the proof needs."
    )
    claim = "The map from the polynomials in the irreducible secondaries to A is surjective."
    return Finding("6", claim, len(reached) >= invariants, found)


def _list(N: int) -> Finding:
    verdict = verify_secondaries(N, 2, given := printed.secondaries(N))
    found = "Proved at the roots of unity."
    if not verdict:
        found = f"They span {len(given) - verdict.defect} dimensions modulo the primaries."
    if verdict.relations:
        found += f" For example, {verdict.relations[0]} lies in the ideal of the primaries."
    claim = f"The {len(given)} secondaries listed for N = {N} are a basis."
    return Finding(f"B.{N - 2}", claim, verdict.is_basis, found)


def _rank_table(N: int) -> Finding:
    faults: dict[object, object] = {}
    for multidegree, size in printed.RANK_TABLES[N].items():
        test = rank_test(N, printed.secondaries(N), multidegree)
        if (test.operators, test.rank) != (size, size):
            faults[multidegree] = f"rank {test.rank} of {test.operators}"
    scope = f"all {len(printed.RANK_TABLES[N])} rows, with the paper's own list"
    return over_cases(f"B.{N - 2}", f"The table of ranks for N = {N}.", scope, faults)


def findings() -> Iterator[Finding]:
    yield _reducibility()
    given = parse(printed.RELATION_N2)
    relations = null_relations([term.as_coeff_Mul()[1] for term in given.args], 2)
    claim = "The N = 2 relation of degree (2,1) is the null vector of its four terms."
    is_null = len(relations) == 1 and vanishes(given, 2)
    yield whether("4", claim, "the exact null space", {2: is_null})
    steps = {(1, 1): (2, 2), (2, 1): (4, 4), (1, 2): (4, 4), (2, 2): (9, 8)}
    invariants = {m: [monomial_expr(words) for words in multisets(m, 1, 4)] for m in steps}
    claim = "At N = 3, M(1,1), M(2,1) and M(1,2) have full rank, and M(2,2) has rank 8 of 9."
    ranks = {m: (len(e), len(e) - len(null_relations(e, 3))) for m, e in invariants.items()}
    yield whether("4.1", claim, "the exact null spaces", {m: ranks[m] == steps[m] for m in ranks})
    yield _relation_of_degree_four()
    claim = "The null space algorithm gives the lists for N = 3 and 4."
    lists = {N: {s.words for s in hironaka(N, 2, method="nullspace").secondaries} for N in (3, 4)}
    agrees = {N: lists[N] == {tuple(sorted(w)) for w in printed.secondaries(N)} for N in lists}
    yield whether("4.1", claim, "both, member by member", agrees)
    ring = hironaka(3, 2)
    claim = "At N = 3, degree 5 has no secondary and degree 6 has one, of bidegree (3,3)."
    bidegrees = [(a, n - a) for n in (5, 6) for a in range(n + 1)]
    is_right = {m: len(ring.secondaries_at(m)) == (m == (3, 3)) for m in bidegrees}
    yield whether("4.1", claim, "every bidegree", is_right)
    swapped = [*ring.secondaries[:-1], "phi(2,1) phi(1,2)"]
    claim = "At N = 3, (2,1)(1,2) may replace (1,1)^3."
    yield whether("4.1", claim, "the whole list", {3: verify_secondaries(3, 2, swapped)})
    claim = "The secondaries can be chosen as standard monomials in the irreducible ones."
    scope = "N = 3, 4 and d = 2, with SymPy's Groebner bases"
    yield whether("6", claim, scope, {N: _standard_monomials(N) for N in (3, 4)})
    yield _surjectivity()
    for N in printed.RANK_TABLES:
        yield _list(N)
        yield _rank_table(N)
