"""How well the board's method removes hum, by taper and window, on synthetic EMG.

This runs the float64 reference, which the kernels are tested to match.
"""

import itertools

import numpy as np

from myoshift.spectra.synthetic import synthetic_emg
from myoshift.validation.reference import reference_windows
from tests.support.kernels import frames, hum, to_counts

RMS = 200
SECONDS = 60
WINDOWS = (128, 192, 256, 320, 384, 1024)
CORNERS_HZ = (28, 34, 60)  # MDF near 50, 60 and 96 Hz


def means_hz(signal, taper, window, mains_hz):
    windows = frames(to_counts(signal), window)
    got = reference_windows(windows, fs=1024, taper=taper, band_hz=(20, 500), mains_hz=mains_hz)
    return np.array([got.mnf_hz.mean(), got.mdf_hz.mean()])


def worst_shifts_hz(muscles, hums, taper, window):
    shifts = []
    for clean in muscles:
        truth = means_hz(clean, taper, window, 0)
        for mains_hz, added in hums.items():
            both = [means_hz(x, taper, window, mains_hz) for x in (clean + added, clean)]
            shifts.append(abs(both - truth).max(axis=1))
    return np.max(shifts, axis=0)


def main():
    muscles = [RMS * synthetic_emg(SECONDS, low_corner_hz=hz, seed=hz).samples for hz in CORNERS_HZ]
    hums = {hz: hum(hz + 0.2, RMS, SECONDS * 1024) for hz in (50, 60)}
    print("Worst shift of mean MNF or MDF in Hz: with hum / of a clean signal\n")
    print("| Window |", " | ".join(map(str, WINDOWS)), "|")
    print("|".join(["", *itertools.repeat("---", len(WINDOWS) + 1), ""]))
    for taper in ("hann", "hamming", "tukey", "rect"):
        cells = [
            "{:.1f} / {:.1f}".format(*worst_shifts_hz(muscles, hums, taper, w)) for w in WINDOWS
        ]
        print(f"| {taper} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
