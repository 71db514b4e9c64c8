"""Writing files so that a failure never leaves half of one."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


def require_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"the name of a file must be text or a Path, not {type(path).__name__}")


def require_writable(path: PathLike) -> None:
    """Fail before long work rather than after it."""
    require_path(path)
    target = Path(path)
    if target.is_dir():
        raise ValueError(f"cannot write {target}: it is a directory")
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {target}: the directory {target.parent} does not exist")
    if not os.access(target.parent, os.W_OK):
        raise ValueError(f"cannot write {target}: no permission in {target.parent}")


@contextmanager
def atomic_write(path: PathLike, overwrite: bool = True) -> Iterator[BinaryIO]:
    """Yield a stream whose content takes the place of `path` only once it is all on disk.

    Without `overwrite`, the first of several writers wins and the others change nothing.
    """
    require_writable(path)
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise ValueError(f"cannot write {path}: it is not a regular file")
    draft = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if overwrite:
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        else:
            try:
                os.link(draft, target)
            except OSError:
                # Either another writer won, or the file system has no hard links.
                if not target.exists():
                    os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
