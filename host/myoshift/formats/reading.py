"""Opens a recording of any known format, and says what was found in it."""

import logging
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from logging.handlers import BufferingHandler
from numbers import Real
from pathlib import Path

import numpy as np

from myoshift.core.errors import MyoshiftError
from myoshift.core.files import PathLike
from myoshift.core.recording import Channel, ChannelChoice, Recording
from myoshift.formats import limits
from myoshift.formats.clock import RATE_TOLERANCE
from myoshift.formats.grid import count_missing
from myoshift.formats.roles import unique_names

_SESSION_MAGIC = b"SQLite format 3\0"
# Format, module and the bytes that such files begin with. A module is imported when it is needed.
_BY_CONTENT = (
    ("WAV", "binary.wav", (b"RIFF", b"RIFX", b"RF64")),
    ("BDF", "binary.edf", (b"\xffBIOSEMI",)),
    ("MAT", "binary.mat", (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")),
    ("HDF5", "binary.hdf5", (b"\x89HDF",)),
    ("NumPy", "binary.npy", (b"\x93NUMPY",)),
    ("XDF", "binary.xdf", (b"XDF:",)),
    ("xlsx", "text.xlsx", (b"PK\x03\x04",)),
)
_BY_SUFFIX = {
    ".acq": ("AcqKnowledge", "binary.acq"),
    ".bdf": ("BDF", "binary.edf"),
    ".c3d": ("C3D", "binary.c3d"),
    ".edf": ("EDF", "binary.edf"),
    ".h5": ("HDF5", "binary.hdf5"),
    ".hea": ("WFDB", "binary.wfdb"),
    ".mat": ("MAT", "binary.mat"),
    ".npy": ("NumPy", "binary.npy"),
    ".rec": ("EDF", "binary.edf"),
    ".wav": ("WAV", "binary.wav"),
    ".xdf": ("XDF", "binary.xdf"),
    ".xdfz": ("XDF", "binary.xdf"),
}
_TEXT = ("text", "text.table")
_LIBRARY_LOGS = ("bioread", "pyxdf")


def read(path: PathLike, *, fs: float | None = None, channel: ChannelChoice = None) -> Recording:
    """Read a session or a lab file.

    Args:
        fs: The sample rate in Hz. It is needed where the file gives none, and wins where it does.
        channel: A name, a number from 1, or a list of them. By default, the EMG channels.

    Raises:
        MyoshiftError: The file cannot be read, or its rate is unknown.
    """
    whole = read_all(path, fs=fs)
    try:
        chosen = whole.select(channel)
    except MyoshiftError as error:
        raise MyoshiftError(f"{path}: {error}") from None
    notices = list(whole.notices)
    if channel is None and (left_out := [each for each in whole.channels if not each.is_emg]):
        notices.append(
            f"using {_list_names(chosen.channels)} as EMG, and not {_list_names(left_out)}; "
            "choose with --channel"
        )
    return replace(chosen, notices=tuple(notices))


def read_all(path: PathLike, fs: float | None = None) -> Recording:
    """Read every channel of a session or a lab file."""
    if fs is not None and not (isinstance(fs, Real) and math.isfinite(fs) and fs > 0):
        raise MyoshiftError(f"the sample rate must be a positive number of Hz, not {fs!r}")
    fs = fs and float(fs)
    file = _find_file(Path(path))
    try:
        with file.open("rb") as opened:
            head = opened.read(256)
    except OSError as error:
        raise MyoshiftError(f"cannot read {path}: {error.strerror}") from None
    if head.startswith(_SESSION_MAGIC):
        return _read_session(file, fs)

    name, module = _identify(file, head)
    try:
        if not head:
            raise MyoshiftError("the file is empty")
        if file.stat().st_size > limits.FILE_BYTES:
            raise MyoshiftError(f"it is over the limit of {limits.FILE_BYTES >> 30} GiB: split it")
        with _quiet_libraries() as complaints:
            found = import_module(f"myoshift.formats.{module}").read_file(file, fs)
        recording = _finish(found, fs, complaints)
    except MyoshiftError as error:
        raise MyoshiftError(f"{path}: {error}") from None
    except MemoryError:
        raise MyoshiftError(f"{path}: it does not fit in memory, or is damaged") from None
    except Exception as error:
        # The formats' libraries meet damage with any exception at all.
        detail = " ".join(str(error).split())[:160] or type(error).__name__
        raise MyoshiftError(
            f"{path}: it is damaged, cut off or not {name} ({detail}): export it again"
        ) from error
    return replace(recording, source=str(path), details={"format": name, **recording.details})


def _find_file(path: Path) -> Path:
    """The file itself, or the header of the WFDB record that it belongs to."""
    try:
        if path.name and (path.suffix.lower() == ".dat" or not path.exists()):
            header = path.with_suffix(".hea")
            if path.suffix.lower() in ("", ".dat") and header.is_file():
                return header
        if path.is_dir():
            raise MyoshiftError(f"{path} is a folder: give a file in it")
        if not path.exists():
            raise MyoshiftError(f"{path} does not exist: check the name")
        if not path.is_file():
            raise MyoshiftError(f"{path} is a pipe or a device: save its data to a file first")
    except OSError as error:
        raise MyoshiftError(f"cannot read {path}: {error.strerror}") from None
    return path


def _identify(path: Path, head: bytes) -> tuple[str, str]:
    for name, module, magic in _BY_CONTENT:
        if head.startswith(magic):
            return name, module
    if head.startswith(b"0       ") and len(head) == 256 and b"\n" not in head:
        return _BY_SUFFIX[".edf"]
    is_packed_xdf = path.name.lower().endswith(".xdf.gz")
    return _BY_SUFFIX.get(".xdf" if is_packed_xdf else path.suffix.lower(), _TEXT)


def _read_session(path: Path, fs: float | None) -> Recording:
    from myoshift.store.reading import read_session

    session = read_session(path)
    if fs is None or math.isclose(fs, session.fs):
        return session
    warning = f"warning: --fs {fs:g} is ignored: the board measured {session.fs:.7g} Hz"
    return replace(session, notices=(*session.notices, warning))


@contextmanager
def _quiet_libraries() -> Iterator[list[logging.LogRecord]]:
    """Keep libraries off the terminal, and collect the errors that they log and go on from."""
    handler = BufferingHandler(capacity=10_000)
    handler.setLevel(logging.ERROR)
    loggers = [logging.getLogger(name) for name in _LIBRARY_LOGS]
    before = [(logger.handlers, logger.propagate) for logger in loggers]
    for logger in loggers:
        logger.handlers, logger.propagate = [handler], False
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield handler.buffer
    finally:
        for logger, (handlers, propagate) in zip(loggers, before, strict=True):
            logger.handlers, logger.propagate = handlers, propagate


def _finish(
    recording: Recording, fs: float | None, complaints: Sequence[logging.LogRecord]
) -> Recording:
    if not any(len(channel) for channel in recording.channels):
        raise MyoshiftError("it holds no samples")
    limits.check_size(len(recording.channels), sum(map(len, recording.channels)))
    recording = _apply_rate(recording, fs)
    notices = list(recording.notices)
    if complaints:
        detail = complaints[0].getMessage().partition("\n")[0][:160]
        notices.append(f"warning: part of the file is damaged and was left out ({detail})")
    gapped = max(
        (each for each in recording.channels if each.is_emg), key=count_missing, default=None
    )
    if gapped is not None and gapped.gaps:
        notices.append(
            f"warning: {count_missing(gapped) / gapped.fs:.4g} s of {gapped.name} are missing, "
            f"first at {gapped.gaps[0][0] / gapped.fs:.3f} s (gaps: {len(gapped.gaps):,})"
        )
    names = unique_names([channel.name for channel in recording.channels])
    markers = (each for each in recording.markers if math.isfinite(each.time_s + each.duration_s))
    return replace(
        recording,
        channels=tuple(
            replace(channel, name=name)
            for channel, name in zip(recording.channels, names, strict=True)
        ),
        markers=tuple(sorted(markers, key=lambda marker: marker.time_s)),
        notices=tuple(notices),
    )


def _apply_rate(recording: Recording, fs: float | None) -> Recording:
    """Let ``fs`` replace the rate of the fastest EMG channels, and say where the rate is from."""
    own = max((each.fs for each in recording.channels if each.is_emg), default=recording.fs)
    origin = recording.details.get("rate_from", "the header")
    notices = recording.notices
    if fs is not None and fs != own:
        if abs(fs / own - 1) > RATE_TOLERANCE:
            notices += (
                f"warning: --fs says {fs:.7g} Hz but {origin} says {own:.7g} Hz; --fs is used",
            )
        recording = replace(
            recording,
            channels=tuple(
                replace(each, fs=fs) if each.fs == own else each for each in recording.channels
            ),
            markers=tuple(
                replace(each, time_s=each.time_s * own / fs, duration_s=each.duration_s * own / fs)
                for each in recording.markers
            ),
        )
    origin = origin if fs is None else "--fs"
    return replace(
        recording,
        notices=(f"sample rate {fs or own:.7g} Hz, from {origin}", *notices),
        details={**recording.details, "rate_from": origin},
    )


def _list_names(channels: Sequence[Channel]) -> str:
    names = ", ".join(channel.name for channel in channels[:8])
    return f"{names} and {len(channels) - 8} more" if len(channels) > 8 else names
