"""Wick's theorem for traces of operators, by the same joining and splitting as for loops.

An operator goes first to its Weyl symbol, which does not depend on any frequency. A product of
operators has the symbol f·exp((i/2)(∂_X ∂′_P − ∂_P ∂′_X))·g, and the normal-ordered symbol is
exp(Δ/4) of Weyl's, where Δ is the Laplacian in X and P together. A fermionic matrix stays
as ψ and ψ†, in normal order throughout: each ψ† is contracted with the ψ before it.

The factors of a term take their turns. Letters of turn 0 are those of f, the product so far, and
letters of turn 1 those of the next factor g.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import sympy

from collective.algebra.fields import Expr, N, total_degree
from collective.algebra.letters import Letter, Role, character_of, in_role, letter_of, letters_of
from collective.algebra.ordered import END, NORMAL, Written, as_spelled, is_plain, without_brackets
from collective.algebra.polynomial import Coefficient, Polynomial, combine, multiply
from collective.algebra.projection import Projection
from collective.algebra.signs import crossing_sign
from collective.algebra.spelling import Image, Spelling
from collective.engine.gaussian.laplacian import Laplacian
from collective.models.matrices.contractions import laplacian, with_itself
from collective.support.limits import require_at_most

MAX_LETTERS = 8  # in a term of ladder operators; the work grows as 4 to this power
MAX_PLAIN_LETTERS, MAX_PAIRINGS = 24, 50_000  # in a term of X and P alone
_ROOT = sympy.sqrt(2) / 2
# One letter with the brackets round it, or a whole normal-ordered product.
_FACTOR = re.compile(f"[{NORMAL}].*?[{END}]|[()]*[^(){NORMAL}][()]*|[()]+", re.DOTALL)


def _in_x_and_p(letter: Letter) -> Image:
    """A = (X + iP)/√2, unless the letter still waits for its turn."""
    if letter.role in (Role.FIELD, Role.MOMENTUM) or letter.is_odd or letter.turn > 1:
        return [(letter, 1)]
    i = sympy.I if letter.role == Role.LOWERING else -sympy.I
    return [(in_role(letter, Role.FIELD), _ROOT), (in_role(letter, Role.MOMENTUM), i * _ROOT)]


def _poisson_bracket(earlier: Letter, later: Letter) -> int:
    """{X, P} = 1."""
    if (earlier.turn, later.turn) != (0, 1) or earlier.number != later.number:
        return 0
    brackets = {(Role.FIELD, Role.MOMENTUM): 1, (Role.MOMENTUM, Role.FIELD): -1}
    return brackets.get((earlier.role, later.role), 0)


def _anticommutator(earlier: Letter, later: Letter) -> int:
    """{ψ, ψ†} = 1."""
    lowering = Letter(earlier.number, Role.LOWERING, is_odd=True)
    return earlier == lowering and later == lowering._replace(role=Role.RAISING, turn=1)


def _exponential(time: Coefficient, contracted: Laplacian, symbol: Polynomial) -> Polynomial:
    orders = [symbol]
    while orders[-1]:
        orders.append(combine((time / len(orders), contracted(orders[-1], None))))
    return combine(*((1, order) for order in orders))


def _loops(term: str, spelling: Spelling) -> Polynomial:
    """The product of its traces, without their order. An empty one is N."""
    words, opened, passed = [], [""], 1
    for character in term:
        if character == "(":
            opened.append("")
        elif character == ")":
            words.append(opened.pop())
            passed *= crossing_sign("".join(opened), words[-1])  # a trace within a trace moves out
        else:
            opened[-1] += character
    sign, loops = spelling.product(map(letters_of, filter(None, words)))
    return {loops: passed * sign * N ** words.count("")} if sign else {}


def _with_turns(factors: Sequence[str], projection: Projection) -> Polynomial:
    """Their product as commuting letters, each marked with the turn of its factor."""
    normal_products: Polynomial = {(): 1}
    spelling, others = projection.spelling, ""
    for turn, factor in enumerate(factors, start=1):

        def marked(letter: Letter, turn: int = turn) -> Letter:
            return letter._replace(turn=turn)

        if factor[0] == NORMAL:
            normal = spelling.substituted(_loops(factor[1:-1], spelling), _in_x_and_p)
            weyl = laplacian(projection, with_itself, True).complete(normal, None)
            in_front = combine((crossing_sign(others, factor), spelling.renamed(weyl, marked)))
            normal_products = multiply(normal_products, in_front)
        else:
            marks = (x if x in "()" else character_of(marked(letter_of(x))) for x in factor)
            others += "".join(marks)
    return multiply(normal_products, _loops(others, spelling))


def _require_short(term: str) -> None:
    letters, work = Counter(letters_of(without_brackets(term))), "a term of the operator"
    require_at_most(
        letters.total(), MAX_PLAIN_LETTERS if is_plain(term) else MAX_LETTERS, work, "letters"
    )
    pairs = (
        (n, letters[in_role(x, Role.FIELD)]) for x, n in letters.items() if x.role == Role.MOMENTUM
    )
    ways = (sum(math.comb(n, k) * math.perm(m, k) for k in range(n + 1)) for n, m in pairs)
    require_at_most(math.prod(ways), MAX_PAIRINGS, work, "ways to pair some P with their X")


def _term_symbol(term: str, projection: Projection) -> Polynomial:
    _require_short(term)
    bosonic = laplacian(projection, _poisson_bracket, True)
    fermionic = laplacian(projection, _anticommutator, True)
    spelling, factors = projection.spelling, _FACTOR.findall(term)
    symbol = _with_turns(factors, projection)
    for _ in factors:
        symbol = _exponential(sympy.I / 4, bosonic, spelling.substituted(symbol, _in_x_and_p))
        symbol = _exponential(Fraction(1, 2), fermionic, symbol)
        symbol = spelling.renamed(symbol, lambda x: x._replace(turn=max(0, x.turn - 1)))
    return symbol


def weyl_symbol(operator: Written, projection: Projection) -> Polynomial:
    return combine(*((c, _term_symbol(term, projection)) for term, c in operator.items()))


def in_plain_traces(symbol: Polynomial, projection: Projection) -> Polynomial:
    """With each monomial standing for the product of its loops in the order that they are spelled.

    That product has the monomial as the leading term of its symbol, so the longest go first.
    """
    found: Polynomial = {}
    while symbol:
        longest = max(map(total_degree, symbol))
        found |= (leading := {f: c for f, c in symbol.items() if total_degree(f) == longest})
        symbol = combine((1, symbol), (-1, weyl_symbol(as_spelled(leading), projection)))
    return found


def in_ladders(
    symbol: Polynomial, frequencies: Sequence[Expr] | None, projection: Projection
) -> Polynomial:
    """X = (A + A†)/√(2ω) and P = −i(A − A†)·√(ω/2)."""
    degree = max(map(total_degree, symbol), default=0)
    require_at_most(degree, MAX_LETTERS, "a term of an operator in a space of states", "letters")

    def scaled(letter: Letter) -> Image:
        if frequencies is None or letter.is_odd:
            return [(letter, 1)]
        root = sympy.sqrt(frequencies[letter.number - 1])
        return [(letter, root if letter.role == Role.MOMENTUM else 1 / root)]

    def ladders(letter: Letter) -> Image:
        if letter.is_odd:
            return [(letter, 1)]
        lowering, raising = in_role(letter, Role.LOWERING), in_role(letter, Role.RAISING)
        if letter.role == Role.MOMENTUM:
            return [(lowering, -sympy.I * _ROOT), (raising, sympy.I * _ROOT)]
        return [(lowering, _ROOT), (raising, _ROOT)]

    in_units = projection.spelling.substituted(symbol, scaled)
    normal = laplacian(projection, with_itself, True).uncomplete(in_units, None)
    return projection.spelling.substituted(normal, ladders)
