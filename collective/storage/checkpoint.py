"""A directory of finished multidegrees, from which an interrupted search resumes."""

import hashlib
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.words import Word
from collective.storage.records import (
    Record,
    decode_monomials,
    encode_monomials,
    read_record,
    write_record,
)
from collective.support.files import PathLike, atomic_write, require_path

Stored = TypeVar("Stored")

_MANIFEST_KIND = "collective-checkpoint"
_PIECE_KIND = "collective-checkpoint-piece"


def _described(record: Record) -> str:
    model = f", {record['model']}" if "model" in record else ""
    return f"N = {record.get('N')}, d = {record.get('d')}{model}"


class Checkpoint:
    """Each piece is written atomically, and all runs write the same bytes: no lock is needed."""

    def __init__(self, directory: PathLike, N: int, d: int, model: str | None = None) -> None:
        require_path(directory)
        self._directory, self._d = Path(directory), d
        self._header = {"N": N, "d": d} | ({"model": model} if model else {})
        if self._directory.exists() and not self._directory.is_dir():
            raise ValueError(f"the checkpoint {directory} is a file, not a directory")
        manifest = self._directory / "checkpoint.json"
        if not manifest.exists():
            self._directory.mkdir(parents=True, exist_ok=True)
            write_record(manifest, _MANIFEST_KIND, self._header, overwrite=False)
        if (found := _described(read_record(manifest, _MANIFEST_KIND))) != _described(self._header):
            raise ValueError(
                f"the checkpoint {directory} is for {found}, not {_described(self._header)}; "
                "choose another directory"
            )

    def _path(self, multidegree: Word) -> Path:
        return self._directory / f"degree-{'-'.join(map(str, multidegree))}.json"

    def write(
        self, multidegree: Word, monomials: Sequence[Factors], more: Record | None = None
    ) -> None:
        body = self._header | encode_monomials(monomials) | (more or {})
        write_record(self._path(multidegree), _PIECE_KIND, body)

    def has_pieces(self) -> bool:
        return any(self._directory.glob("degree-*.json"))

    def read(
        self, multidegree: Word, decode: Callable[[list[Factors], Record], Stored]
    ) -> Stored | None:
        """None if the piece is missing or damaged, or if `decode` refuses it."""
        return self._read(self._path(multidegree), decode)

    def _read(self, path: Path, decode: Callable[[list[Factors], Any], Stored]) -> Stored | None:
        if not path.exists():
            return None
        try:
            record = read_record(path, _PIECE_KIND)
            if _described(record) != _described(self._header):
                raise ValueError("it belongs to another computation")
            return decode(decode_monomials(record, self._d, path), record)
        except (ValueError, FileNotFoundError) as error:
            warnings.warn(f"computing {path} again: {error}", RuntimeWarning, stacklevel=1)
            return None

    def write_arrays(self, name: str, monomials: Sequence[Factors], arrays: Record) -> None:
        """Arrays go in a file of raw floats first; the record that vouches for it follows."""
        data = b"".join(np.asarray(array, "<f4").tobytes() for array in arrays.values())
        with atomic_write(self._directory / f"{name}.bin") as stream:
            stream.write(data)
        shapes = [[key, *array.shape] for key, array in arrays.items()]
        body = {"arrays": shapes, "arrays_sha256": hashlib.sha256(data).hexdigest()}
        record = self._header | encode_monomials(monomials) | body
        write_record(self._directory / f"{name}.json", _PIECE_KIND, record)

    def read_arrays(
        self, name: str, decode: Callable[[list[Factors], Any], Stored]
    ) -> Stored | None:
        def with_arrays(monomials: list[Factors], record: Record) -> Stored:
            data = (self._directory / f"{name}.bin").read_bytes()
            if hashlib.sha256(data).hexdigest() != record.get("arrays_sha256"):
                raise ValueError("its arrays are damaged")
            left, arrays = np.frombuffer(data, "<f4"), {}
            for key, rows, columns in record["arrays"]:
                arrays[key] = left[: rows * columns].reshape(rows, columns)
                left = left[rows * columns :]
            return decode(monomials, arrays)

        return self._read(self._directory / f"{name}.json", with_arrays)
