"""Output files that appear whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from myoshift.core.errors import MyoshiftError

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, *, force: bool) -> Path:
    """Refuse an output path that is taken or cannot be made, before any work is spent on it."""
    target = Path(path)
    if target.is_dir():
        raise MyoshiftError(f"{target} is a folder: give a file name")
    if target.exists() and not force:
        raise MyoshiftError(f"{target} exists: choose another name, or replace it with --force")
    if not target.parent.is_dir():
        raise MyoshiftError(f"the folder {target.parent} does not exist: create it first")
    return target


@contextmanager
def atomic_output(path: PathLike, *, force: bool) -> Iterator[Path]:
    """Yield a scratch path of the same name, which replaces ``path`` if the block succeeds."""
    target = check_output(path, force=force)
    folder = None
    try:
        folder = Path(tempfile.mkdtemp(prefix=".myoshift-", dir=target.parent))
        scratch = folder / target.name
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as error:
        raise MyoshiftError(
            f"cannot write {target}: {error.strerror or error}; choose another place"
        ) from None
    finally:
        if folder is not None:
            shutil.rmtree(folder, ignore_errors=True)
