"""The spectral estimators, by name, and the two that need only an FFT.

Each gives one-sided power density, with a row per window and a column per bin of the band.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from myoshift.core.arrays import Floats
from myoshift.core.errors import MyoshiftError
from myoshift.spectra.plan import DEFAULT_WINDOW_S, WindowPlan, taper_weights

ESTIMATORS = ("periodogram", "welch", "burg", "capon", "wavelet")
WELCH_SEGMENTS = 3


def check_estimator(estimator: str) -> None:
    """Refuse a name that is no estimator."""
    if estimator not in ESTIMATORS:
        raise MyoshiftError(
            f"there is no estimator {estimator!r}: choose from {', '.join(ESTIMATORS)}"
        )


def plan_for(estimator: str, plan: WindowPlan) -> WindowPlan:
    """Wavelets reach beyond their window, so a short window need not coarsen their bins."""
    if estimator != "wavelet":
        return plan
    return replace(plan, nfft=max(plan.nfft, 1 << round(DEFAULT_WINDOW_S * plan.fs).bit_length()))


def periodogram(frames: Floats, plan: WindowPlan) -> Floats:
    """Taper, pad and transform each row. The rows may be shorter than the plan's window."""
    length = frames.shape[1]
    padded = np.empty((len(frames), plan.nfft))
    padded[:, length:] = 0
    np.multiply(frames, _density_weights(plan.taper, length, plan.fs), out=padded[:, :length])
    spectrum = np.fft.rfft(padded)
    # Flat passes over every bin are quicker than passes over the band, row by row.
    parts = spectrum.view(np.float64).reshape(-1)
    np.square(parts, out=parts)
    density = np.add(parts[::2], parts[1::2], out=padded.reshape(-1)[: spectrum.size])
    return halve_ends(density.reshape(spectrum.shape)[:, plan.bins], plan)


def welch(centred: Floats, plan: WindowPlan) -> Floats:
    """The mean periodogram of segments that overlap by half."""
    step = plan.window // (WELCH_SEGMENTS + 1)
    length = plan.window - (WELCH_SEGMENTS - 1) * step
    density = np.zeros((len(centred), len(plan.frequency_hz)))
    for number in range(WELCH_SEGMENTS):
        density += periodogram(centred[:, number * step :][:, :length], plan)
    return density / WELCH_SEGMENTS


def halve_ends(density: Floats, plan: WindowPlan) -> Floats:
    """Halve, in place, the bins at 0 Hz and at Nyquist, which have no mirror image to fold in."""
    if plan.bins.start == 0:
        density[:, 0] /= 2
    if plan.bins.stop > plan.nfft // 2:
        density[:, -1] /= 2
    return density


@lru_cache(maxsize=4)
def _density_weights(taper: str, length: int, fs: float) -> Floats:
    # With the scale folded into the taper, the squared FFT is the density already.
    weights = taper_weights(taper, length)
    return np.asarray(weights * np.sqrt(2 / (fs * (weights @ weights))))
