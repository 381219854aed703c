"""Keeps a run's windows on flash, seven bytes for each channel."""

import json
import math
import os
import random
import struct

from micropython import const

from myoshift_shared import board_log, messages
from myoshift_shared.messages import RATE_HZ
from myoshift_shared.monitor import FRESH

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# With a window of up to 1 s in the making, and the write itself, a power cut costs under 10 s.
_FLUSH_S = const(7)
_FLUSHES_PER_BATTERY = const(8)  # about once a minute
_BUFFER_BYTES = const(1024)
_RESERVE_BYTES = const(32 * 1024)  # for the file system's copies, new settings and new firmware
_POINTER_BYTES = const(8)  # littlefs keeps two in a block, on average
_ENTRY_BYTES = struct.calcsize(board_log.ENTRY)
_STEPS_PER_LN = board_log.STEPS_PER_OCTAVE / math.log(2)
_AMPLITUDE_OFFSET = board_log.AMPLITUDE_OFFSET_OCTAVES * board_log.STEPS_PER_OCTAVE + 0.5


class LogWriter:
    """Opens its file at the first flush, so a run of a few seconds leaves none."""

    def __init__(self, header: "dict[str, Any]", battery_mv: "Callable[[], int]") -> None:
        self.full = False
        self._battery_mv = battery_mv
        self._flushes = 0
        self._header = header
        settings = header["settings"]
        window_bytes = settings["channels"] * _ENTRY_BYTES
        windows = min(_FLUSH_S * RATE_HZ // settings["hop"], _BUFFER_BYTES // window_bytes)
        self._entries = bytearray(windows * window_bytes)
        self._window_bytes: int = window_bytes
        self._used_bytes = self._first_window = self._free_bytes = self._rate_millihz = 0
        self._baselines = [0] * settings["channels"]
        self._path = ""

    def add(self, payload: bytes) -> None:
        """Take a WINDOW payload."""
        if self.full:
            self._first_window += 1
            return
        _, self._rate_millihz, parts = messages.unpack_window(payload)
        for channel, part in enumerate(parts):
            flags, mains_hz, monitor, mnf_hz, mdf_hz, rms, power, fall_pct, baseline_hz = part[:9]
            fall = board_log.NO_FALL
            if not math.isnan(fall_pct):
                fall = max(-127, min(round(fall_pct * board_log.STEPS_PER_PCT), 127))
            state = int(monitor) & ~FRESH | board_log.MAINS_CODES.index(int(mains_hz)) << 3
            struct.pack_into(
                board_log.ENTRY,
                self._entries,
                self._used_bytes,
                _frequency_code(mnf_hz) | int(flags) << board_log.FREQUENCY_BITS,
                _frequency_code(mdf_hz) | state << board_log.FREQUENCY_BITS,
                _amplitude_code(rms * rms),
                _amplitude_code(power),
                fall,
            )
            self._used_bytes += _ENTRY_BYTES
            self._baselines[channel] = _frequency_code(baseline_hz)
        if self._used_bytes == len(self._entries):
            self.flush()

    def flush(self) -> None:
        used_bytes, self._used_bytes = self._used_bytes, 0
        if not used_bytes:
            return
        payload = struct.pack(board_log.WINDOWS_HEADER, self._first_window, self._rate_millihz)
        for code in self._baselines:
            payload += struct.pack(board_log.BASELINE, code)
        self._first_window += used_bytes // self._window_bytes
        records = board_log.encode_record(board_log.WINDOWS, payload + self._entries[:used_bytes])
        battery_mv = 0 if self._flushes % _FLUSHES_PER_BATTERY else self._battery_mv()
        self._flushes += 1
        if battery_mv:
            reading = struct.pack(board_log.BATTERY_LAYOUT, self._first_window - 1, battery_mv)
            records += board_log.encode_record(board_log.BATTERY, reading)
        try:
            self._append(records)
        except OSError:
            self.full = True

    def close(self) -> None:
        """End this file, if it has begun. A later flush begins another."""
        if self._path:
            self.flush()
        self._path = ""

    def resume(self) -> None:
        """Try again, in a new file, after flash has been freed."""
        if self.full:
            self.full, self._path = False, ""

    def _append(self, data: bytes) -> None:
        is_new = not self._path
        if is_new:
            header = board_log.encode_record(board_log.HEADER, json.dumps(self._header).encode())
            data = board_log.MAGIC + bytes([board_log.FORMAT_VERSION]) + header + data
            # Asked once: the answer takes a walk through the whole file system.
            block_bytes, _, _, free_blocks = os.statvfs("")[:4]
            self._free_bytes = (block_bytes - _POINTER_BYTES) * free_blocks - _RESERVE_BYTES
        self._free_bytes -= len(data)
        if self._free_bytes < 0:
            self.full = True
            if is_new:
                return
            data = board_log.encode_record(board_log.FULL, b"")
        if is_new:
            self._path = _new_path()
        with open(self._path, "ab") as file:  # closing commits it
            file.write(data)


def _new_path() -> str:
    """A number for the order, and a random part, which tells two boards apart."""
    if messages.LOG_FOLDER not in os.listdir():
        os.mkdir(messages.LOG_FOLDER)
    numbers = [int(name[:5]) for name in os.listdir(messages.LOG_FOLDER) if name[:5].isdigit()]
    return "%s/%05d-%06x.log" % (
        messages.LOG_FOLDER,
        max(numbers + [0]) + 1,
        random.getrandbits(24),
    )


def _frequency_code(hz: float) -> int:
    if math.isnan(hz):
        return 0
    return max(1, min(round(hz * board_log.STEPS_PER_HZ), (1 << board_log.FREQUENCY_BITS) - 1))


def _amplitude_code(power: float) -> int:
    if math.isnan(power):
        return 0
    steps = int(math.log(power) * _STEPS_PER_LN / 2 + _AMPLITUDE_OFFSET) if power else 1
    return max(1, min(steps, 255))
