"""Before MicroPython 1.27, a write to a suspended USB never returns. This link looks first."""

from time import ticks_diff, ticks_us

from machine import mem32
from micropython import const

from myoshift_fw.boards.stdio import UsbLink

_FRAME_NUMBER = 0x50110048  # SOF_RD, which an active host advances every millisecond
_FRAME_WAIT_US = const(1200)
_TRUST_US = const(1500)  # a bus is suspended 3 ms after its last frame at the earliest


class CautiousUsbLink(UsbLink):
    def __init__(self) -> None:
        super().__init__()
        self._frame_seen_us = ticks_us()
        self._stuck_frame = -1

    def write(self, data: memoryview) -> int:
        return super().write(data) if self._bus_is_active() else 0

    def _bus_is_active(self) -> bool:
        started_us = ticks_us()
        if 0 <= ticks_diff(started_us, self._frame_seen_us) < _TRUST_US:
            return True
        frame = mem32[_FRAME_NUMBER]
        while frame != self._stuck_frame:
            waited_us = ticks_diff(ticks_us(), started_us)
            if mem32[_FRAME_NUMBER] != frame:
                self._frame_seen_us, self._stuck_frame = ticks_us(), -1
                return True
            if waited_us > _FRAME_WAIT_US:
                self._stuck_frame = frame
        return False
