"""Burg's and Capon's spectra, for many windows at once.

Both need the samples only for a few lagged products; the rest is done on small arrays.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from myoshift.core.arrays import Floats
from myoshift.spectra.estimators import halve_ends
from myoshift.spectra.plan import WindowPlan, taper_weights

_ORDER = 10
_ORDER_RATE_HZ = 1024
# White noise 110 dB down keeps the equations solvable when a window is perfectly predictable.
_NOISE_FLOOR = 1e-11
_BURG_POWER_TOLERANCE = 1e-3
_CAPON_LEAST_POWER = 0.4


def model_order(plan: WindowPlan) -> int:
    """10 up to 1024 Hz. Above, the same memory in seconds, or the band would go unresolved."""
    return min(max(_ORDER, round(_ORDER * plan.fs / _ORDER_RATE_HZ)), plan.window // 3)


def burg_reflections(centred: Floats, order: int) -> tuple[Floats, Floats]:
    """Burg's reflection coefficients and prediction filter, with a column per window.

    Burg sums the prediction errors only where the filter lies wholly inside the window. That is
    the sum over the zero-padded window, known from its autocorrelation, less the errors at the
    two ends. So the lattice runs on the ends and on the autocorrelation, never on the window.
    """
    count, length = centred.shape
    lags = np.array([np.vecdot(centred[:, k:], centred[:, : length - k]) for k in range(order + 1)])
    lags[0] *= 1 + _NOISE_FLOOR
    ends = [centred[:, -order:].T, np.zeros((order, count)), centred[:, :order].T]
    forward = np.concatenate([*ends, lags[:0:-1], lags])
    backward = forward.copy()
    lag_zero = 4 * order
    reflections = np.empty((order, count))
    taps = np.zeros((order + 1, count))
    taps[0] = 1
    for stage in range(1, order + 1):
        filtered_lags = forward[lag_zero : lag_zero + stage + 1]
        cross = _column_dot(taps[: stage + 1], filtered_lags[::-1])
        energy = 2 * _column_dot(taps[: stage + 1], filtered_lags)
        for end in (order, 2 * order):
            ahead, behind = forward[end : end + stage], backward[end - 1 : end + stage - 1]
            cross -= _column_dot(ahead, behind)
            energy -= _column_dot(ahead, ahead) + _column_dot(behind, behind)
        reflections[stage - 1] = reflection = -2 * cross / energy
        taps[: stage + 1] += reflection * taps[stage::-1]
        delayed = backward[:-1] + reflection * forward[1:]
        forward[1:] += reflection * backward[:-1]
        backward[1:] = delayed
    return reflections, taps


def burg(centred: Floats, variance: Floats, plan: WindowPlan) -> Floats:
    """The density of Burg's autoregressive model; NaN where the model is not stable."""
    order = model_order(plan)
    reflections, taps = burg_reflections(centred, order)
    unexplained = np.prod(1 - reflections**2, axis=0)
    cosines, sines = _harmonics(order + 1, plan.nfft)
    response = np.square(taps.T @ cosines)
    response += np.square(taps.T @ sines)
    shape = np.divide(unexplained[:, np.newaxis], response, out=response)
    # The model holds exactly the window's power. If the bins do not, a peak fell between them.
    missed = ~(np.abs(_mean_around_circle(shape) - 1) < _BURG_POWER_TOLERANCE)
    stable = (np.abs(reflections) < 1).all(axis=0)
    if (sharp := missed & stable).any():
        shape[sharp] = _smoothed_model(reflections[:, sharp], plan)
    scale = np.where(stable, 2 * variance / plan.fs, np.nan)
    return halve_ends(shape[:, plan.bins] * scale[:, np.newaxis], plan)


def capon(centred: Floats, variance: Floats, plan: WindowPlan) -> Floats:
    """Capon's 1 / (aᴴR⁻¹a), scaled so that white noise has its true density.

    It gives a spectral line its height but not its area. Where it so loses most of a window's
    power, R is close to singular, MNF would be that of the noise floor, and the row is NaN.
    """
    taps = model_order(plan)
    covariance = _covariance(centred, taps) / variance[:, np.newaxis, np.newaxis]
    covariance[~np.isfinite(covariance).all(axis=(1, 2))] = 0
    inverse = np.linalg.inv(covariance + _NOISE_FLOOR * np.eye(taps))
    diagonals = np.array([np.einsum("nii->n", inverse[:, k:, : taps - k]) for k in range(taps)])
    diagonals[1:] *= 2
    shape = taps / (diagonals.T @ _harmonics(taps, plan.nfft)[0])
    sound = (_mean_around_circle(shape) > _CAPON_LEAST_POWER) & (shape.min(axis=1) > 0)
    scale = np.where(sound, 2 * variance / plan.fs, np.nan)
    return halve_ends(shape[:, plan.bins] * scale[:, np.newaxis], plan)


def _covariance(centred: Floats, taps: int) -> Floats:
    count, length = centred.shape
    terms = length - taps + 1
    head, tail = centred[:, : taps - 1].T.copy(), centred[:, terms:].T.copy()
    sums = np.empty((taps, taps, count))
    for lag in range(taps):
        sums[0, lag] = sums[lag, 0] = np.vecdot(centred[:, :terms], centred[:, lag : lag + terms])
    # One step down a diagonal drops the first product and gains a last one.
    for row in range(taps - 1):
        sums[row + 1, 1:] = sums[row, :-1] - head[row] * head + tail[row] * tail
    return np.asarray(sums.transpose(2, 0, 1) / terms)


def _smoothed_model(reflections: Floats, plan: WindowPlan) -> Floats:
    """The model's spectrum as a Hann periodogram would see it, so each peak keeps its area."""
    order, count = reflections.shape
    correlation = np.zeros((plan.window, count))
    taps = np.zeros((order + 1, count))
    correlation[0] = taps[0] = 1
    unexplained = np.ones(count)
    for lag in range(1, plan.window):
        depth = min(lag, order)
        correlation[lag] = -_column_dot(taps[depth:0:-1], correlation[lag - depth : lag])
        if lag <= order:
            reflection = reflections[lag - 1]
            correlation[lag] -= reflection * unexplained
            taps[: lag + 1] += reflection * taps[lag::-1]
            unexplained *= 1 - reflection**2
    hann_power = np.abs(fft.rfft(taper_weights("hann", plan.window), 2 * plan.nfft)) ** 2
    lag_weights = fft.irfft(hann_power)[: plan.window]
    one_sided = fft.rfft(correlation.T * (lag_weights / lag_weights[0]), plan.nfft).real
    return np.asarray(np.maximum(2 * one_sided - 1, 0))


def _column_dot(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", left, right))


def _mean_around_circle(half: Floats) -> Floats:
    return np.asarray((half.sum(axis=1) - (half[:, 0] + half[:, -1]) / 2) / (half.shape[1] - 1))


@lru_cache(maxsize=2)
def _harmonics(count: int, nfft: int) -> tuple[Floats, Floats]:
    angles = np.outer(np.arange(count), np.arange(nfft // 2 + 1) * (2 * np.pi / nfft))
    return np.cos(angles), np.sin(angles)
