"""Reductions to the basis, and the limit on their size."""

from collections.abc import Iterable

from collective.algebra.polynomial import MAX_TERMS, Polynomial, rational_parts
from collective.algebra.words import Word, Words, degree_of, is_mixed, multidegree_of
from collective.engine.rings.normal_forms import gathered
from collective.models.particles.counting import bounded_count
from collective.models.particles.secondaries.rewriting import Rewriter, rewriting_box
from collective.models.particles.secondaries.search import Search
from collective.models.particles.series import secondary_counts, top_degree
from collective.support.limits import require_at_most

MAX_REDUCTION_DEGREE = 1000
MAX_REDUCTION_WORK = 5 * 10**7


class ParticleReducer:
    """Reduces polynomials over the secondaries of a search."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._rewriters: dict[int, Rewriter] = {}
        self._affordable: set[tuple[Word, Word, int]] = set()

    def require_affordable(self, monomials: Iterable[Words], results: int = 1) -> None:
        """Refuse up front if `results` reductions of this size could not finish."""
        N, d = self._search.N, self._search.d
        for words in monomials:
            # Primaries are only carried along, and so is a mixed part below the first relation.
            mixed_is_stable = degree_of(tuple(filter(is_mixed, words))) <= N
            active = tuple(w for w in words if (not mixed_is_stable if is_mixed(w) else sum(w) > N))
            box = rewriting_box(N, d, words)
            self.require_within_reach(multidegree_of(active, d), box, results)

    def require_within_reach(self, total: Word, box: Word | None = None, results: int = 1) -> None:
        """The same, for results of multidegree `total` that need the rules up to `box`."""
        N, box = self._search.N, box or total
        if (total, box, results) in self._affordable:
            return
        work = f"the reduction at multidegree {total} for N = {N}"
        require_at_most(sum(total), MAX_REDUCTION_DEGREE, work, "as its degree")
        require_at_most(bounded_count(N, total, MAX_TERMS), MAX_TERMS, work, "terms or more")
        secondaries = secondary_counts(N, tuple(min(side, top_degree(N)) for side in box))
        steps = bounded_count(N, box, MAX_TERMS) * max(results, sum(secondaries.values()))
        require_at_most(steps, MAX_REDUCTION_WORK, work, "terms times secondaries")
        self._affordable.add((total, box, results))

    def components(self, polynomial: Polynomial) -> dict[Words, Polynomial]:
        """{secondary: coefficient}, without zero entries."""
        self.require_affordable(polynomial)
        d = self._search.d
        highest = max((max(multidegree_of(words, d)) for words in polynomial), default=0)
        # At N = 1000, polynomials in all the primaries would be needlessly wide.
        reach = min(self._search.N, max(32, 1 << highest.bit_length()))
        if reach not in self._rewriters:
            self._rewriters[reach] = Rewriter(self._search, reach)
        rewriter = self._rewriters[reach]
        written = rewriter.primaries.as_polynomial
        parts = (
            (constant, {s: written(c) for s, c in rewriter.form(part).items()})
            for constant, part in rational_parts(polynomial).items()
        )
        return gathered(parts, d)
