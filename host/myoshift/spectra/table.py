"""The table of features, with a row per window."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from myoshift.core.arrays import Columns, Floats
from myoshift.core.errors import MyoshiftError
from myoshift.core.flags import WindowFlag
from myoshift.spectra.plan import Length, WindowPlan, plan_windows, taper_weights


def features(
    samples: ArrayLike,
    fs: float,
    *,
    window: Length | None = None,
    hop: Length | None = None,
    taper: str = "hann",
    band: Sequence[float] | None = None,
    mains: str | int = "auto",
    estimator: str = "periodogram",
    features: str | Sequence[str] | None = None,
    limits: tuple[float, float] | None = None,
) -> Columns:
    """Measure each window of one signal."""
    plan = plan_windows(fs, window, hop, taper, band)
    raw = clean = np.asarray(samples, dtype=np.float64)
    if mains != "off":
        from myoshift.spectra.hum import remove_hum

        clean = remove_hum(raw, fs, str(mains)).samples
    return measure_windows(
        clean, plan, raw=raw, estimator=estimator, features=features, limits=limits
    )


def window_spectra(samples: Floats, plan: WindowPlan, estimator: str = "periodogram") -> Floats:
    """Power density with a row per window and a column per ``plan.frequency_hz``."""
    if estimator != "periodogram":
        raise MyoshiftError(f"there is no estimator {estimator!r}")
    frames = plan.frames(samples)
    weights = taper_weights(plan.taper, plan.window)
    spectrum = fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * weights, plan.nfft)
    density = np.abs(spectrum) ** 2 / (plan.fs * (weights @ weights))
    density[:, 1:-1] *= 2
    return np.asarray(density[:, plan.bins])


def measure_windows(
    samples: Floats,
    plan: WindowPlan,
    *,
    raw: Floats | None = None,
    estimator: str = "periodogram",
    features: str | Sequence[str] | None = None,
    limits: tuple[float, float] | None = None,
) -> Columns:
    """`features` for samples whose hum is already removed; ``raw`` is what they were before."""
    frames = plan.frames(samples if raw is None else raw)
    density = window_spectra(samples, plan, estimator)
    low, high = frames.min(axis=1), frames.max(axis=1)
    flags = np.where(np.isfinite(low + high), 0, int(WindowFlag.GAP))
    flags[(low == high) | (density.sum(axis=1) == 0)] |= WindowFlag.FLAT
    density[flags != 0] = np.nan
    if limits is not None:
        margin = (limits[1] - limits[0]) / 1024
        flags[(low <= limits[0] + margin) | (high >= limits[1] - margin)] |= WindowFlag.CLIPPED
    below = density.cumsum(axis=1)
    total, rows = below[:, -1], np.arange(len(frames))
    middle = (below >= total[:, None] / 2).argmax(axis=1)
    past = (below[rows, middle] - total / 2) / density[rows, middle]
    return {
        "time_s": plan.times_s(len(frames)),
        "mnf_hz": density @ plan.frequency_hz / total,
        "mdf_hz": plan.frequency_hz[middle] + (0.5 - past) * plan.bin_hz,
        "rms": plan.frames(samples).std(axis=1),
        "flags": flags,
    }
