"""Times `read` against pandas.read_csv: python -m tests.benchmarks.reading [MINUTES ...]

The files are synthetic: a time column and 8 channels at 1024 Hz. Each reading is a process of its
own; the figures are its CPU time without imports, best of five, and its peak memory. The last
file is also saved as on Windows, with a byte-order mark and CRLF.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

FS = 1024
READERS = {"pandas": "pandas.read_csv(path)", "myoshift": "read(path)"}
SAVINGS = {
    "Unix": {"encoding": "utf-8", "newline": "\n"},
    "Windows": {"encoding": "utf-8-sig", "newline": "\r\n"},
}
PROGRAM = """
import resource, sys, time
import pandas
import myoshift.formats.text.table
from myoshift import read
path = sys.argv[1]
start = time.process_time()
{call}
unit = 1 if sys.platform == "darwin" else 1024
print(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""


def write_csv(path, minutes, saved):
    minute = np.random.default_rng(0).normal(0, 0.2, (60 * FS, 8))
    rows = [",".join(f"{value:.5f}" for value in row) for row in minute]
    with path.open("w", **SAVINGS[saved]) as file:
        file.write("time_s," + ",".join(f"emg{i} (µV)" for i in range(1, 9)) + "\n")
        file.writelines(f"{i / FS:.6f},{rows[i % len(rows)]}\n" for i in range(minutes * 60 * FS))


def measure(call, path):
    command = [sys.executable, "-c", PROGRAM.format(call=call), path]
    return [float(word) for word in subprocess.check_output(command).split()]


def main():
    print(
        "| Saved on | Minutes | MB | pandas, s | myoshift, s | Ratio | pandas, MB | myoshift, MB |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "emg.csv")
        lengths = [int(word) for word in sys.argv[1:]] or [15, 30, 60]
        for minutes, saved in [*((each, "Unix") for each in lengths), (lengths[-1], "Windows")]:
            write_csv(path, minutes, saved)
            runs = [[measure(call, path) for call in READERS.values()] for _ in range(5)]
            (their_s, their_bytes), (our_s, our_bytes) = np.min(runs, axis=0)
            print(
                f"| {saved} | {minutes} | {path.stat().st_size / 1e6:.0f} | "
                f"{their_s:.2f} | {our_s:.2f} | "
                f"{our_s / their_s:.2f} | {their_bytes / 1e6:.0f} | {our_bytes / 1e6:.0f} |"
            )


if __name__ == "__main__":
    main()
