"""Sines and noise in a stretch of samples. Frequencies are in cycles a sample; NaN is a gap."""

import numpy as np
from scipy import fft, optimize, signal

from myoshift.core.arrays import Floats

_PADDING = 8
_HARMONICS = 5
_LOWEST_TONE_CYCLES = 0.02
_MAINS_HZ = (50, 60)
_MAINS_WIDTH_HZ = 2


def _filled(samples: Floats) -> Floats:
    return np.asarray(np.nan_to_num(samples - np.nanmean(samples)))


def _fit(samples: Floats, cycles: Floats) -> tuple[Floats, float]:
    """The least-squares amplitude at each frequency, and the power that is left."""
    times = np.flatnonzero(np.isfinite(samples))
    phases = 2 * np.pi * np.outer(times, cycles)
    basis = np.column_stack([np.sin(phases), np.cos(phases), np.ones(len(times))])
    weights = np.linalg.lstsq(basis, samples[times])[0]
    left = float(np.var(samples[times] - basis @ weights))
    return np.hypot(weights[: len(cycles)], weights[len(cycles) : -1]), left


def refine(samples: Floats, cycles: float) -> float:
    """The frequency within half a bin of ``cycles`` at which a sine fits best."""
    best = optimize.minimize_scalar(
        lambda bins: _fit(samples, np.array([cycles + bins / len(samples)]))[1],
        bounds=(-0.5, 0.5),
        options={"xatol": 1e-4},
    )
    return cycles + float(best.x) / len(samples)


def amplitude(samples: Floats, cycles: float) -> float:
    """The peak of the sine at ``cycles``."""
    return float(_fit(samples, np.array([cycles]))[0][0])


def distortion_pct(samples: Floats, cycles: float) -> float:
    """The second to fifth harmonics, as a share of the tone."""
    peaks = _fit(samples, cycles * np.arange(1.0, _HARMONICS + 1))[0]
    return float(100 * np.linalg.norm(peaks[1:]) / max(peaks[0], 1e-12))


def strongest_amplitude(samples: Floats) -> float:
    """The peak of the strongest sine at any frequency, be it a tone, hum or noise."""
    taper = signal.get_window("hann", len(samples))
    spectrum = abs(fft.rfft(_filled(samples) * taper, _PADDING * len(samples)))
    return float(2 * spectrum.max() / taper[np.isfinite(samples)].sum())


def is_mains(hz: float) -> bool:
    """Whether a frequency is a harmonic of either mains."""
    return any(abs(hz - each * round(hz / each)) <= _MAINS_WIDTH_HZ for each in _MAINS_HZ)


def find_new_tone(
    samples: Floats, silence: Floats, lowest_cycles: float = _LOWEST_TONE_CYCLES
) -> float | None:
    """The strongest tone that silence lacks, and that stands clear of noise."""
    length = _PADDING * len(samples)
    taper = signal.get_window("hann", len(samples))
    now, before = (
        abs(fft.rfft(_filled(stretch) * taper, length))
        for stretch in (samples, silence[: len(samples)])
    )
    excess = (now - 3 * before) * (fft.rfftfreq(length) > lowest_cycles)
    peak = int(excess.argmax())
    # Noise below a tenth of a count is rounding: a stuck ADC must not look like a clean tone.
    floor = max(float(np.median(now)), 0.1 * float(np.linalg.norm(taper)))
    return refine(samples, peak / length) if excess[peak] > 10 * floor else None


def power_density(samples: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """Frequencies in Hz, and the power a Hz at each."""
    hz, density = signal.periodogram(_filled(samples), rate_hz, "hann")
    return hz, density / np.isfinite(samples).mean()


def hum_and_noise(
    hz: Floats, density: Floats, band_hz: tuple[float, float]
) -> tuple[int, float, float]:
    """The likelier mains frequency, the RMS of its harmonics, and the RMS of all else in band."""
    inside = (hz >= band_hz[0]) & (hz <= band_hz[1])
    found = []
    for mains_hz in _MAINS_HZ:
        near = inside & (abs(hz - mains_hz * np.round(hz / mains_hz)) <= _MAINS_WIDTH_HZ)
        floor = density[inside & ~near].mean()
        found.append((floor, mains_hz, max((density[near] - floor).sum() * hz[1], 0)))
    floor, mains_hz, hum_power = min(found)
    return mains_hz, float(np.sqrt(hum_power)), float(np.sqrt(floor * inside.sum() * hz[1]))
