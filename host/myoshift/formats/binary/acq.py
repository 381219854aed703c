"""BIOPAC AcqKnowledge files."""

from pathlib import Path
from typing import Any

from myoshift.core.optional import require
from myoshift.core.recording import Channel, Marker, Recording
from myoshift.formats import limits
from myoshift.formats.grid import with_gaps
from myoshift.formats.roles import mark_emg


def read_file(path: Path, fs: float | None) -> Recording:
    """Read the channels, each at its own rate, and the event markers."""
    bioread = require("bioread", extra="files", purpose="reading AcqKnowledge files")
    headers = bioread.read_headers(str(path))
    if headers is None or not headers.channels:
        raise ValueError("no channel headers")
    counts = [channel.point_count for channel in headers.channels]
    limits.check_size(len(counts), sum(counts))
    limits.check_expansion(path.stat().st_size, 2 * sum(counts))
    if any(not 0 < channel.frequency_divider <= 2**16 for channel in headers.channels):
        raise ValueError("a channel's rate divider is out of range")
    file = bioread.read_file(str(path))
    markers = (
        Marker(marker.sample_index / file.samples_per_second, marker.text or marker.type or "")
        for marker in file.event_markers or ()
    )
    return Recording(mark_emg([_channel(each) for each in file.channels]), tuple(markers))


def _channel(channel: Any) -> Channel:
    span = None
    if channel.raw_data.dtype.kind == "i":
        ends = [count * channel.raw_scale_factor + channel.raw_offset for count in (-32768, 32767)]
        span = (min(ends), max(ends))
    return with_gaps(
        Channel(channel.name, channel.data, channel.samples_per_second, channel.units, limits=span)
    )
