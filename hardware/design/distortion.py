"""How an amplifier's response bends the MNF and MDF of model EMG, aliasing included."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from myoshift.core.arrays import Floats
from myoshift.spectra.synthetic import emg_power

PowerGain = Callable[[Floats], Floats]

_RATE_HZ = 1024
_BAND_HZ = np.linspace(20.05, 499.95, 4800, dtype=np.float64)
_FRESH_CORNER_HZ = 60
_TIRED_CORNER_HZ = 48


@dataclass(frozen=True)
class Reading:
    """MNF and MDF of a fresh muscle, and their fall when its spectrum is compressed by 20 %."""

    mnf_hz: float
    mdf_hz: float
    mnf_fall_pct: float
    mdf_fall_pct: float


def band_pass(low_hz: float, high_hz: float, high_order: int = 1) -> PowerGain:
    """A first-order high-pass and a Butterworth low-pass."""
    return lambda hz: 1 / (1 + (low_hz / hz) ** 2) / (1 + (hz / high_hz) ** (2 * high_order))


MODULES = {
    "MyoWare 2.0, RAW output (21–498 Hz)": band_pass(21, 498),
    "DFRobot SEN0240 (20–500 Hz)": band_pass(20, 500),
    "Muscle BioAmp (72–720 Hz)": band_pass(72, 720),
    "AD8232 ECG boards (0.5–40 Hz)": band_pass(0.5, 40, 2),
    "Olimex EKG-EMG (up to 40 Hz)": band_pass(0.16, 40, 3),
}


def reading(power_gain: PowerGain | None) -> Reading:
    """What a board behind this response reads. None gives the truth: no filter and no alias."""
    fresh = _frequencies(power_gain, _FRESH_CORNER_HZ)
    fall_pct = 100 * (1 - _frequencies(power_gain, _TIRED_CORNER_HZ) / fresh)
    return Reading(*fresh, *fall_pct)


def _frequencies(power_gain: PowerGain | None, corner_hz: float) -> Floats:
    if power_gain is None:
        power = emg_power(_BAND_HZ, corner_hz)
    else:
        images = (abs(_BAND_HZ + number * _RATE_HZ) for number in range(-8, 9))
        power = np.array([emg_power(hz, corner_hz) * power_gain(hz) for hz in images]).sum(axis=0)
    share = power / power.sum()
    return np.array([share @ _BAND_HZ, np.interp(0.5, share.cumsum() - share / 2, _BAND_HZ)])
