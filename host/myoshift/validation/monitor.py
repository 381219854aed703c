"""The on-board monitor's rule (docs/wearable.md) in float64, run on a board's own windows."""

import math
import statistics
from collections import namedtuple
from dataclasses import dataclass, field

from myoshift.core.flags import WindowFlag
from myoshift.core.recording import Channel, Recording
from myoshift_shared import monitor
from myoshift_shared.messages import RATE_HZ

_TOLERANCE_PCT = 0.02
# A float32 board may fall on the other side of a threshold that is this close.
_TIE_SHARE = 1e-4
_TIE_SHOWS_WITHIN_S = 3

_Row = namedtuple(
    "_Row", "time_s first_sample flags mains_hz mnf_hz mdf_hz rms ttp state alert fresh fall_pct"
)


@dataclass(frozen=True)
class MonitorCheck:
    """The monitor has memory, so after a missing window it is checked again from its next reset.

    ``fault`` describes the first disagreement, and is empty if there is none.
    """

    windows: int
    max_error_pct: float
    fault: str


@dataclass
class _Effort:
    """All that is forgotten when the baseline is learnt anew."""

    amplitudes: list[float] = field(default_factory=list)
    mnf_hz: list[float] = field(default_factory=list)
    level: float = 0.0
    baseline_hz: float = math.nan
    # The smoother in its level-and-slope form, which the board computes as two cascaded means.
    smooth_hz: float = math.nan
    slope_hz: float = 0.0
    quick_hz: float = math.nan
    strong_tenths: int = 0
    abrupt: int = 0
    over: int = 0
    alert: bool = False

    @property
    def known(self) -> bool:
        return not math.isnan(self.baseline_hz)

    @property
    def fall_pct(self) -> float:
        return 100 * (1 - self.smooth_hz / self.baseline_hz)


class _Reference:
    def __init__(self, hop_s: float, alert_pct: float) -> None:
        self.effort = _Effort()
        self.tied = False
        self._hop_s, self._alert_pct = hop_s, alert_pct
        self._loose = self._idle = 0
        self._had_mains = False

    def update(self, row: _Row) -> int:
        if row.mains_hz and not self._had_mains and not self.effort.known:
            self.effort = _Effort()
        self._had_mains = bool(row.mains_hz)
        state = monitor.REST if row.flags & WindowFlag.GAP else self._classify(row)
        self._idle = 0 if state in (monitor.LEARNING, monitor.ACTIVE) else self._idle + 1
        if state == monitor.LOOSE or self._idle >= self._windows(10):
            if len(self.effort.amplitudes) < self._windows(1):
                self.effort = _Effort()
            self.effort.slope_hz, self.effort.over, self.effort.alert = 0.0, 0, False
        return state

    def _windows(self, seconds: float) -> int:
        return math.floor(seconds / self._hop_s) + 1

    def _weight(self, seconds: float) -> float:
        return self._hop_s / (self._hop_s + seconds)

    def _below(self, value: float, threshold: float) -> bool:
        self.tied |= abs(value - threshold) < _TIE_SHARE * threshold
        return value < threshold

    def _classify(self, row: _Row) -> int:
        amplitude, effort = math.sqrt(row.ttp), self.effort
        off_band = self._below(amplitude, (0.35 if row.mains_hz else 0.7) * row.rms)
        unsound = row.flags & WindowFlag.FLAT or (row.flags & WindowFlag.CLIPPED and row.rms > 1200)
        step = 1 if unsound or (off_band and row.rms > 100) else -1
        self._loose = min(max(self._loose + step, 0), 2 * self._windows(1))
        if self._loose >= self._windows(1):
            return monitor.LOOSE
        learnt_level = statistics.fmean(effort.amplitudes) if effort.known else 0
        threshold = max(12, 0.4 * effort.level, 0.3 * learnt_level)
        if unsound or off_band or self._below(amplitude, threshold):
            return monitor.REST
        if effort.amplitudes and self._below(2.5 * effort.level, amplitude):
            if not row.mains_hz and min(abs(row.mdf_hz - 50), abs(row.mdf_hz - 60)) < 2:
                return monitor.REST
            effort.strong_tenths += 10
            if effort.known and effort.strong_tenths < 10 * self._windows(2):
                return monitor.ACTIVE
            self.effort = effort = _Effort()
        else:
            effort.strong_tenths = max(effort.strong_tenths - 1, 0)
        if not effort.known:
            self._learn(amplitude, row.mnf_hz)
            return monitor.LEARNING
        effort.level += self._weight(8) * (amplitude - effort.level)
        self._track(row.mnf_hz)
        return monitor.ACTIVE

    def _learn(self, amplitude: float, mnf_hz: float) -> None:
        effort = self.effort
        effort.amplitudes.append(amplitude)
        effort.mnf_hz.append(mnf_hz)
        effort.level = statistics.fmean(effort.amplitudes)
        if len(effort.mnf_hz) == self._windows(6):
            effort.baseline_hz = statistics.fmean(effort.mnf_hz)
            effort.smooth_hz = effort.quick_hz = effort.baseline_hz

    def _track(self, mnf_hz: float) -> None:
        effort = self.effort
        effort.quick_hz += self._weight(0.75) * (mnf_hz - effort.quick_hz)
        dropped = self._below(effort.quick_hz, 0.88 * effort.smooth_hz)
        effort.abrupt = effort.abrupt + 1 if dropped else 0
        if 0 < effort.abrupt < self._windows(10):
            return
        weight = self._weight(12)
        surprise_hz = mnf_hz - effort.smooth_hz - effort.slope_hz
        effort.smooth_hz += effort.slope_hz + weight * (2 - weight) * surprise_hz
        effort.slope_hz += weight**2 * surprise_hz
        remaining_pct = 100 - effort.fall_pct
        if self._below(100 - self._alert_pct, remaining_pct):
            effort.over = 0
            effort.alert &= not self._below(100 - 0.7 * self._alert_pct, remaining_pct)
        else:
            effort.over += 1
            effort.alert |= effort.over >= self._windows(1)


