"""Checksummed, versioned JSON records, in which rings and checkpoints are stored.

docs/file-format.md is the specification.
"""

import gzip
import hashlib
import json
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

from collective.algebra.borders import graded_label
from collective.algebra.factors import Factors, Label
from collective.algebra.fields import field
from collective.algebra.loops import tr
from collective.algebra.products import sigma
from collective.algebra.words import as_word
from collective.support.files import PathLike, atomic_write, require_path
from collective.support.limits import memory_budget, require_memory

Record: TypeAlias = dict[str, Any]  # a JSON object

FORMAT_VERSION = 2
GZIP_MAGIC = b"\x1f\x8b"
_MEMORY_PER_BYTE = 20


def _canonical(record: Record) -> bytes:
    return json.dumps(record, sort_keys=True, separators=(",", ":")).encode("ascii")


def write_record(path: PathLike, kind: str, body: Record, overwrite: bool = True) -> None:
    # Only records that name a model need version 2, so older releases still open all others.
    record = {"format": kind, "version": 2 if "model" in body else 1, **body}
    record["sha256"] = hashlib.sha256(_canonical(record)).hexdigest()
    data = json.dumps(record, separators=(",", ":")).encode("ascii") + b"\n"
    if Path(path).suffix.lower() == ".gz":
        data = gzip.compress(data, compresslevel=6, mtime=0)
    with atomic_write(path, overwrite) as stream:
        stream.write(data)


def read_record(path: PathLike, kind: str, *other_kinds: str) -> Record:
    require_path(path)
    work = f"reading {path}"
    require_memory(Path(path).stat().st_size * _MEMORY_PER_BYTE, work)
    data = Path(path).read_bytes()
    try:
        if data.startswith(GZIP_MAGIC):
            with gzip.open(path) as stream:
                room, chunks = memory_budget(None) // _MEMORY_PER_BYTE, []
                while room >= 0 and (chunk := stream.read(2**24)):
                    chunks.append(chunk)
                    room -= len(chunk)
            data = b"".join(chunks)
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise ValueError(f"{path} is truncated or damaged: {error}") from None
    require_memory(len(data) * _MEMORY_PER_BYTE, work)
    try:
        record = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is truncated, damaged or not JSON: {error}") from None
    if not isinstance(record, dict) or record.get("format") not in (kind, *other_kinds):
        raise ValueError(f"{path} is not a {kind} file")
    version = record.get("version")
    if type(version) is int and version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, newer than version {FORMAT_VERSION} that "
            "this release reads; upgrade collective-field"
        )
    if record.pop("sha256", None) != hashlib.sha256(_canonical(record)).hexdigest():
        raise ValueError(f"{path} was altered or damaged: its checksum does not match")
    if version not in (1, 2):
        raise ValueError(f"{path} has the unknown format version {version!r}")
    if (version == 2) != isinstance(record.get("model"), str):
        raise ValueError(f"{path} is malformed or newer: version 2, and no other, names a model")
    return record


def encode_monomials(monomials: Sequence[Factors]) -> Record:
    traces = sorted({label for factors in monomials for label in factors}, key=graded_label)
    index = {label: place for place, label in enumerate(traces)}
    return {
        "traces": [field(label).word for label in traces],
        "secondaries": [sorted(map(index.__getitem__, factors)) for factors in monomials],
    }


def decode_word(word: object, d: int, model: str | None) -> Label:
    """Records that name no model hold φ, those of O(N) hold σ, and all others hold loops."""
    if model is None:
        return as_word(word, d)
    numbers, kind = as_word(word), sigma if model == "O(N)" else tr
    if not 1 <= min(numbers) <= max(numbers) <= d:
        raise ValueError(f"{numbers} is no word in {d} letters")
    return kind(numbers).label


def decode_monomials(record: Record, d: int, path: PathLike) -> list[Factors]:
    try:
        traces = dict(enumerate(decode_word(w, d, record.get("model")) for w in record["traces"]))
        return [tuple(sorted(map(traces.__getitem__, row))) for row in record["secondaries"]]
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} has a malformed list of secondaries ({error!r})") from None
