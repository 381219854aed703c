"""One stretch of sampling with fixed settings: from the ring to frames or plain lines."""

import struct
import time

from myoshift_fw.meter import Meter
from myoshift_fw.windower import Windower
from myoshift_shared import messages
from myoshift_shared.settings import RATE_HZ

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from myoshift_fw.outbox import Outbox
    from myoshift_shared.settings import Settings

# What a run sends.
PLAIN = 0
NOTHING = 1
FRAMES = 2

_KERNEL_SHARE_PCT = 85  # of a hop; the rest moves samples and frames
_TIMING_TRIES = 3  # a garbage collection may spoil one


class Run:
    def __init__(self, sampler: "Any", outbox: "Outbox", settings: "Settings", output: int) -> None:
        self.settings = settings
        self.output = output
        self._sampler = sampler
        self._outbox = outbox
        self._channels: int = settings["channels"]
        self.meter = Meter(settings, sampler.rate_millihz)
        self.windower = Windower(sampler, self._channels, settings["window"], settings["hop"])
        self._check_speed()
        self._next_channel = 0
        self._samples_since_status = 0
        sampler.start(self._channels)
        self.busy_us = 0
        self._status_at_us = time.ticks_us()

    def step(self) -> int:
        """Take one block, or measure one channel. Return the ms until there is more to do."""
        windower = self.windower
        if not windower.missing:
            self._measure_channel()
            return 0
        short = windower.frames_short()
        if short:
            return short * 1000 // RATE_HZ + 1
        first_sample = windower.next_sample()
        block = windower.take()
        if block is not None and self.output == FRAMES and self.settings["raw"]:
            header = struct.pack(messages.RAW_HEADER, first_sample, self._channels)
            self._outbox.put(messages.RAW, header + block)
        return 0

    def _measure_channel(self) -> None:
        windower = self.windower
        if not self._next_channel:
            self.meter.follow_rate(self._sampler.rate_millihz)
        self.meter.measure(windower.samples, self._next_channel, windower.flags())
        self._next_channel = (self._next_channel + 1) % self._channels
        if self._next_channel:
            return
        payload = self.meter.payload(windower.first_sample)
        if self.output == FRAMES:
            self._outbox.put(messages.WINDOW, payload)
        elif self.output == PLAIN:
            self._outbox.put_text(_plain_line(payload))
        windower.slide()
        self._samples_since_status += self.settings["hop"]
        if self._samples_since_status >= RATE_HZ:
            self._samples_since_status -= RATE_HZ
            self._send_status()

    def _send_status(self) -> None:
        now_us = time.ticks_us()
        cpu_pct = 100.0 * self.busy_us / max(time.ticks_diff(now_us, self._status_at_us), 1)
        self.busy_us, self._status_at_us = 0, now_us
        if self.output == FRAMES:
            payload = struct.pack(
                messages.STATUS_LAYOUT,
                self.windower.next_sample(),
                self._sampler.rate_millihz,
                self.windower.lost_samples,
                self._sampler.late,
                self._outbox.dropped_raw,
                self._outbox.dropped_windows,
                cpu_pct,
            )
            self._outbox.put(messages.STATUS, payload)

    def _check_speed(self) -> None:
        samples = self.windower.samples
        samples[self.settings["window"] // 2 * self._channels] = 1000  # silence would be too quick
        hop_us = self.settings["hop"] * 1000000 // RATE_HZ
        for _ in range(_TIMING_TRIES):
            needed_us = self.meter.time_us(samples) * self._channels * 100 // _KERNEL_SHARE_PCT
            if needed_us <= hop_us:
                return
        raise ValueError(
            "the %s kernel needs %d ms a hop here: use a hop of %d or more, or fewer channels"
            % (self.settings["kernel"], needed_us // 1000, needed_us // 976 + 1)
        )


def _plain_line(payload: bytes) -> str:
    """``name:value`` pairs, which the Arduino and Thonny plotters draw."""
    return ",".join(
        "mnf%d:%.1f,mdf%d:%.1f,rms%d:%.1f,flags%d:%d"
        % (n, part[2], n, part[3], n, part[4], n, part[0])
        for n, part in enumerate(messages.unpack_window(payload)[2], 1)
    )
