"""What is wrong with a trial, be it one to calibrate on or one to estimate."""

from collections.abc import Iterator

import numpy as np

from myoshift.analysis.force.index import CleanTrial
from myoshift.core.arrays import Columns
from myoshift.core.flags import WindowFlag
from myoshift.spectra.plan import DEFAULT_BAND_HZ

_PARTS = 5
_FLATNESS = 0.5


def quality_warnings(clean: CleanTrial, table: Columns) -> Iterator[str]:
    """A warning for each fault of a trial, whose windows are in ``table``."""
    name = clean.trial.name
    if (table["flags"] & WindowFlag.CLIPPED).any():
        yield f"warning: {name} is clipped, which distorts its spectrum and RMS"
    if ((table["flags"] & WindowFlag.HUM) > 0).mean() > 0.5:
        yield f"warning: {name} was mostly mains hum: check the electrodes"
    if _is_noise(clean):
        yield (
            f"warning: {name} has the flat spectrum of noise, not that of EMG: check that the "
            "electrodes are on the muscle and that it contracts"
        )


def _is_noise(clean: CleanTrial) -> bool:
    """Whether every part of the band is about as strong as the strongest. In EMG it never is."""
    present = clean.samples[np.isfinite(clean.samples)]
    hz = np.fft.rfftfreq(len(present), 1 / clean.trial.channel.fs)
    power = abs(np.fft.rfft((present - present.mean()) * np.hanning(len(present)))) ** 2
    inside = power[(hz >= DEFAULT_BAND_HZ[0]) & (hz <= DEFAULT_BAND_HZ[1])]
    if len(inside) < _PARTS:
        return False
    parts = [part.mean() for part in np.array_split(inside, _PARTS)]
    return bool(min(parts) > _FLATNESS * max(parts))
