"""The ulab kernel.

A real window of N samples goes through a complex FFT of N/2 points, even samples as real parts
and odd ones as imaginary. Everything else works in place on arrays made once, so that the FFT's
result is nearly all the garbage there is.
"""

import math

from ulab import numpy as np

from myoshift_fw.kernels.kernel import Kernel, taper_weight

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any


class UlabKernel(Kernel):
    def __init__(
        self, window: int, taper: str, band_hz: tuple[int, int], rate_millihz: int, extras: bool
    ) -> None:
        super().__init__(window, taper, band_hz, rate_millihz, extras)
        size = self._size
        half, quarter = size // 2, size // 4
        self._taper = np.zeros(window)
        for index in range(window):
            self._taper[index] = taper_weight(taper, index, window)
        self._unit = 1 / (2 * size * np.dot(self._taper, self._taper))
        self._ones = np.ones(max(window, half + 1))
        self._padded = np.zeros(size)
        self._signal = self._padded[:window]
        # Builds without complex numbers take and return the two parts apart.
        self._split = isinstance(np.fft.fft(np.zeros(4)), tuple)
        if not self._split:
            self._packed = np.frombuffer(self._padded, dtype=np.complex)
        angles = np.arange(1, quarter + 1) * (2 * math.pi / size)
        self._cos, self._sin = np.cos(angles), np.sin(angles)
        self._work = [np.zeros(quarter) for _ in range(3)]
        self._power = np.zeros(half + 1)
        self._bins = np.arange(half + 1, dtype=np.float)

    def _load(self, samples: "array[int]", channel: int, channels: int) -> tuple[int, int]:
        window, signal = self._window, self._signal
        counts = np.frombuffer(samples, dtype=np.uint16)[channel : window * channels : channels]
        signal[:] = counts
        signal -= np.dot(signal, self._ones[:window]) / window
        self.rms = math.sqrt(np.dot(signal, signal) / window)
        return min(counts), max(counts)

    def _transform(self) -> float:
        signal, power = self._signal, self._power
        half, quarter = self._size // 2, self._size // 4
        signal *= self._taper
        if self._split:
            real, imag = np.fft.fft(self._padded[::2], self._padded[1::2])
        else:
            parts = np.frombuffer(np.fft.fft(self._packed), dtype=np.float)
            real, imag = parts[::2], parts[1::2]
        # Bins k and half - k come from the same two points, so each pair is untangled together.
        even_re, even_im, turned_re = self._work
        odd_im, odd_re = real[1 : quarter + 1], imag[1 : quarter + 1]
        low, high = power[1 : quarter + 1], power[half - 1 : quarter - 1 : -1]
        even_re[:] = odd_im
        even_im[:] = odd_re
        turned_re[:] = real[half - 1 : quarter - 1 : -1]
        even_re += turned_re
        odd_im -= turned_re  # minus the odd samples' imaginary part
        turned_re[:] = imag[half - 1 : quarter - 1 : -1]
        even_im -= turned_re
        odd_re += turned_re
        turned_re[:] = odd_re
        turned_re *= self._cos
        low[:] = odd_im
        low *= self._sin
        turned_re -= low
        odd_im *= self._cos
        odd_re *= self._sin
        odd_im += odd_re  # minus the turned imaginary part
        odd_re[:] = even_re
        odd_re += turned_re
        even_re -= turned_re
        turned_re[:] = even_im
        turned_re -= odd_im
        even_im += odd_im
        for bins, re, im in ((low, odd_re, turned_re), (high, even_re, even_im)):
            re *= re
            im *= im
            re += im
            bins[:] = re
        # The two end bins have no negative twin, so they count half.
        power[0] = 2 * (real[0] + imag[0]) ** 2
        power[half] = 2 * (real[0] - imag[0]) ** 2
        return self._sum(self._first, self._stop)

    def _sum(self, first: int, stop: int) -> float:
        # np.sum keeps a running mean, which costs a division for each element.
        total: float = np.dot(self._power[first:stop], self._ones[: stop - first])
        return total

    def _bridge(self, gaps: "Any", total: float) -> float:
        if not gaps:
            return total
        power = self._power
        for i in range(0, len(gaps), 2):
            first, stop = gaps[i], gaps[i + 1]
            flanks = power[first - 2] + power[first - 1] + power[stop] + power[stop + 1]
            power[first:stop] = flanks / 4
        return self._sum(self._first, self._stop)

    def _summarise(self, total: float) -> None:
        first, stop, bin_hz = self._first, self._stop, self._bin_hz
        band, bins = self._power[first:stop], self._bins[first:stop]
        self.mnf_hz = np.dot(band, bins) / total * bin_hz
        wanted = total / 2
        while stop - first > 1:
            middle = (first + stop) // 2
            below = self._sum(first, middle)
            if below < wanted:
                first = middle
                wanted -= below
            else:
                stop = middle
        here = self._power[first]
        self.mdf_hz = (first - 0.5 + (wanted / here if here > wanted else 1)) * bin_hz
        if self._extras:
            self.pkf_hz = (self._first + np.argmax(band)) * bin_hz
            self.sm1 = self.mnf_hz * self.band_power
            band *= bins
            self.sm2 = np.dot(band, bins) * self._unit * bin_hz**2
            band *= bins
            self.sm3 = np.dot(band, bins) * self._unit * bin_hz**3
