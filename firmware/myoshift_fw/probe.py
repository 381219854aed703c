"""Runs the kernel on samples that the host sends, for ``myoshift check``."""

import struct
from array import array

from micropython import const

from myoshift_fw.meter import Meter
from myoshift_shared import messages

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from myoshift_fw.run import Run


class Probe:
    def __init__(self, run: "Run") -> None:
        settings, meter = run.settings, run.meter
        # A kernel keeps nothing from one window to the next, so the run's can be shared.
        self._meter = Meter(dict(settings, channels=1), meter.kernel, meter.rate_millihz)
        self._samples = array("H", bytearray(2 * settings["window"]))

    def load(self, payload: bytes) -> bytes:
        header_bytes = struct.calcsize(messages.LOAD_HEADER)
        offset = struct.unpack_from(messages.LOAD_HEADER, payload)[0]
        counts = struct.unpack_from(
            "<%dH" % ((len(payload) - header_bytes) // 2), payload, header_bytes
        )
        if offset + len(counts) > len(self._samples) or any(count > 4095 for count in counts):
            raise ValueError("the samples must be 12-bit counts that fit in the window")
        self._samples[offset : offset + len(counts)] = array("H", counts)
        return b""

    def measure(self) -> bytes:
        """The kernel's time in µs, then a WINDOW payload."""
        elapsed_us = self._meter.time_us(self._samples)
        self._meter.measure(self._samples, 0, 0)
        return struct.pack(messages.MEASURE_HEADER, elapsed_us) + self._meter.payload(0)
