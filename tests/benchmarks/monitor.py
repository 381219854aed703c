"""The on-board monitor's alerts, through the firmware on the virtual board. Signals are synthetic.

python -m tests.benchmarks.monitor [RUNS]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

import myoshift
from myoshift.testing.board import Board
from tests.support.signals import emg, with_rests


def first_alerts_s(make_signal, runs):
    """When each run first alerts; infinity if it never does. Three runs share a board."""
    times_s = []
    for seed in range(0, runs, 3):
        with tempfile.TemporaryDirectory() as folder:
            signal = np.column_stack([make_signal(seed + n) for n in range(3)])
            windows = Board("virtual", None, Path(folder)).feed(signal, raw=False)
        for channel in (1, 2, 3):
            alerting = (windows["channel"] == channel) & (windows["alert"] == 1)
            times_s.append(windows["time_s"][alerting].min(initial=np.inf))
    return np.array(times_s)


def true_fall_pct(compression_pct, time_s):
    truth = myoshift.synthetic_emg(60, fall_pct=compression_pct)
    return 100 * (1 - truth.mnf_hz(time_s) / truth.mnf_hz(0))


def main(runs=102):
    print("| Synthetic input | Target | Result |\n|---|---|---|")
    for name, make_signal in {
        "Steady for 10 minutes": lambda seed: emg(600, seed=seed),
        "The same with rests": lambda seed: with_rests(emg(600, seed=1000 + seed), seed),
    }.items():
        times_s = first_alerts_s(make_signal, runs)
        alerts = np.isfinite(times_s).sum()
        print(f"| {name} | an alert in 5 % at most | {alerts} of {len(times_s)} |", flush=True)
    compression_pct = brentq(lambda pct: true_fall_pct(pct, 60) - 20, 10, 40)
    for name, pct in (("MNF falls by 20 %", compression_pct), ("Spectrum compressed by 20 %", 20)):
        times_s = first_alerts_s(lambda seed, pct=pct: emg(60, fall_pct=pct, seed=seed), 3 * runs)
        falls_pct = true_fall_pct(pct, times_s)
        print(
            f"| {name} over 60 s | an alert before MNF is down 15 % in 95 % | "
            f"{np.sum(falls_pct < 15)} of {len(times_s)}; median at {np.median(falls_pct):.1f} %; "
            f"{np.sum(times_s < 45)} within 45 s |",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