def check_monitor(session: Recording) -> MonitorCheck:
    """Compare each window's state, fall and alert with the reference's."""
    if "log" in session.details:  # a log's values are rounded, which the rule would amplify
        return MonitorCheck(0, 0.0, "")
    settings = session.details["settings"]
    checks = [
        _check_channel(channel, settings["hop"], settings["alert_pct"])
        for channel in session.channels
    ]
    return MonitorCheck(
        sum(check.windows for check in checks),
        max(check.max_error_pct for check in checks),
        next((check.fault for check in checks if check.fault), ""),
    )


def _check_channel(channel: Channel, hop: int, alert_pct: int) -> MonitorCheck:
    assert channel.board_windows
    reference: _Reference | None = None
    windows, max_error_pct, next_sample, tied_at_s = 0, 0.0, 0, -math.inf
    columns = (channel.board_windows[name].tolist() for name in _Row._fields)
    for row in map(_Row._make, zip(*columns, strict=True)):
        if row.fresh:
            reference = _Reference(hop / RATE_HZ, alert_pct)
        elif row.first_sample != next_sample:
            reference = None
        next_sample = row.first_sample + hop
        if reference is None:
            continue
        reference.tied = False
        expected = (reference.update(row), reference.effort.alert)
        tied_at_s = row.time_s if reference.tied else tied_at_s
        fall_pct = reference.effort.fall_pct
        unknown = math.isnan(fall_pct) and math.isnan(row.fall_pct)
        error_pct = 0.0 if unknown else abs(row.fall_pct - fall_pct)
        if (row.state, row.alert) == expected and error_pct <= _TOLERANCE_PCT:
            windows, max_error_pct = windows + 1, max(max_error_pct, error_pct)
        elif row.time_s - tied_at_s < _TIE_SHOWS_WITHIN_S:
            reference = None
        else:
            got = _describe(row.state, row.alert, row.fall_pct)
            wanted = _describe(*expected, fall_pct)
            fault = f"{channel.name} at {row.time_s:.2f} s is {got}, not {wanted}"
            return MonitorCheck(windows, max_error_pct, fault)
    return MonitorCheck(windows, max_error_pct, "")


def _describe(state: int, alert: bool, fall_pct: float) -> str:
    name = monitor.STATE_NAMES[state & monitor.STATE_MASK]
    return f"{name}{' with an alert' if alert else ''} at a fall of {fall_pct:.2f} %"
