"""The symmetries of a potential, and those of them that some approximate means keep."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations

from collective.algebra.words import Word
from collective.engine.charges import Flip, sign_flips
from collective.proofs.bootstrap.alphabet import AxisPair, Letters, Symmetries
from collective.proofs.bootstrap.means import Measure, numbered, spelled

Coefficients = Mapping[tuple[Word, ...], tuple[Fraction | float, Fraction | float]]
Change = Callable[[tuple[Word, ...]], Iterable[tuple[int, Sequence[Word]]]]  # of one term
_BROKEN = 1e-4  # the least change of a mean, in the units of its matrices, that counts


def _rotation(plane: AxisPair) -> Change:
    """X_a → X_b and X_b → −X_a, as a derivation."""
    turned = {plane[0] + 1: (1, plane[1] + 1), plane[1] + 1: (-1, plane[0] + 1)}

    def change(words: tuple[Word, ...]) -> Iterator[tuple[int, Sequence[Word]]]:
        for number, word in enumerate(words):
            for place, letter in enumerate(word):
                if letter in turned:
                    sign, new = turned[letter]
                    changed = (*word[:place], new, *word[place + 1 :])
                    yield sign, (*words[:number], changed, *words[number + 1 :])

    return change


def _swap(pair: AxisPair) -> Change:
    other = {pair[0] + 1: pair[1] + 1, pair[1] + 1: pair[0] + 1}
    return lambda words: [(1, [tuple(other.get(n, n) for n in w) for w in words]), (-1, words)]


def _flip(axes: Flip, step: int = 1) -> Change:
    """With the step −1 it is a mirror."""

    def change(words: tuple[Word, ...]) -> list[tuple[int, Sequence[Word]]]:
        sign = (-1) ** sum(n - 1 in axes for word in words for n in word)
        return [(sign, [word[::step] for word in words]), (-1, words)]

    return change


def _is_kept(change: Change, measure: Measure, terms: Coefficients, slack: float = 0) -> bool:
    total: dict[tuple[tuple[Word, ...], int], Fraction | float] = defaultdict(int)
    for words, parts in terms.items():
        for sign, images in change(words):
            labels = []
            for image in images:
                its_sign, loop = measure.projection.loop(spelled(image))
                sign *= its_sign
                labels.append(tuple(sorted(image)) if measure.kind == "points" else numbered(loop))
            for number, part in enumerate(parts):
                total[tuple(sorted(labels)), number] += sign * part
    return all(-slack <= part <= slack for part in total.values())


def _may_have_symmetries(measure: Measure) -> bool:
    """A configuration and its images, side by side, are symmetric, and keep any single trace."""
    is_state = measure.kind in ("ground state", "integral")
    return is_state or all(len(words) <= 1 for words in measure.potential)


def has_its_symmetries(measure: Measure) -> bool:
    rotations, flips, swaps, mirrors = measure.symmetries
    changes = [*map(_rotation, rotations), *map(_flip, flips), *map(_swap, swaps)]
    changes += [_flip(axes, -1) for axes in mirrors]
    are_kept = all(_is_kept(change, measure, measure.potential) for change in changes)
    return not changes or (are_kept and _may_have_symmetries(measure))


def _forest(
    pairs: Iterable[AxisPair], holds: Callable[[AxisPair], bool], d: int
) -> tuple[AxisPair, ...]:
    """Enough of those that hold to generate them all."""
    groups, chosen = [*range(d)], []
    for a, b in pairs:
        if groups[a] != groups[b] and holds((a, b)):
            groups = [groups[a] if group == groups[b] else group for group in groups]
            chosen.append((a, b))
    return tuple(chosen)


def symmetries_of(measure: Measure, means: Coefficients) -> Symmetries:
    """Those of the potential that also keep Σ conjugate(τ(w))·τ(w), over some short words."""
    if not _may_have_symmetries(measure):
        return Symmetries()
    d = measure.d

    def holds(change: Change) -> bool:
        is_exact = _is_kept(change, measure, measure.potential)
        return is_exact and _is_kept(change, measure, means, _BROKEN)

    # Disjoint planes come first, because they split the blocks.
    pairs = sorted(combinations(range(d), 2), key=lambda pair: (pair[1] - pair[0], pair[0] % 2))
    rotations = _forest(pairs, lambda pair: holds(_rotation(pair)), d)
    others = (pair for pair in pairs if not {*pair} & {*sum(rotations, ())})
    swaps = _forest(others, lambda pair: holds(_swap(pair)), d)
    present = [*measure.potential, *(w for w, c in means.items() if math.hypot(*c) > _BROKEN)]
    multidegrees = [tuple(map(sum(words, ()).count, range(1, d + 1))) for words in present]
    planes = Letters(d, Symmetries(rotations), False).planes
    # The first makes the means of the circular letters real.
    candidates = [tuple(sorted(b for _, b in planes)), (), *((axis,) for axis in range(d))]
    mirrors = next(((axes,) for axes in candidates if holds(_flip(axes, -1))), ())
    return Symmetries(rotations, tuple(sign_flips(multidegrees, d)), swaps, mirrors)
