"""Time and memory of `myoshift analyze` on synthetic 3-channel sessions of up to 8 hours.

The sessions have contractions, rests and hum. Linux and macOS only, for the peak memory.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from myoshift import features, synthetic_emg
from myoshift.store.writing import SessionWriter

FS, WINDOW, HOP = 1024, 384, 192
HOURS = (1, 2, 8)
LOOP_S = 120
MAX_MB = 500
BOARD = {"rate_millihz": FS * 1000, "settings": {"window": WINDOW, "hop": HOP}}


def write_session(path, hours):
    """Two minutes of signal over and over, stored in a board's blocks with its windows."""
    time_s = np.arange(LOOP_S * FS) / FS
    level = np.where(time_s % 6 < 4, 200, 5)
    hum = 50 * np.sin(2 * np.pi * 50 * time_s)
    signals = [2048 + level * synthetic_emg(LOOP_S, seed=seed).samples + hum for seed in range(3)]
    blocks = np.column_stack(signals).round().astype(np.uint16).reshape(-1, HOP, 3)
    values = {name: column[10].item() for name, column in features(signals[0], FS).items()}
    values |= {"mains_hz": 50, "state": 0, "alert": 0, "fresh": 0}
    with SessionWriter(path, board=BOARD, names=["a", "b", "c"]) as session:
        for number in range(round(hours * 3600 * FS / HOP)):
            session.add_samples(number * HOP, blocks[number % len(blocks)])
            session.add_window(number * HOP, FS, [values] * 3)
            session.commit_if_due()


def run_analyze(path):
    """The command's CPU seconds and peak megabytes, and its result."""
    command = [sys.executable, "-m", "myoshift", "analyze", str(path), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return usage.ru_utime + usage.ru_stime, peak_mb, json.loads(output)


def main():
    print("| Hours | Contractions a channel | CPU s | CPU s an hour, against 1 hour | Peak MB |")
    print("|---|---|---|---|---|")
    baseline_s = None
    for hours in HOURS:
        with tempfile.TemporaryDirectory() as folder:
            write_session(Path(folder) / "long.myo", hours)
            cpu_s, peak_mb, result = run_analyze(Path(folder) / "long.myo")
        baseline_s = baseline_s or cpu_s / hours
        count = len(result["channels"][0]["contractions"])
        ratio = cpu_s / hours / baseline_s
        print(f"| {hours} | {count} | {cpu_s:.1f} | {ratio:.2f} | {peak_mb:.0f} |", flush=True)
    return int(peak_mb >= MAX_MB)


if __name__ == "__main__":
    sys.exit(main())
