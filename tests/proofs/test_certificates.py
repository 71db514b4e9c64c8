"""The search for a bootstrap's certificate, and wrong certificates that its check must refuse."""

from fractions import Fraction

import flint
import pytest

from collective.proofs.bootstrap.alphabet import Symmetries
from collective.proofs.bootstrap.blocks import BlockRow, PositiveBlock, Region
from collective.proofs.bootstrap.bottom import bottom_of, is_bottom
from collective.proofs.bootstrap.certificate import RegionProof, Square, proves
from collective.proofs.bootstrap.means import Measure, spelled
from collective.proofs.bootstrap.search import LevelSearch
from collective.proofs.bootstrap.symmetry import symmetries_of


def real(terms):
    return {words: (Fraction(c), Fraction(0)) for words, c in terms.items()}


COMMUTATOR = {((1, 1, 2, 2),): 1, ((1, 2, 1, 2),): -1}
POTENTIAL = real(COMMUTATOR | {((1, 1),): "1/2", ((2, 2),): "1/2"})
ENERGY = POTENTIAL | real({((-1, -1),): "-1/2", ((-2, -2),): "-1/2"})
PLAIN = Measure("ground state", 2, POTENTIAL)
ROUND = PLAIN._replace(symmetries=symmetries_of(PLAIN, {}))


@pytest.mark.parametrize(
    ("level", "lower", "upper"), [(7, 1.16812013, 1.19273625), (9, 1.17190145, 1.17274197)]
)
def test_the_optimum_of_an_independent_program(level, lower, upper):
    search = LevelSearch(ROUND, ENERGY, level, Region(), 1)
    found = [float(sign * search.least(sign).least) for sign in (1, -1)]
    assert found == pytest.approx([lower, upper], abs=1e-8)


@pytest.fixture(scope="module")
def proved():
    return LevelSearch(ROUND, ENERGY, 7, Region(), 1).least()


def test_only_the_proved_claim_passes(proved):
    least, piece = proved
    assert proves(ROUND, ENERGY, least, [piece])
    assert not proves(ROUND, ENERGY, least + Fraction(1, 10**40), [piece])
    assert not proves(PLAIN, ENERGY, least, [piece])
    assert not proves(ROUND, ENERGY, least, [piece._replace(level=5)])
    assert not proves(ROUND, ENERGY, least, [piece._replace(squares=piece.squares[1:])])
    assert not proves(ROUND, ENERGY, least, [])


def test_a_changed_entry_fails(proved):
    least, piece = proved
    block, gram = piece.squares[0]
    changed = flint.fmpq_mat(gram)
    changed[1, 1] += flint.fmpq(1, 10**50)
    squares = [Square(block, changed), *piece.squares[1:]]
    assert not proves(ROUND, ENERGY, least - 1, [piece._replace(squares=squares)])


def test_a_true_identity_with_a_negative_square_fails():
    fields, block = Measure("matrices", 1, {}), PositiveBlock([{BlockRow((spelled((1,)),)): 1}])
    for sign in (1, -1):
        piece = RegionProof(2, Region(), [Square(block, flint.fmpq_mat([[sign]]))])
        assert proves(fields, real({((1, 1),): sign}), 0, [piece]) == (sign > 0)


def test_the_regions_must_cover_every_radius():
    regions = [Region(0, Fraction(1)), Region(Fraction(1))]
    found = [LevelSearch(ROUND, ENERGY, 5, region, 1).least(1, 2) for region in regions]
    pieces = [part.piece for part in found]
    assert proves(ROUND, ENERGY, min(part.least for part in found), pieces)
    assert not any(proves(ROUND, ENERGY, 0, [piece]) for piece in pieces)


def test_a_symmetry_that_the_potential_lacks_fails():
    tilted = Measure("matrices", 1, real({((1,),): 1}), symmetries=Symmetries(flips=((0,),)))
    assert not proves(tilted, tilted.potential, 0, [RegionProof(2, Region(), [])])


def test_products_of_traces_are_not_averaged():
    """On symmetric configurations −τ(X)² would be zero."""
    measure = Measure("matrices", 1, real({((1,), (1,)): -1}), symmetries=Symmetries(flips=((0,),)))
    assert not proves(measure, measure.potential, 0, [RegionProof(2, Region(), [])])


@pytest.mark.parametrize(
    ("kind", "terms", "least"),
    [
        ("matrices", COMMUTATOR, 0),
        ("matrices", {((1,) * 4,): 1, ((1, 1),): -6}, -9),
        ("matrices", {((1, 1), (1, 1)): 1, ((1, 1),): -2}, -1),
        ("matrices", {((1, 1), (2, 2)): 1}, 0),
        ("matrices", {((1, 1),): 1, ((1,), (1,)): -1}, 0),
        ("points", {((1, 1), (2, 2)): 1, ((1, 2), (1, 2)): -1}, 0),
        ("points", {((1,) * 4,): 1, ((1, 1, 1), (1,)): -4, ((1, 1), (1, 1)): 3}, 0),
        ("points", {((1, 2, 1, 2),): 1}, 0),
        ("matrices", {((1, 2, 1, 2),): 1}, None),
        ("matrices", {((1, 1, 2, 2),): 1, ((1, 2, 1, 2),): "-1.000001"}, None),
        ("matrices", {((1, 1, 1),): "1e-9", ((1, 1),): 1}, None),
        ("matrices", {((1, 1), (1, 1)): 100, ((1,) * 4,): -1}, None),
        ("points", {((1, 1),): 1, ((1,), (1,)): "-1.000001"}, None),
    ],
)
def test_bottoms(kind, terms, least):
    fields = Measure(kind, 2, real(terms))
    if (bottom := bottom_of(fields, Fraction(0), 1)) is None:
        assert least is None
    else:
        assert least - 1e-6 < bottom.least <= least and is_bottom(fields, bottom)
        assert not is_bottom(fields, bottom._replace(least=least + Fraction(1, 10**20)))
