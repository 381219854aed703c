"""The continuous wavelet transform, for spectra that change within a contraction.

The wavelet is analytic and log-normal: a bell on a logarithmic frequency axis, like Morlet's
but with no response at 0 Hz. Its length is a fixed number of cycles, whatever the window.
"""

import math

import numpy as np
from scipy import fft

from myoshift.core.arrays import Floats
from myoshift.spectra.plan import WindowPlan, taper_weights

_RELATIVE_WIDTH = 0.08  # the SD of a wavelet's power response, over its centre frequency
_SCALES_PER_OCTAVE = 12
_REACH_CYCLES = 6
_LOWEST_HZ = 4.0


def wavelet(samples: Floats, windows: slice, plan: WindowPlan) -> Floats:
    """The scalogram's mean over each of the numbered windows, weighted by the squared taper."""
    low_hz = max(float(plan.frequency_hz[0]), min(_LOWEST_HZ, plan.band_hz[1] / 2))
    high_hz = max(float(plan.frequency_hz[-1]), 2 * low_hz)
    scales = math.ceil(_SCALES_PER_OCTAVE * math.log2(high_hz / low_hz)) + 1
    centres_hz = np.geomspace(low_hz, high_hz, scales)
    reach = math.ceil(_REACH_CYCLES * plan.fs / low_hz)
    start, stop = windows.start * plan.hop, (windows.stop - 1) * plan.hop + plan.window
    stretch = _with_surroundings(samples, start, stop, reach)
    size = fft.next_fast_len(len(stretch))
    spectrum = fft.rfft(stretch, size)
    spectrum[0] = 0
    log_hz = np.log(np.maximum(fft.rfftfreq(size, 1 / plan.fs), low_hz / 100))
    weights = taper_weights(plan.taper, plan.window) ** 2
    weights /= weights.sum()
    density = np.zeros((windows.stop - windows.start, len(plan.frequency_hz)))
    for centre_hz, only_this in zip(centres_hz, np.eye(scales), strict=True):
        # The shift puts the centroid of a tone's scalogram on the tone.
        distance = (log_hz - math.log(centre_hz) - _RELATIVE_WIDTH**2 / 2) / _RELATIVE_WIDTH
        response = fft.ifft(spectrum * np.exp(-(distance**2) / 4), size)[reach:][: stop - start]
        power = np.vecdot(plan.frames(response.real**2 + response.imag**2), weights)
        width_hz = math.sqrt(2 * math.pi) * _RELATIVE_WIDTH * centre_hz
        share = np.interp(plan.frequency_hz, centres_hz, only_this)
        near = np.flatnonzero(share)
        density[:, near] += np.outer(2 * power / width_hz, share[near])
    return density


def _with_surroundings(samples: Floats, start: int, stop: int, reach: int) -> Floats:
    """The stretch with ``reach`` samples on each side, gaps bridged and the ends held."""
    first, past = max(start - reach, 0), min(stop + reach, len(samples))
    stretch = samples[first:past]
    present = np.flatnonzero(np.isfinite(stretch))
    if not len(present):
        return np.zeros(stop - start + 2 * reach)
    positions = np.arange(start - reach, stop + reach) - first
    return np.asarray(np.interp(positions, present, stretch[present] - stretch[present].mean()))
