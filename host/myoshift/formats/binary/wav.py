"""WAV, as sound cards and Backyard Brains record it."""

import io
import struct
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from myoshift.core.recording import Channel, Recording
from myoshift.formats import limits
from myoshift.formats.grid import with_gaps
from myoshift.formats.roles import mark_emg


def read_file(path: Path, fs: float | None) -> Recording:
    """Read integer or floating-point WAV, also if the recorder never closed it."""
    data = bytearray(path.read_bytes())
    bits, is_cut = _mend_sizes(data) if data.startswith(b"RIFF") else (0, False)
    rate, samples = wavfile.read(io.BytesIO(data))
    table = samples[:, np.newaxis] if samples.ndim == 1 else samples
    limits.check_size(table.shape[1], table.size)
    unit, span = "", None
    if table.dtype.kind in "iu":
        # scipy returns 24-bit samples in the top of 32 bits.
        spare_bits = 8 if bits == 24 and table.dtype.itemsize == 4 else 0
        table = table >> spare_bits
        whole = np.iinfo(table.dtype)
        unit, span = "counts", (whole.min >> spare_bits, whole.max >> spare_bits)
    channels = [
        with_gaps(Channel("", column, float(rate), unit, limits=span)) for column in table.T
    ]
    notices = ("warning: the file is cut off or was never closed; what it holds was read",)
    return Recording(mark_emg(channels), notices=notices if is_cut else ())


def _mend_sizes(data: bytearray) -> tuple[int, bool]:
    """Make the size fields true. Return the bits of a sample, and whether they were wrong."""
    start, frame_bytes, bits = 12, 1, 0
    while start + 8 <= len(data):
        name, size = struct.unpack_from("<4sI", data, start)
        start += 8
        if name == b"fmt ":
            frame_bytes, bits = struct.unpack_from("<HH", data, start + 12)
        elif name == b"data":
            present = len(data) - start
            is_wrong = size == 0 or size > present
            size = (present if is_wrong else size) // frame_bytes * frame_bytes
            struct.pack_into("<I", data, start - 4, size)
            struct.pack_into("<I", data, 4, start + size - 8)
            return bits, is_wrong
        start += size + size % 2
    raise ValueError("no data chunk")
