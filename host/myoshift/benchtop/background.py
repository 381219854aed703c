"""How far the hum and noise that were measured in silence move a reading of MNF or MDF."""

import math

import numpy as np

from myoshift.benchtop import tones
from myoshift.benchtop.steps import BAND_HZ
from myoshift.benchtop.stream import Capture
from myoshift.spectra.synthetic import emg_power

# With more of the power than this, a reading tells of the background and not of the signal.
_MOST_SHARE = 0.15
# Two seconds of silence foretell a second of noise no better than this.
_SCATTER = 0.3


class Background:
    """The spectrum of silence within the band. Powers are in counts squared."""

    def __init__(self, silence: Capture, rate_hz: float) -> None:
        hz, density = tones.power_density(silence.counts, rate_hz)
        inside = (hz >= BAND_HZ[0]) & (hz <= BAND_HZ[1])
        self._hz, self._power = hz[inside], density[inside] * hz[1]
        self._variance = float(np.nanvar(silence.counts))

    def drowns(self, power: float) -> bool:
        """Whether a signal of this power is too weak for its MNF and MDF to be judged."""
        return bool(self._power.sum() >= _MOST_SHARE * (power + self._power.sum()))

    def tone_error_hz(self, mnf_hz: float, tone_hz: float, power: float) -> float:
        """The part of the error in a tone's MNF that the background does not explain."""
        pull_hz = self._power @ (self._hz - tone_hz) / (power + self._power.sum())
        error_hz = mnf_hz - tone_hz
        explained_hz = sorted(pull_hz * (1 + side * _SCATTER) for side in (-1, 1))
        return float(error_hz - np.clip(error_hz, *explained_hz))

    def emg_shifts_hz(self, capture: Capture) -> tuple[float, float] | None:
        """What the background adds to the MNF and MDF of an EMG step; None if it drowns it."""
        power = float(np.nanvar(capture.counts)) - self._variance
        if self.drowns(max(power, 0)):
            return None
        alone = emg_power(self._hz, capture.step.frequency_hz)
        alone = alone * power / math.fsum(alone)
        before, after = (
            (each @ self._hz / each.sum(), np.interp(each.sum() / 2, each.cumsum(), self._hz))
            for each in (alone, alone + self._power)
        )
        return float(after[0] - before[0]), float(after[1] - before[1])
