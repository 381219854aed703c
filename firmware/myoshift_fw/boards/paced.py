"""The link for a REPL that is, or may be, a UART: there a write waits until its bytes are out."""

from time import ticks_diff, ticks_ms, ticks_us

from micropython import const

from myoshift_fw.boards.stdio import Console, ready

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIFO_BYTES = const(128)
_SMALLEST_WRITE_BYTES = const(64)
_REFILL_LIMIT_US = const(200_000)
_BLOCKED_MS = const(100)
_HOLD_OFF_MS = const(5000)


class PacedLink(Console):
    """Writes no faster than the UART's FIFO empties, so that sampling is never held up."""

    def __init__(self, baud: int = 115200) -> None:
        super().__init__()
        self.bytes_per_s = baud // 10
        self._byte_us = 1_000_000 // self.bytes_per_s + 1
        self._room_bytes = 0
        self._counted_us = ticks_us()
        self._can_poll = False
        self._blocked_at_ms: "Any" = None

    def read(self) -> bytes:
        received = super().read()
        if received:
            self._blocked_at_ms = None
        return received

    def write(self, data: memoryview) -> int:
        count = min(len(data), self._refill())
        if count < min(len(data), _SMALLEST_WRITE_BYTES) or self._host_has_stalled():
            return 0
        started_ms = ticks_ms()
        count = self._write(data, 0, count)
        if ticks_diff(ticks_ms(), started_ms) > _BLOCKED_MS:
            self._blocked_at_ms = ticks_ms()
        self._refill()
        self._room_bytes -= count
        return count

    def _refill(self) -> int:
        now_us = ticks_us()
        elapsed_us = ticks_diff(now_us, self._counted_us)
        if not 0 <= elapsed_us <= _REFILL_LIMIT_US:
            elapsed_us = _REFILL_LIMIT_US
        self._counted_us = now_us
        self._room_bytes = min(self._room_bytes + elapsed_us // self._byte_us, _FIFO_BYTES)
        return self._room_bytes

    def _host_has_stalled(self) -> bool:
        # The ESP32 always claims to be writable, even with its USB full. A write that blocked is
        # the only sign there, so the next one waits until the backlog of samples is worked off.
        if self._blocked_at_ms is not None:
            if 0 <= ticks_diff(ticks_ms(), self._blocked_at_ms) < _HOLD_OFF_MS:
                return True
            self._blocked_at_ms = None
        # Other ports never claim it.
        if ready(self._writable):
            self._can_poll = True
            return False
        return self._can_poll
