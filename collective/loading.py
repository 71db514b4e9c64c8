"""Opening what a `save` has written."""

from collective.invariants.ring import InvariantRing, load_ring
from collective.proofs.result import KIND, Bounds, read_bounds
from collective.storage.records import kind_of
from collective.support.files import PathLike


def holds_bounds(path: PathLike) -> bool:
    return kind_of(path) == KIND


def load(path: PathLike) -> InvariantRing | Bounds:
    """Open a saved ring, or saved bounds, after checking the checksum.

    Of bounds it checks the whole certificate, and of a ring its degrees and its divisors.
    `verify_secondaries`, or `collective verify FILE`, repeats the proof of a ring itself.

    >>> import collective as cf, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cf.hironaka(3, 2).save(f"{folder}/ring.json.gz")
    ...     cf.load(f"{folder}/ring.json.gz")
    InvariantRing(N=3, d=2, primaries=6, secondaries=6)
    """
    if not holds_bounds(path):
        return load_ring(path)
    if not (found := read_bounds(path)).verify():
        raise ValueError(f"{path} is wrong: its certificate does not prove its bounds")
    return found
