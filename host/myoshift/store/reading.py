"""Reads a session file into a `Recording`."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from myoshift.core.arrays import Columns, Counts
from myoshift.core.errors import MyoshiftError
from myoshift.core.files import PathLike
from myoshift.core.recording import Channel, Marker, Recording
from myoshift.store.schema import APPLICATION_ID, FORMAT_VERSION, WINDOW_CODES, WINDOW_VALUES
from myoshift_shared.flags import ADC_COUNTS
from myoshift_shared.messages import BASIC_VALUES, VALUE_NAMES

_ROWS_PER_FETCH = 1024
_WAIT_FOR_WRITER_S = 10
_MAX_SAMPLES = 1 << 32  # 48 days; a damaged sample number must not claim all memory
_WHOLE_NUMBERS = ("first_sample", *WINDOW_CODES)


def read_session(path: PathLike) -> Recording:
    """Read a session, also one that is still being recorded or whose recorder was killed."""
    if not Path(path).is_file():
        raise MyoshiftError(f"there is no file {path}: check the name")
    # Not read-only, so that SQLite can roll back a commit that a crash cut short. And no URI,
    # in which SQLite refuses the server of a Windows network drive.
    file = Path(path).absolute()
    try:
        with closing(sqlite3.connect(file, timeout=_WAIT_FOR_WRITER_S)) as database:
            database.execute("BEGIN")  # one snapshot of all the tables
            _check_format(database, path)
            return _read(database, str(path))
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", None)
        if code == sqlite3.SQLITE_NOTADB:
            raise _not_a_session(path) from None
        if code == sqlite3.SQLITE_BUSY:
            raise MyoshiftError(
                f"{path} is locked: close the program that is changing it"
            ) from None
        if code == sqlite3.SQLITE_READONLY_ROLLBACK:
            raise MyoshiftError(
                f"{path} needs a repair after a crash, and is read-only: copy it and "
                f"{file.name}-journal to a folder that you can write, and open the copy"
            ) from None
        cause = str(error)
    except (ValueError, TypeError, LookupError, ArithmeticError) as error:
        cause = f"its contents make no sense: {error}"
    raise MyoshiftError(f"cannot read the session {path} ({cause}): copy it again, whole")


def _not_a_session(path: PathLike) -> MyoshiftError:
    return MyoshiftError(f"{path} is not a session file: make one with 'myoshift record'")


def _check_format(database: sqlite3.Connection, path: PathLike) -> None:
    if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise _not_a_session(path)
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise MyoshiftError(
            f"{path} has format version {version}, and this myoshift reads up to "
            f"{FORMAT_VERSION}: upgrade myoshift"
        )


def _read(database: sqlite3.Connection, source: str) -> Recording:
    rows = database.execute("SELECT key, json FROM details")
    details: dict[str, Any] = {key: json.loads(text) for key, text in rows}
    names, fs = details.pop("channels"), float(details.pop("fs"))
    counts, gaps = _read_samples(database, len(names))
    channels = tuple(
        Channel(
            str(name),
            counts[:, index],
            fs,
            unit="counts",
            gaps=gaps,
            limits=(0, ADC_COUNTS - 1),
            board_windows=_read_windows(database, index + 1, details["settings"]["window"], fs),
        )
        for index, name in enumerate(names)
    )
    details["gaps"] = [
        {"start_s": first / fs, "end_s": past / fs, "reason": reason}
        for first, past, reason in database.execute("SELECT * FROM gaps ORDER BY first_sample")
    ]
    details["battery"] = [
        {"time_s": sample / fs, "battery_mv": int(battery_mv)}
        for sample, battery_mv in database.execute("SELECT * FROM battery ORDER BY sample")
    ]
    rows = database.execute("SELECT sample, text FROM markers ORDER BY sample, rowid")
    markers = tuple(Marker(sample / fs, str(text)) for sample, text in rows)
    return Recording(channels, markers, source, details=details)


def _read_samples(
    database: sqlite3.Connection, channels: int
) -> tuple[Counts, tuple[tuple[int, int], ...]]:
    last = "SELECT first_sample, length(counts) FROM samples ORDER BY first_sample DESC LIMIT 1"
    first_sample, size = database.execute(last).fetchone() or (0, 0)
    length = first_sample + size // (2 * channels)
    if length > _MAX_SAMPLES:
        raise ValueError(f"sample number {length}")
    counts = np.zeros((length, channels), dtype=np.uint16)
    gaps, end = [], 0
    for first_sample, blob in database.execute("SELECT * FROM samples ORDER BY first_sample"):
        if first_sample > end:
            gaps.append((end, first_sample))
        block = np.frombuffer(blob, dtype="<u2").reshape(-1, channels)
        end = first_sample + len(block)
        counts[first_sample:end] = block
    return counts, tuple(gaps)


def _read_windows(database: sqlite3.Connection, channel: int, window: int, fs: float) -> Columns:
    extras = VALUE_NAMES[BASIC_VALUES:]
    counted = ", ".join(f"count({name})" for name in ("*", *extras))
    length, *filled = database.execute(
        f"SELECT {counted} FROM windows WHERE channel = ?", (channel,)
    ).fetchone()
    absent = {name for name, count in zip(extras, filled, strict=True) if not count}
    # Filled in place: for a day's recording, any copy would cost tens of megabytes.
    columns: Columns = {
        name: np.empty(length, np.int64 if name in _WHOLE_NUMBERS else np.float64)
        for name in ("first_sample", "rate_hz", *WINDOW_VALUES)
        if name not in absent
    }
    query = f"SELECT {', '.join(columns)} FROM windows WHERE channel = ? ORDER BY first_sample"
    cursor = database.execute(query, (channel,))
    for first in range(0, length, _ROWS_PER_FETCH):
        block = np.array(cursor.fetchmany(_ROWS_PER_FETCH), dtype=np.float64)  # NULL becomes NaN
        for column, values in zip(columns.values(), block.T, strict=True):
            column[first : first + len(block)] = values
    return {"time_s": (columns["first_sample"] + window / 2) / fs, **columns}
