"""The integer kernel: it picks the scales, and viper code does the loops."""

import math
from array import array

from micropython import const

from myoshift_fw.kernels import fixed_fft, fixed_sums
from myoshift_fw.kernels.kernel import Kernel, taper_weight

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_TAPER_ONE = const(65535)
_SHEAR_ONE = const(1 << 17)
# A band with less than this is squared again at a finer scale, up to _REFINED_POWER.
_COARSE_POWER = const(1 << 22)
_REFINED_POWER = const(1 << 26)


def _bit_length(value: int) -> int:
    return math.frexp(value)[1]


class IntegerKernel(Kernel):
    def _allocate(self) -> None:
        size = self._size
        half = size // 2
        self._bits = _bit_length(half)
        self._shears = array("i", bytearray(2 * size + 8))
        for index in range(half // 2 + 1):
            angle = math.pi * index / half
            self._shears[2 * index] = round(_SHEAR_ONE * math.tan(angle / 2))
            self._shears[2 * index + 1] = round(_SHEAR_ONE * math.sin(angle))
        # Where the FFT leaves each bin: its number with the bits reversed, in bytes.
        self._places = array("H", bytearray(2 * (half + 1)))
        for index in range(1, half):
            self._places[index] = self._places[index >> 1] >> 1 | (index & 1) * 2 * size
        self._places[half] = 4 * size
        self._data = array("i", bytearray(4 * (size + 2)))
        self._power = array("i", bytearray(4 * (half + 1)))
        self._out = array("i", (0, 0, 0))
        self._up = self._down = self._energy = 0

    def _tabulate(self, taper: str) -> "tuple[Any, float]":
        weights = array("H", bytearray(2 * self._window))
        energy = 0.0
        for index in range(self._window):
            weight = weights[index] = round(_TAPER_ONE * taper_weight(taper, index, self._window))
            energy += float(weight) * weight
        return weights, 2 / (self._size * energy)

    def _load(self, samples: "array[int]", channel: int, channels: int) -> tuple[int, int]:
        window, stride = self._window, 2 * channels
        fixed_fft.survey(samples, 0, channel, stride, window, self._out)
        low, high, total = self._out
        up = self._up = 15 - _bit_length(high - low | 1)
        whole, rest = divmod(total, window)
        mean = (whole << up + 4) + ((rest << up + 4) + window // 2) // window
        self._energy = fixed_fft.load(
            self._data, 0, samples, channel, stride, window, self._taper[0], up, mean, self._bits
        )
        self.rms = math.sqrt(self._energy / window) * 16 / (1 << up)
        return low, high

    def _transform(self) -> int:
        fixed_fft.transform(0, 0, self._data, self._shears, self._size)
        fixed_fft.untangle(0, 0, self._data, self._shears, self._size, self._places)
        # By Parseval no square can pass energy * 2^(34 - bits): bring that to 2^28.
        self._down = (_bit_length(self._energy) + 7 - self._bits) // 2
        self._square()
        return self._sum()

    def _square(self) -> None:
        power, half = self._power, self._size // 2
        fixed_fft.square(0, 0, power, self._data, self._places, half + 1, self._down)
        # The two end bins have no negative twin, so they count half.
        power[0] >>= 1
        power[half] >>= 1
        self._unit = math.ldexp(self._taper[1], 2 * (self._down + self._bits + 3 - self._up))

    def _sum(self) -> int:
        return fixed_sums.band_sums(self._power, 0, self._first, self._stop, self._out)

    def _bridge(self, gaps: "Any", total: "Any") -> "Any":
        if gaps:
            fixed_sums.bridge(self._power, gaps, len(gaps))
            total = self._sum()
        # Hum, or drift below the band, set a scale that leaves the rest too few bits.
        while total < _COARSE_POWER and self._down > 2:
            finer = (_bit_length(_REFINED_POWER // (total + self._size)) - 1) // 2
            self._down = max(2, self._down - finer)
            self._square()
            if gaps:
                fixed_sums.bridge(self._power, gaps, len(gaps))
            total = self._sum()
        return total

    def _moment(self, total: int) -> float:
        """Σ k * power[k], from the sums last taken."""
        return (self._stop * total - (self._out[0] << 10) - self._out[1]) * 1.0

    def _summarise(self, total: "Any") -> None:
        power, first, stop, bin_hz = self._power, self._first, self._stop, self._bin_hz
        out = self._out
        self.mnf_hz = (stop - (out[0] * 1024.0 + out[1]) / total) * bin_hz
        k = fixed_sums.crossing(power, first, stop, total, out)
        self.mdf_hz = (k + 0.5 - out[0] / (2 * power[k])) * bin_hz
        if self._extras:
            self.pkf_hz = fixed_sums.peak(power, first, stop) * bin_hz
            self.sm1 = self.mnf_hz * self.band_power
            bits = _bit_length(stop - 1)
            scale_hz = bin_hz * (1 << bits)
            fixed_sums.weigh(power, first, stop, bits)
            self.sm2 = self._moment(self._sum()) * self._unit * bin_hz * scale_hz
            fixed_sums.weigh(power, first, stop, bits)
            self.sm3 = self._moment(self._sum()) * self._unit * bin_hz * scale_hz * scale_hz
