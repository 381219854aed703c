"""One stretch of sampling with fixed settings: from the ring to frames, lines, log and alert."""

import struct
import time

from micropython import const

from myoshift_fw.windower import Windower
from myoshift_shared import messages
from myoshift_shared.messages import RATE_HZ
from myoshift_shared.monitor import ALERT, LOOSE, STATE_MASK

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from myoshift_fw.boards.watchdog import Watchdog
    from myoshift_fw.boards.wiring import Panel
    from myoshift_fw.log_writer import LogWriter
    from myoshift_fw.meter import Meter
    from myoshift_fw.outbox import Outbox
    from myoshift_shared.settings import Settings

_BLINK_SAMPLES = const(192)  # of each second, for a loose electrode


class Run:
    """Frames go to ``host``, if there is one, and plain lines to each of ``listeners``."""

    def __init__(self, board: "Any", settings: "Settings", meter: "Meter") -> None:
        self.settings = settings
        self.meter = meter
        self.host: "Outbox | None" = None
        self.listeners: "list[Outbox]" = []
        self.log: "LogWriter | None" = None
        self.panel: "Panel | None" = None
        self.watchdog: "Watchdog | None" = None
        self._sampler = board.sampler
        self._battery_mv = board.battery_mv
        self._channels: int = settings["channels"]
        self.windower = Windower(board.sampler, self._channels, settings["window"], settings["hop"])
        self._next_channel = self._samples_since_status = self.busy_us = 0
        self._status_at_us = time.ticks_us()

    def close(self) -> None:
        if self.watchdog:
            self.watchdog.stop()
        self._sampler.stop()
        if self.panel:
            self.panel.close()
        if self.log:
            self.log.close()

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
        if block is not None and self.host and self.settings["raw"]:
            header = struct.pack(messages.RAW_HEADER, first_sample, self._channels)
            self.host.put(messages.RAW, header + block)
        return 0

    def log_state(self) -> int:
        if self.log is None:
            return messages.LOG_OFF
        return messages.LOG_FULL if self.log.full else messages.LOG_ON

    def _measure_channel(self) -> None:
        windower = self.windower
        if not self._next_channel:
            self.meter.follow_rate(self._sampler.rate_millihz)
            if self.panel and self.panel.take_press():
                self.meter.reset_baselines()
        self.meter.measure(windower.samples, self._next_channel, windower.flags())
        self._next_channel = (self._next_channel + 1) % self._channels
        if self._next_channel:
            return
        self._publish(self.meter.payload(windower.first_sample))
        windower.slide()
        self._samples_since_status += self.settings["hop"]
        if self._samples_since_status >= RATE_HZ:
            self._samples_since_status -= RATE_HZ
            self._send_status()
            if self.watchdog:
                self.watchdog.feed()  # here, so that it also notices a sampler that has stopped

    def _publish(self, payload: bytes) -> None:
        if self.host:
            self.host.put(messages.WINDOW, payload)
        for listener in self.listeners:
            listener.put_text(_plain_line(payload))
        if self.panel:
            self.panel.show(self._pin_level())
        if self.log:
            was_full = self.log.full
            self.log.add(payload)
            for listener in self.listeners if self.log.full and not was_full else ():
                listener.put_text("the flash is full: logging has stopped, monitoring goes on")

    def _pin_level(self) -> bool:
        """Steady for an alert, and a short blink each second for a loose electrode."""
        loose = False
        for monitor in self.meter.monitors:
            if monitor.bits & ALERT:
                return True
            loose = loose or monitor.bits & STATE_MASK == LOOSE
        if self.settings["hop"] > RATE_HZ // 2:
            return loose and bool(self.windower.first_sample // self.settings["hop"] & 1)
        return loose and self._samples_since_status < max(_BLINK_SAMPLES, self.settings["hop"])

    def _send_status(self) -> None:
        now_us = time.ticks_us()
        cpu_pct = 100.0 * self.busy_us / max(time.ticks_diff(now_us, self._status_at_us), 1)
        self.busy_us, self._status_at_us = 0, now_us
        if self.host:
            payload = struct.pack(
                messages.STATUS_LAYOUT,
                self.windower.next_sample(),
                self._sampler.rate_millihz,
                self.windower.lost_samples,
                self._sampler.late,
                self.host.dropped_raw,
                self.host.dropped_windows,
                cpu_pct,
                self.log_state(),
                self._battery_mv(),
            )
            self.host.put(messages.STATUS, payload)


def _plain_line(payload: bytes) -> str:
    """``name:value`` pairs, which the Arduino and Thonny plotters draw."""
    return ",".join(
        "mnf%d:%.1f,mdf%d:%.1f,rms%d:%.1f,fall%d:%.1f,flags%d:%d"
        % (n, part[3], n, part[4], n, part[5], n, part[7], n, part[0])
        for n, part in enumerate(messages.unpack_window(payload)[2], 1)
    )
