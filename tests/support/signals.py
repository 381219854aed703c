"""Synthetic signals in ADC counts about mid-scale, at 1024 Hz."""

import numpy as np

from myoshift import synthetic_emg

FS = 1024


def tone(hz, seconds, amplitude=500):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(round(seconds * FS)) / FS)


def emg(seconds, *, rms=250, fall_pct=0, seed=0):
    return rms * synthetic_emg(seconds, fall_pct=fall_pct, seed=seed).samples


def noise(seconds, rms, seed=0):
    return rms * np.random.default_rng(seed).standard_normal(round(seconds * FS))


def with_rests(signal, seed, noise_rms=6):
    """Contractions of 2 to 8 s and rests of 1 to 6 s, beginning with a rest, over white noise."""
    random = np.random.default_rng(seed)
    gate, at = np.zeros(len(signal)), 0
    while at < len(signal):
        at += round(random.uniform(1, 6) * FS)
        length = round(random.uniform(2, 8) * FS)
        gate[at : at + length] = random.uniform(0.8, 1.2)
        at += length
    ramped = np.convolve(gate, np.ones(FS // 5) / (FS // 5), mode="same")
    return signal * ramped + noise_rms * random.standard_normal(len(signal))
