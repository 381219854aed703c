"""XDF, as LabRecorder writes Lab Streaming Layer streams."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from myoshift.core.errors import MyoshiftError
from myoshift.core.optional import require
from myoshift.core.recording import Channel, Marker, Recording
from myoshift.formats import grid, limits
from myoshift.formats.clock import RATE_TOLERANCE, UnusableClockError, fit_clock
from myoshift.formats.roles import mark_emg
from myoshift.formats.text.source import unpack

Stream = dict[str, Any]


def read_file(path: Path, fs: float | None) -> Recording:
    """Read streams with a rate as channels, and streams of text or of single events as markers."""
    pyxdf = require("pyxdf", extra="files", purpose="reading XDF")
    data, notices = unpack(path)
    # pyxdf's smoothing of the stamps would spread a short dropout over the whole stream.
    loaded, _ = pyxdf.load_xdf(io.BytesIO(data), dejitter_timestamps=False)
    streams = [stream for stream in loaded if len(stream["time_stamps"])]
    signals = [stream for stream in streams if _is_signal(stream)]
    if not signals:
        raise MyoshiftError("it has no stream of numbers with a regular rate")
    start_s = min(stream["time_stamps"][0] for stream in signals)
    channels, sensors, markers = [], [], []
    for stream in streams:
        name = _field(stream["info"], "name")
        if "footer" not in stream:
            notices.append("warning: the recording was never closed; what it holds was read")
        if _is_signal(stream):
            described = _describe_channels(stream)
            prefix = f"{name}: " if len(signals) > 1 else ""
            channels += _channels(stream, described, prefix, start_s, notices)
            sensors += [
                _field(each, "type") or _field(stream["info"], "type") for each in described
            ]
        elif len(stream["time_series"][0]) == 1 or isinstance(stream["time_series"], list):
            markers += [
                Marker(float(time_s - start_s), " ".join(map(str, values)))
                for time_s, values in zip(stream["time_stamps"], stream["time_series"], strict=True)
            ]
        else:
            notices.append(f"the stream {name!r} is left out: it has no regular rate")
    return Recording(
        mark_emg(channels, sensors), tuple(markers), notices=tuple(dict.fromkeys(notices))
    )


def _field(element: Any, name: str) -> Any:
    """The first child of this name in pyxdf's form of XML, or an empty string."""
    return (element.get(name) or [""])[0] or "" if isinstance(element, dict) else ""


def _is_signal(stream: Stream) -> bool:
    info = stream["info"]
    return _field(info, "channel_format") != "string" and float(_field(info, "nominal_srate")) > 0


def _describe_channels(stream: Stream) -> list[Any]:
    count = stream["time_series"].shape[1]
    limits.check_size(count, stream["time_series"].size)
    listed = _field(_field(stream["info"], "desc"), "channels") or {}
    return [*listed.get("channel", []), *[None] * count][:count]


def _channels(
    stream: Stream, described: list[Any], prefix: str, start_s: float, notices: list[str]
) -> list[Channel]:
    fs = float(_field(stream["info"], "nominal_srate"))
    stamps = stream["time_stamps"]
    try:
        clock = fit_clock(stamps)
    except UnusableClockError:
        positions = np.arange(len(stamps))
    else:
        positions = clock.positions
        if abs(clock.rate_hz(1) / fs - 1) > max(RATE_TOLERANCE, clock.error):
            notices.append(
                f"warning: the stream {_field(stream['info'], 'name')!r} says {fs:.6g} Hz but its "
                f"time stamps say {clock.rate_hz(1):.6g} Hz; the first is used without --fs"
            )
    delay = round((stamps[0] - start_s) * fs)
    if delay > max(10 * len(stamps), 600 * fs):
        notices.append(
            f"warning: the stream {prefix}has a clock of its own, and is set to start at 0 s"
        )
        delay = 0
    channels = [
        Channel(prefix + (_field(each, "label") or f"ch{number}"), values, fs, _field(each, "unit"))
        for number, (each, values) in enumerate(
            zip(described, stream["time_series"].T, strict=True), 1
        )
    ]
    return grid.place(channels, positions + delay)
