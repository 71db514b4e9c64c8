"""The monomials in mixed traces that are left to be tested."""

from collections.abc import Container, Mapping, Sequence

from collective.algebra.borders import border_candidates, preference
from collective.algebra.words import Word, Words, add, axis_word, is_mixed, subtract, words_up_to


def mixed_traces(N: int, box: Word) -> list[Word]:
    """The traces of degree at most N that are not primaries and fit in the box, lowest first."""
    return [word for word in words_up_to(N, box) if is_mixed(word)]


def candidates(
    N: int, multidegree: Word, known: Mapping[Word, Sequence[Words]], standard: Container[Words]
) -> list[Words]:
    """The monomials of this multidegree whose proper divisors are all secondaries, best first."""
    if not any(multidegree):
        return [()]
    # The last word of a monomial holds its first coordinate.
    lead = next(axis for axis, n in enumerate(multidegree) if n)
    step = axis_word(len(multidegree), lead, 1)
    words = (add(word, step) for word in words_up_to(N - 1, subtract(multidegree, step)))
    traces = [(word, word) for word in words if word[lead] < sum(word)]
    return border_candidates(traces, multidegree, known, standard)


def require_standard(lead: Words, secondaries: Sequence[Words]) -> None:
    """Confirm over the rationals what the search saw modulo a prime: `lead` leads its relation."""
    if any(preference(words) > preference(lead) for words in secondaries):
        raise ArithmeticError(
            f"the secondaries are not the standard basis, as the relation for {lead} shows"
        )
