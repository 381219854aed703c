"""Follows one channel's MNF, window by window, and decides when to alert.

docs/wearable.md gives the rule and its reasons. Amplitudes are RMS counts within the band.
"""

from math import sqrt

from micropython import const

from myoshift_shared.flags import CLIPPED, FLAT, GAP
from myoshift_shared.monitor import ACTIVE, ALERT, FRESH, LEARNING, LOOSE, REST

_NAN = float("nan")

_QUIET_COUNTS = const(12.0)  # four times the noise of an RP2040's ADC
_REST_RATIO = const(0.4)
_STRONG_RATIO = const(2.5)
_LOOSE_COUNTS = const(100.0)
_RAILING_COUNTS = const(1200.0)
_ABRUPT_RATIO = const(0.88)

_LEARN_S = const(6)
_SMOOTH_S = const(12)
_QUICK_S = const(0.75)
_LEVEL_S = const(8)
_CONFIRM_S = const(1)
_RELEARN_S = const(2)
_PAUSE_S = const(10)


class Monitor:
    _alert: int
    _learnt: int
    _threshold: float

    def __init__(self, hop_s: float, alert_pct: int) -> None:
        self._alert_pct = alert_pct
        self._clear_pct = 0.7 * alert_pct
        self._smooth, self._quick, self._follow = (
            hop_s / (hop_s + seconds) for seconds in (_SMOOTH_S, _QUICK_S, _LEVEL_S)
        )
        self._learn_windows, self._confirm_windows, self._relearn_windows, self._pause_windows = (
            int(seconds / hop_s) + 1 for seconds in (_LEARN_S, _CONFIRM_S, _RELEARN_S, _PAUSE_S)
        )
        self.reset()

    def reset(self) -> None:
        """Learn the baseline again, from the next activity."""
        self._fresh = FRESH
        self._mains_hz = self._loose = self._idle = 0
        self._forget()

    def update(
        self, flags: int, mains_hz: int, mnf_hz: float, mdf_hz: float, rms: float, power: float
    ) -> int:
        """Take one window, and return the bits of `myoshift_shared.monitor`."""
        if mains_hz and not self._mains_hz and self._learnt < self._learn_windows:
            self._forget()  # what was learnt had hum in it
        self._mains_hz = mains_hz
        state = REST
        if not flags & GAP:
            amplitude = sqrt(power)
            # Where hum is being removed, most of the raw signal may rightly be missing.
            off_band = amplitude < (0.35 if mains_hz else 0.7) * rms
            unsound = flags & FLAT or (flags & CLIPPED and rms > _RAILING_COUNTS)
            if unsound or (off_band and rms > _LOOSE_COUNTS):
                self._loose = min(self._loose + 1, 2 * self._confirm_windows)
            elif self._loose:
                self._loose -= 1
            if self._loose >= self._confirm_windows:
                state = LOOSE
            elif not (unsound or off_band) and amplitude >= self._threshold:
                state = self._take(amplitude, mnf_hz, mdf_hz)
        self._idle = 0 if state in (LEARNING, ACTIVE) else min(self._idle + 1, self._pause_windows)
        if state == LOOSE or self._idle == self._pause_windows:
            self._pause()
        self.bits = state | self._alert | self._fresh
        self._fresh = 0
        return self.bits

    def _forget(self) -> None:
        self.baseline_hz = self.fall_pct = _NAN
        self.bits = self._alert = self._learnt = self._strong = self._abrupt = self._over = 0
        self._level = self._once_hz = self._twice_hz = self._quick_hz = 0.0
        self._threshold = self._lowest_threshold = _QUIET_COUNTS

    def _pause(self) -> None:
        if self._learnt < self._confirm_windows:
            self._forget()  # a twitch or a knock, which must not set the level
        elif self._learnt == self._learn_windows:
            # The muscle has been recovering, so the slope that it had says nothing now.
            self._once_hz = self._twice_hz = 2 * self._once_hz - self._twice_hz
        self._alert = self._over = 0

    def _take(self, amplitude: float, mnf_hz: float, mdf_hz: float) -> int:
        learning = self._learnt < self._learn_windows
        if self._learnt and amplitude > _STRONG_RATIO * self._level:
            if not self._mains_hz and (48.0 < mdf_hz < 52.0 or 58.0 < mdf_hz < 62.0):
                return REST  # hum that has not been detected yet
            # In tenths, since ten ordinary windows cancel a strong one.
            self._strong += 10
            if not learning and self._strong < 10 * self._relearn_windows:
                return ACTIVE
            self._forget()  # what was learnt was rest, or another task
            learning = True
        elif self._strong:
            self._strong -= 1
        if learning:
            self._learn(amplitude, mnf_hz)
        else:
            self._level += self._follow * (amplitude - self._level)
            self._track(mnf_hz)
        self._threshold = max(_REST_RATIO * self._level, self._lowest_threshold)
        return LEARNING if learning else ACTIVE

    def _learn(self, amplitude: float, mnf_hz: float) -> None:
        self._learnt += 1
        self._level += (amplitude - self._level) / self._learnt
        self._once_hz += (mnf_hz - self._once_hz) / self._learnt
        if self._learnt == self._learn_windows:
            self.baseline_hz = self._twice_hz = self._quick_hz = self._once_hz
            self.fall_pct = 0.0
            # A slow relaxation must not drag the threshold down into the noise.
            self._lowest_threshold = max(0.3 * self._level, _QUIET_COUNTS)

    def _track(self, mnf_hz: float) -> None:
        once_hz, twice_hz = self._once_hz, self._twice_hz
        self._quick_hz += self._quick * (mnf_hz - self._quick_hz)
        # Fatigue is gradual. A sudden drop is hum or movement, unless it lasts.
        if self._quick_hz < _ABRUPT_RATIO * (2 * once_hz - twice_hz):
            self._abrupt = min(self._abrupt + 1, self._pause_windows)
            if self._abrupt < self._pause_windows:
                return
        else:
            self._abrupt = 0
        # Smoothing twice, and taking the difference as the lag, follows a steady fall on time.
        self._once_hz = once_hz = once_hz + self._smooth * (mnf_hz - once_hz)
        self._twice_hz = twice_hz = twice_hz + self._smooth * (once_hz - twice_hz)
        self.fall_pct = fall_pct = 100 - 100 * (2 * once_hz - twice_hz) / self.baseline_hz
        if fall_pct < self._alert_pct:
            self._over = 0
            if fall_pct < self._clear_pct:
                self._alert = 0
        elif not self._alert:
            self._over += 1
            if self._over >= self._confirm_windows:
                self._alert = ALERT
