"""The analogue channels and events of C3D motion-capture files."""

from pathlib import Path
from typing import Any

import numpy as np

from myoshift.core.errors import MyoshiftError
from myoshift.core.optional import require
from myoshift.core.recording import Channel, Marker, Recording
from myoshift.formats import limits
from myoshift.formats.grid import with_gaps
from myoshift.formats.roles import mark_emg


def read_file(path: Path, fs: float | None) -> Recording:
    """Read the analogue data. Time starts at the first stored frame."""
    c3d = require("c3d", extra="files", purpose="reading C3D")
    with path.open("rb") as file:
        reader = c3d.Reader(file)
        count = int(reader.analog_used)
        if not count or reader.analog_per_frame < 1:
            raise MyoshiftError("it has no analogue channels: export it again with its devices")
        limits.check_size(count, 0)
        frames = [analog for _, _, analog in reader.read_frames(copy=False, check_nan=False)]
    if not frames:
        raise ValueError("no whole frame")
    labels, units, descriptions = (
        _texts(reader, f"ANALOG:{name}", count) for name in ("LABELS", "UNITS", "DESCRIPTIONS")
    )
    channels = [
        with_gaps(Channel(label, values, float(reader.analog_rate), unit))
        for label, unit, values in zip(labels, units, np.hstack(frames), strict=True)
    ]
    notices = []
    if len(frames) < reader.frame_count:
        notices.append(
            f"warning: the file is cut off after {len(frames):,} of {reader.frame_count:,} frames"
        )
    return Recording(mark_emg(channels, descriptions), _events(reader), notices=tuple(notices))


def _texts(reader: Any, name: str, count: int) -> list[str]:
    # A parameter holds 255 entries; the rest go on in LABELS2, LABELS3 and so on.
    texts: list[str] = []
    for suffix in ("", *range(2, count // 255 + 2)):
        if (parameter := reader.get(f"{name}{suffix}")) is not None:
            texts += [str(text).strip("\0 ") for text in np.ravel(parameter.string_array)]
    return (texts + [""] * count)[:count]


def _events(reader: Any) -> tuple[Marker, ...]:
    times = reader.get("EVENT:TIMES")
    if times is None or not times.total_bytes:
        return ()
    # Each is minutes and seconds since frame 1, which a cropped trial no longer holds.
    times_s = times.float_array.reshape(-1, 2).astype(np.float64) @ [60, 1]
    if (used := reader.get("EVENT:USED")) is not None and used.bytes_per_element == 2:
        # The arrays may keep room for more events than there are.
        times_s = times_s[: used.int16_value]
    times_s -= (reader.first_frame - 1) / reader.point_rate
    contexts, labels = (
        _texts(reader, f"EVENT:{name}", len(times_s)) for name in ("CONTEXTS", "LABELS")
    )
    return tuple(
        Marker(float(time_s), f"{context} {label}".strip())
        for time_s, context, label in zip(times_s, contexts, labels, strict=True)
    )
