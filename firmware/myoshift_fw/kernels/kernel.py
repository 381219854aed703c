"""What both kernels share: the bins, the taper, the flags and the order of the steps."""

import math

from myoshift_fw.kernels.mains import Mains, hum_gaps
from myoshift_shared import flags

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

_NAN = float("nan")
# A band 60 dB under the whole signal holds leakage and rounding, not a measurement.
_EMPTY_BAND_SHARE = 1e-6


def taper_weight(taper: str, index: int, window: int) -> float:
    """One point of the periodic taper."""
    turns = min(index, window - index) / window
    if taper == "hann":
        return math.sin(math.pi * turns) ** 2
    if taper == "hamming":
        return 0.08 + 0.92 * math.sin(math.pi * turns) ** 2
    if taper == "tukey":
        return math.sin(4 * math.pi * turns) ** 2 if turns < 0.125 else 1.0
    if taper == "rect":
        return 1.0
    raise ValueError("unknown taper %s" % taper)


class Kernel:
    """Measures one window at a time; the results stay in its attributes until the next."""

    def __init__(
        self, window: int, taper: str, band_hz: tuple[int, int], rate_millihz: int, extras: bool
    ) -> None:
        if not 64 <= window <= 1024:
            raise ValueError("the window must hold 64 to 1024 samples")
        size = 64
        while size < window:
            size *= 2
        self._window = window
        self._size = size
        self._extras = extras
        self._bin_hz = rate_millihz / (1000 * size)
        # In integers, so that no float's rounding decides whether an edge bin is in the band.
        self._first = max(0, -(-band_hz[0] * 1000 * size // rate_millihz))
        self._stop = min(size // 2, band_hz[1] * 1000 * size // rate_millihz) + 1
        if self._first >= self._stop:
            raise ValueError("the band holds no bin; widen it or lengthen the window")
        self._gaps = {hz: hum_gaps(hz, window, size, rate_millihz) for hz in (50, 60)}
        self._power: Any = None  # one value a bin, in units of self._unit counts²
        self._unit = 1.0
        self.rms = _NAN
        self._blank()

    def measure(self, samples: "array[int]", channel: int, channels: int, mains: Mains) -> int:
        """Measure samples[channel::channels][:window], and return its flags."""
        # Viper checks no index, so a short buffer would be read past its end.
        if not 0 <= channel < channels or len(samples) < self._window * channels:
            raise ValueError("the buffer holds no whole window of that channel")
        found = flags.CLIPPED if self._load(samples, channel, channels) else 0
        if self.rms < flags.FLAT_RMS_COUNTS:
            self._blank()
            return found | flags.FLAT
        total = self._transform()
        with_hum = total * self._unit
        if mains.auto and total > 0:
            mains.observe(self._power, total, self._gaps, self._bin_hz)
        self.mains_hz = mains.hz if mains.hz and self._gaps[mains.hz] else 0
        total = self._bridge(self._gaps.get(self.mains_hz, ()), total)
        self.band_power = total * self._unit
        if self.band_power <= _EMPTY_BAND_SHARE * self.rms * self.rms:
            self._blank(self.mains_hz)
            return found | flags.FLAT
        self._summarise(total)
        return found | flags.HUM if with_hum > 2 * self.band_power else found

    def _blank(self, mains_hz: int = 0) -> None:
        self.mnf_hz = self.mdf_hz = self.pkf_hz = self.sm1 = self.sm2 = self.sm3 = _NAN
        self.band_power = 0.0
        self.mains_hz = mains_hz

    def _load(self, samples: "array[int]", channel: int, channels: int) -> bool:
        """Take in the window without its mean, set rms, and say whether it is clipped."""
        raise NotImplementedError

    def _transform(self) -> float:
        """Fill _power, and return its sum over the band."""
        raise NotImplementedError

    def _bridge(self, gaps: "Any", total: float) -> float:
        """Fill each gap with the mean of two bins on either side; return the band's new sum."""
        raise NotImplementedError

    def _summarise(self, total: float) -> None:
        """Set MNF, MDF and the extras from _power."""
        raise NotImplementedError
