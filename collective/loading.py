"""Opening what a `save` has written."""

from collective.invariants.ring import InvariantRing, restored_ring
from collective.proofs import result
from collective.proofs.result import Bounds, decode_bounds
from collective.storage import rings
from collective.storage.records import read_record
from collective.storage.rings import SavedRing, decode_ring
from collective.support.files import PathLike


def read_saved(path: PathLike) -> SavedRing | Bounds:
    """Only the checksum and the form are checked."""
    record = read_record(path, rings.KIND, result.KIND)
    return (decode_ring if record["format"] == rings.KIND else decode_bounds)(record, path)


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
    if isinstance(saved := read_saved(path), SavedRing):
        return restored_ring(saved, path)
    if not saved.verify():
        raise ValueError(f"{path} is wrong: its certificate does not prove its bounds")
    return saved
