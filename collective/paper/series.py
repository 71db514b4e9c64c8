"""Section 3 and appendix A: the Molien series."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator

import sympy
from sympy.combinatorics import Permutation

from collective.algebra.fields import phi
from collective.algebra.words import subtract, words_in
from collective.dynamics.relations import vanishes
from collective.invariants.molien import molien
from collective.invariants.ring import hironaka
from collective.models.particles.counting import multisets
from collective.models.particles.series import top_degree
from collective.paper import printed
from collective.paper.finding import Finding, whether
from collective.thermal.inversion import temperature_inversion

_SIZES = [(N, d) for N in range(1, 7) for d in range(1, 5)]
_SCOPE = "(N, d) with N = 1..6, d = 1..4"


def _counts_states(N: int, d: int) -> bool:
    series = molien(N, d)
    return all(series.dimension(m) == len(list(multisets(m, 0, N))) for m in words_in((3,) * d))


def _is_generated(N: int, trace: phi) -> bool:
    reduced = hironaka(N, 2).reduce(trace).as_expr()
    return vanishes(trace - reduced, N) and all(sum(x.word) <= N for x in reduced.atoms(phi))


def _is_refined_palindrome(N: int, d: int) -> bool:
    numerator, top = molien(N, d).numerator, (top_degree(N),) * d
    return numerator == {subtract(top, m): count for m, count in numerator.items()}


def _determinant_identity(images: tuple[int, ...]) -> bool:
    n, t = len(images), sympy.Symbol("t")
    matrix = sympy.eye(n).permute(images)
    sign = Permutation(images).signature()
    left, right = (t * sympy.eye(n) - matrix).det(), (sympy.eye(n) - t * matrix.T).det()
    return bool(matrix.det() == sign and sympy.expand(left - sign * (-1) ** n * right) == 0)


def _footnote() -> Finding:
    series = molien(3, 2)
    inverted = series.as_expr().subs({t: 1 / t for t in series.variables}, simultaneous=True)
    ratio = sympy.factor(inverted / series.as_expr())
    claim = "Footnote: Z(t) = (t_1 ... t_d)^(N/2) Z~(1/t)."
    found = f"At N = 3, d = 2 the right side is {ratio} times Z. The appendix has it right: Z~(t)."
    return Finding("3.2", claim, ratio == 1, found)


def _character_integral() -> Finding:
    r = sympy.Symbol("r", positive=True)
    values = [sympy.integrate(r**n * sympy.exp(-r), (r, 0, sympy.oo)) for n in range(5)]
    found = (
        f"For the trivial representation each character is 1, but the integral gives {values} "
        "at n = 0..4. A factor 1/n! is missing; the Molien formula that follows has it."
    )
    claim = "The character of sym^n R is the Gaussian integral of (y R(sigma) ybar)^n."
    return Finding("A.2", claim, set(values) == {1}, found)


def _last_label() -> Finding:
    series = molien(4, 2)
    ratio = sympy.cancel(series.as_expr(ground_state=True) / series.as_expr())
    claim = "The last formula, with the factor (t_1 t_2)^2, is Z~ at N = 4."
    return Finding("A.4", claim, ratio == 1, f"It is Z, which is {ratio} times Z~.")


def findings() -> Iterator[Finding]:
    longer = [(N, phi(a, N + 1 - a)) for N in range(1, 6) for a in range(N + 2)]
    claim = "Traces of degree at most N generate the invariants, over the dN primaries."
    scope = "every trace of degree N + 1 at N = 1..5, d = 2, by reducing it"
    yield whether("3.1", claim, scope, {case: _is_generated(*case) for case in longer})
    scope = "N = 1..4, d = 2, 3 and up to 3 in each coordinate, against a listing of the states"
    holds = {(N, d): _counts_states(N, d) for N in range(1, 5) for d in (2, 3)}
    yield whether("3.1", "The generating function counts the invariants.", scope, holds)
    numerators = {size: molien(*size).numerator for size in _SIZES}
    claim = "The recursion gives the numerator of appendix A's sum over S_N."
    holds = {size: molien(*size, method="classes").numerator == numerators[size] for size in _SIZES}
    yield whether("3.1", claim, _SCOPE, holds)
    totals = {size: sum(numerator.values()) for size, numerator in numerators.items()}
    holds = {(N, d): totals[N, d] == math.factorial(N) ** (d - 1) for N, d in _SIZES}
    yield whether("3.1", "There are (N!)^(d-1) secondaries.", _SCOPE, holds)
    claim = "For even d the numerator is palindromic, with top degree N(N-1)/2 in each variable."
    holds = {(N, d): _is_refined_palindrome(N, d) for N, d in _SIZES if d % 2 == 0}
    yield whether("3.2", claim, "N = 1..6, d = 2, 4", holds)
    yield _footnote()
    claim = "det(sigma) is the sign, and det(t - sigma) = (-1)^(parity + n) det(1 - t/sigma)."
    permutations = [p for n in (3, 4) for p in itertools.permutations(range(n))]
    obeys = {p: _determinant_identity(p) for p in permutations}
    yield whether("A.1", claim, "all of S_3 and S_4", obeys)
    yield _character_integral()
    holds = {(N, d): temperature_inversion(N, d).is_symmetric == (d % 2 == 0) for N, d in _SIZES}
    yield whether("A.3", "Z(1/x) = Z(x) for even d, and not for odd d.", _SCOPE, holds)
    scope = "(N, d) with N = 2..4, d = 1, 3 (at d = 1 the numerator is 1)"
    holds = {(N, d): not molien(N, d).is_palindromic for N in (2, 3, 4) for d in (1, 3)}
    yield whether("A.3", "For odd d the numerator is not palindromic.", scope, holds)
    for (N, d), terms in printed.NUMERATORS.items():
        agrees = numerators[N, d] == Counter(map(printed.digits, terms.split()))
        yield whether("A.4", f"The numerator for N = {N}, d = {d}.", "every term", {(N, d): agrees})
    yield _last_label()
