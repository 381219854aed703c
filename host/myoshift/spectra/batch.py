"""A run of windows small enough to stay in the CPU's cache, with one spectrum each."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from myoshift.core.arrays import Floats
from myoshift.spectra import adaptive
from myoshift.spectra.estimators import periodogram, welch
from myoshift.spectra.plan import WindowPlan
from myoshift.spectra.wavelet import wavelet

_BATCH_VALUES = 1 << 17
# These spend their time on many short arrays, so they gain from longer batches.
_LONGER_BATCHES = {"burg": 2, "capon": 2}


class Batch:
    """What the features are made from. Each part is computed once, when first asked for."""

    def __init__(
        self, samples: Floats, frames: Floats, rows: slice, plan: WindowPlan, estimator: str
    ) -> None:
        self.samples, self.rows, self.plan, self.estimator = samples, rows, plan, estimator
        self.frames = frames[rows]
        self.mean: Floats = np.vecdot(self.frames, np.ones(plan.window)) / plan.window
        self.centred = self.frames - self.mean[:, np.newaxis]
        self.variance: Floats = np.vecdot(self.centred, self.centred) / plan.window

    @cached_property
    def density(self) -> Floats:
        """Power density, with a row per window and a column per bin of the band."""
        match self.estimator:
            case "welch":
                return welch(self.centred, self.plan)
            case "burg":
                return adaptive.burg(self.centred, self.variance, self.plan)
            case "capon":
                return adaptive.capon(self.centred, self.variance, self.plan)
            case "wavelet":
                return wavelet(self.samples, self.rows, self.plan)
        return periodogram(self.centred, self.plan)

    @cached_property
    def total_power(self) -> Floats:
        """The power in the band."""
        return self.moment(0)

    def moment(self, order: int) -> Floats:
        """Σ fᵏ·P over the band. A negative order leaves out the bin at 0 Hz."""
        return self.density @ _moment_weights(self.plan, order)


@lru_cache(maxsize=8)
def _moment_weights(plan: WindowPlan, order: int) -> Floats:
    frequency_hz = plan.frequency_hz
    if order < 0:
        frequency_hz = np.where(frequency_hz > 0, frequency_hz, np.inf)
    return frequency_hz**order * plan.bin_hz


def batches(samples: Floats, plan: WindowPlan, estimator: str) -> Iterator[Batch]:
    """Cut a signal's windows into batches."""
    frames = plan.frames(samples)
    values_per_window = plan.nfft
    if estimator == "wavelet":
        values_per_window = max(plan.hop, len(plan.frequency_hz) // 8)
    elif estimator == "capon":
        values_per_window = max(plan.nfft, adaptive.model_order(plan) ** 2)
    size = max(_BATCH_VALUES * _LONGER_BATCHES.get(estimator, 1) // values_per_window, 1)
    for first in range(0, len(frames), size):
        yield Batch(samples, frames, slice(first, min(first + size, len(frames))), plan, estimator)
