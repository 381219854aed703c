"""What both kernels share: the bins, the taper, the flags and the order of the steps."""

import math

from micropython import const

from myoshift_fw.kernels.mains import Mains, hum_gaps
from myoshift_shared import flags

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any

_NAN = float("nan")
_CLIP_TOP = flags.ADC_COUNTS - 1 - flags.CLIP_MARGIN_COUNTS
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
        self._band_hz = band_hz
        self.set_rate(rate_millihz)
        self._power: Any = None  # one value a bin, in units of self._unit counts²
        self._unit = 1.0
        self._allocate()
        self._taper = self._chosen_taper = self._hum_taper = self._tabulate(taper)
        # These two spread hum over the whole band, where no bridge can reach it.
        if taper in ("rect", "tukey"):
            self._hum_taper = self._tabulate("hann")
        self.rms = _NAN
        self.mains_hz = 0
        self._blank()

    def set_rate(self, rate_millihz: int) -> None:
        """Follow a newly measured sampling rate; far cheaper than a new kernel."""
        size, (low_hz, high_hz) = self._size, self._band_hz
        # In integers, so that no float's rounding decides whether an edge bin is in the band.
        first = max(0, -(-low_hz * 1000 * size // rate_millihz))
        stop = min(size // 2, high_hz * 1000 * size // rate_millihz) + 1
        if first >= stop:
            raise ValueError("the band holds no bin; widen it or lengthen the window")
        self._first, self._stop = first, stop
        self._bin_hz = rate_millihz / (1000 * size)
        self._gaps = {hz: hum_gaps(hz, self._window, size, rate_millihz) for hz in (50, 60)}

    def measure(self, samples: "array[int]", channel: int, channels: int, mains: Mains) -> int:
        """Measure samples[channel::channels][:window], and return its flags."""
        # Viper checks no index, so a short buffer would be read past its end.
        if not 0 <= channel < channels or len(samples) < self._window * channels:
            raise ValueError("the buffer holds no whole window of that channel")
        self._expect(mains)
        low, high = self._load(samples, channel, channels)
        found = flags.CLIPPED if low <= flags.CLIP_MARGIN_COUNTS or high >= _CLIP_TOP else 0
        if self.rms < flags.FLAT_RMS_COUNTS:
            self._blank()
            return found | flags.FLAT
        total = self._transform()
        if mains.auto and total > 0:
            mains.observe(self._power, total, self._gaps, self._bin_hz)
            taper = self._taper
            self._expect(mains)
            if self._taper is not taper:
                self._load(samples, channel, channels)
                total = self._transform()
        with_hum = total * self._unit
        total = self._bridge(self._gaps.get(self.mains_hz, ()), total)
        self.band_power = total * self._unit
        if self.band_power <= _EMPTY_BAND_SHARE * self.rms * self.rms:
            self._blank()
            return found | flags.FLAT
        self._summarise(total)
        return found | flags.HUM if with_hum > 2 * self.band_power else found

    def _expect(self, mains: Mains) -> None:
        self.mains_hz = mains.hz if mains.hz and self._gaps[mains.hz] else 0
        self._taper = self._hum_taper if self.mains_hz else self._chosen_taper

    def _blank(self) -> None:
        self.mnf_hz = self.mdf_hz = self.pkf_hz = self.sm1 = self.sm2 = self.sm3 = _NAN
        self.band_power = 0.0

    # What each kernel supplies. The compiler drops the block, so it costs no heap.
    if TYPE_CHECKING:

        def _allocate(self) -> None:
            """Make the buffers and tables."""
            raise NotImplementedError

        def _tabulate(self, taper: str) -> "tuple[Any, float]":
            """A taper's weights, and the factor that makes squared bins into counts²."""
            raise NotImplementedError

        def _load(self, samples: "array[int]", channel: int, channels: int) -> tuple[int, int]:
            """Centre and taper the window, set rms, and return its extremes."""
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
