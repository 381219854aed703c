"""Runs the kernel and the monitor on each channel of a window, and packs the results."""

import struct
import time

from micropython import const

from myoshift_fw.kernels.mains import Mains
from myoshift_fw.monitor import Monitor
from myoshift_shared import flags, messages
from myoshift_shared.messages import RATE_HZ

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from myoshift_fw.kernels.kernel import Kernel
    from myoshift_shared.settings import Settings

_NAN = float("nan")
_HEADER_BYTES = struct.calcsize(messages.WINDOW_HEADER)
# The kernel follows a measured rate that has moved by one part in this many: 0.1 Hz at 500 Hz.
_RATE_STEPS = const(5000)


class Meter:
    def __init__(self, settings: "Settings", kernel: "Kernel", rate_millihz: int) -> None:
        self._mains_setting: str = settings["mains"]
        self._channels: int = settings["channels"]
        self._values = messages.value_count(settings["extras"])
        self._layout = messages.channel_layout(self._values)
        self._channel_bytes = struct.calcsize(self._layout)
        overlap = settings["window"] // settings["hop"]
        self._mains = [Mains(settings["mains"], overlap) for _ in range(self._channels)]
        hop_s = settings["hop"] / RATE_HZ
        self.monitors = [Monitor(hop_s, settings["alert_pct"]) for _ in range(self._channels)]
        self._payload = bytearray(_HEADER_BYTES + self._channels * self._channel_bytes)
        self.rate_millihz = rate_millihz
        self.kernel = kernel

    def follow_rate(self, rate_millihz: int) -> None:
        if abs(rate_millihz - self.rate_millihz) > self.rate_millihz // _RATE_STEPS:
            self.rate_millihz = rate_millihz
            self.kernel.set_rate(rate_millihz)

    def measure(self, samples: "array[int]", channel: int, window_flags: int) -> None:
        """Measure one channel into its place in the payload."""
        kernel, monitor = self.kernel, self.monitors[channel]
        mains = self._mains[channel]
        if window_flags & flags.GAP:
            mains_hz = 0
            mnf_hz = mdf_hz = rms = power = _NAN
        else:
            window_flags |= kernel.measure(samples, channel, self._channels, mains)
            mains_hz, mnf_hz, mdf_hz = kernel.mains_hz, kernel.mnf_hz, kernel.mdf_hz
            rms, power = kernel.rms, kernel.band_power
        extras: "tuple[float, ...]" = ()
        if self._values > messages.BASIC_VALUES:
            extras = (_NAN,) * 4
            if not window_flags & flags.GAP:
                extras = (kernel.pkf_hz, kernel.sm1, kernel.sm2, kernel.sm3)
        bits = monitor.update(window_flags, mains_hz, mnf_hz, mdf_hz, rms, power)
        struct.pack_into(
            self._layout,
            self._payload,
            _HEADER_BYTES + channel * self._channel_bytes,
            window_flags,
            mains_hz,
            bits,
            mnf_hz,
            mdf_hz,
            rms,
            power,
            monitor.fall_pct,
            monitor.baseline_hz,
            *extras,
        )

    def reset_baselines(self) -> None:
        for monitor in self.monitors:
            monitor.reset()

    def payload(self, first_sample: int) -> bytes:
        """The WINDOW payload of what was last measured."""
        struct.pack_into(
            messages.WINDOW_HEADER,
            self._payload,
            0,
            first_sample,
            self.rate_millihz,
            self._channels,
            self._values,
        )
        return bytes(self._payload)

    def time_us(self, samples: "array[int]") -> int:
        """How long the kernel takes over one channel of ``samples``."""
        mains = Mains(self._mains_setting)
        started = time.ticks_us()
        self.kernel.measure(samples, 0, self._channels, mains)
        return time.ticks_diff(time.ticks_us(), started)
