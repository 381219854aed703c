"""A synthetic session of any length, made in seconds by repeating one minute."""

import numpy as np

from myoshift import Channel, Marker, Recording, synthetic_emg
from myoshift.validation.reference import reference_windows

FS, WINDOW, HOP = 1024, 384, 192
SETTINGS = {
    "window": WINDOW,
    "hop": HOP,
    "taper": "hann",
    "band": [20, 500],
    "kernel": "ulab",
    "alert_pct": 10,
}


def long_session(minutes, channels=1, hum_counts=0):
    """Contractions of 2 s every 4 s, and a marker a minute.

    The reference, rounded to float32, stands in for the board.
    """
    return Recording(
        tuple(_channel(minutes, seed, hum_counts) for seed in range(channels)),
        tuple(Marker(60.0 * minute + 1, f"minute {minute}") for minute in range(minutes)),
        "long.myo",
        details={"settings": SETTINGS, "gaps": [], "signal": "synthetic EMG"},
    )


def _channel(minutes, seed, hum_counts):
    time_s = np.arange(60 * FS) / FS
    emg = synthetic_emg(60, FS, seed=seed).samples * np.where(time_s % 4 < 2, 200, 8)
    minute = np.round(2048 + emg + hum_counts * np.sin(2 * np.pi * 50 * time_s)).astype(np.uint16)
    starts = np.arange(0, len(minute), HOP)
    reference = reference_windows(
        minute.take(starts[:, np.newaxis] + np.arange(WINDOW), mode="wrap"),
        fs=FS,
        taper="hann",
        band_hz=(20, 500),
        mains_hz=np.zeros(len(starts), dtype=int),
    )
    first_sample = np.arange(0, minutes * len(minute) - WINDOW + 1, HOP)
    count = len(first_sample)
    windows = {
        "time_s": (first_sample + WINDOW / 2) / FS,
        "first_sample": first_sample,
        "rate_hz": np.full(count, float(FS)),
        "mains_hz": np.zeros(count, dtype=np.int64),
        "flags": np.resize(reference.flags, count).astype(np.int64),
    }
    for name in ("mnf_hz", "mdf_hz", "rms"):
        windows[name] = np.resize(getattr(reference, name).astype(np.float32), count).astype(float)
    # The board's monitor is checked from its first fresh window, so here it never is.
    windows |= {name: np.zeros(count) for name in ("fresh", "state", "alert", "fall_pct", "ttp")}
    stored = np.tile(minute, minutes)
    return Channel(f"ch{seed + 1}", stored, FS, "counts", limits=(0, 4095), board_windows=windows)
