"""Which blocks a program of one level has. Any choice is valid; a poor one only weakens a bound."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement, product

from collective.proofs.bootstrap.alphabet import WordCharges, level_of, substituted
from collective.proofs.bootstrap.blocks import BlockRow, PositiveBlock, Region
from collective.proofs.bootstrap.forms import ONE, MeanProduct
from collective.proofs.bootstrap.means import Means
from collective.support.limits import require_at_most

MAX_ROWS = 4000  # of one level
_FAR_POWER = 2


def _block(means: Means, rows: list[BlockRow], is_ground: bool = False) -> PositiveBlock:
    """A complex matrix is positive if the real part is, between its rows and i times them."""
    turned = [] if means.alphabet.is_real else [row._replace(is_imaginary=True) for row in rows]
    return PositiveBlock([{row: 1} for row in rows + turned], is_ground)


def _words_by_charge(means: Means, level: int) -> dict[WordCharges, list[str]]:
    alphabet, found = means.alphabet, defaultdict[WordCharges, list[str]](list)
    for n in range(level + 1):
        require_at_most(sum(alphabet.counts(n).values()), MAX_ROWS, "the bootstrap", "rows or more")
        for charges in sorted(alphabet.counts(n)):
            found[charges] += alphabet.words(n, charges)
    return found


def _distinct(means: Means, by_charge: dict[WordCharges, list[str]]) -> Iterator[list[str]]:
    """Of the charges that a symmetry maps on each other, one is enough."""
    alphabet, seen = means.alphabet, set[WordCharges]()
    for charges, words in by_charge.items():
        if charges not in seen:
            yield words
            waiting = [words[0]]
            while waiting:
                if (own := alphabet.charges_of(word := waiting.pop())) not in seen:
                    seen.add(own)
                    images = (substituted({word: ONE}, x.image) for x in alphabet.substitutions)
                    waiting += [min(image) for image in images if len(image) == 1]


def word_blocks(means: Means, level: int) -> list[PositiveBlock]:
    blocks = []
    for words in _distinct(means, _words_by_charge(means, level // 2)):
        blocks.append(_block(means, [BlockRow((word,)) for word in words]))
        moving = [w for w in words if w and 2 * level_of(w) + means.rise(w) <= level]
        if means.is_quantum and moving:
            blocks.append(_block(means, [BlockRow((word,)) for word in moving], is_ground=True))
    return blocks


def product_block(means: Means, level: int, terms: Iterable[MeanProduct]) -> list[PositiveBlock]:
    """[[1, x], [x, x²]] for the factors x of the products among these terms."""
    halves: set[MeanProduct] = {()}
    for term in (term for term in terms if len(term) > 1):
        by_level = sorted(term, key=means.elimination.levels.__getitem__)
        halves |= {tuple(by_level[::2]), tuple(by_level[1::2]), tuple(by_level[:-1])}
        halves |= {(unknown,) for unknown in term}
    short = (half for half in halves if 2 * means.elimination.level_of(half) <= level)
    products = {tuple(sorted(means.words[n] for n in half)) for half in short}
    if not means.alphabet.is_real:
        products |= {tuple(sorted(means.alphabet.adjoint(w)[1] for w in p)) for p in products}
    rows = [BlockRow((), closed) for closed in sorted(products, key=lambda p: (len("".join(p)), p))]
    return [_block(means, rows)] if len(rows) > 1 else []


def tensor_blocks(means: Means, level: int, factors: int) -> list[PositiveBlock]:
    """For sums of squares in which a term has up to so many traces. There are no charges."""
    [words] = _words_by_charge(means, level // 2).values()
    if means.measure.kind == "points":
        words = [word for word in words if word == "".join(sorted(word))]
    loops, blocks = [word for word in words if word and means.mean(word)], []
    require_at_most(
        len(words) ** factors, 100 * MAX_ROWS, "the sum of squares", "products of words"
    )
    for slots in range(1, factors + 1):
        counts = range(factors // 2 + 1 if slots == 1 else 1)
        closed = [c for n in counts for c in combinations_with_replacement(loops, n)]
        rows = [BlockRow(*pair) for pair in product(product(words, repeat=slots), closed)]
        blocks.append(
            _block(means, [r for r in rows if 2 * len("".join(r.open + r.closed)) <= level])
        )
    return blocks


def in_region(blocks: list[PositiveBlock], region: Region) -> list[PositiveBlock]:
    """Times the margins. Far out, a proof needs rows of several powers of the radius."""
    if region == Region():
        return blocks
    if region.high is not None:
        return [block._replace(powers=powers) for block in blocks for powers in ((1, 0), (0, 1))]
    grown = []
    for block in blocks:
        rows = (row._replace(power=n) for n in range(_FAR_POWER + 1) for [row] in block.vectors)
        grown.append(block._replace(vectors=[{row: 1} for row in rows]))
    return [block._replace(powers=(n, 0)) for block in grown for n in (0, 1)]
