"""Output files that appear whole or not at all."""

import os
import secrets
import shutil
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


def scratch_folder(parent: Path) -> Path:
    """Make a hidden folder for files that will move to ``parent``.

    On Windows, files from a folder of ``tempfile`` would stay closed to all but their owner.
    """
    folder = parent / f".myoshift-{secrets.token_hex(6)}"
    folder.mkdir()
    return folder


@contextmanager
def atomic_output(path: PathLike, *, force: bool) -> Iterator[Path]:
    """Yield a scratch path of the same name, which replaces ``path`` if the block succeeds."""
    target = check_output(path, force=force)
    folder = None
    try:
        folder = scratch_folder(target.parent)
        scratch = folder / target.name
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as error:
        way_out = "choose another place"
        if isinstance(error, PermissionError) and error.filename2:
            # Windows does not replace a file that is open.
            way_out = f"close the program that has it open, or {way_out}"
        raise MyoshiftError(
            f"cannot write {target}: {error.strerror or error}; {way_out}"
        ) from None
    finally:
        if folder is not None:
            shutil.rmtree(folder, ignore_errors=True)
