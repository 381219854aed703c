"""Speed of MNF and MDF on 10 minutes at 1024 Hz, each as a ratio to a baseline in the same run.

LibEMG needs numpy 1, so the first run gives it an environment of its own in the user's cache.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import subprocess
import sys
import tempfile
import time
import venv
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import platformdirs
from scipy import fft
from statsmodels.regression.linear_model import burg

from myoshift import features, synthetic_emg
from myoshift.spectra.plan import plan_windows

FS = 1024
ROUNDS = 15
LIBEMG = "libemg==2.0.3"
# What its feature extractor imports. Its GUI and device drivers play no part here.
LIBEMG_NEEDS = ["numpy<2", "scipy", "scikit-learn", "matplotlib", "librosa", "PyWavelets"]
LIBEMG_WORKER = """
import importlib.util, runpy, sys, time, warnings
import numpy as np

warnings.simplefilter("ignore")
folder = importlib.util.find_spec("libemg").submodule_search_locations[0]
extractor = runpy.run_path(folder + "/feature_extractor.py")["FeatureExtractor"]()
windows = np.load(sys.argv[1])[:, np.newaxis, :]
for _ in sys.stdin:
    start = time.process_time()
    found = extractor.extract_features(["MNF", "MDF"], windows, {"MNF_fs": 1024, "MDF_fs": 1024})
    print(time.process_time() - start, found["MNF"].mean(), found["MDF"].mean(), flush=True)
"""


def libemg_python():
    home = platformdirs.user_cache_path("myoshift") / LIBEMG.replace("==", "-")
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (home / "ready").exists():
        print(f"installing {LIBEMG} in {home}", file=sys.stderr)
        venv.create(home, clear=True, with_pip=True)
        for packages in (LIBEMG_NEEDS, ["--no-deps", LIBEMG]):
            install = [python, "-m", "pip", "install", "--quiet", *packages]
            subprocess.run(install, check=True, stdout=sys.stderr)
        (home / "ready").touch()
    return python


def start_libemg(stack, windows):
    """Return a function that has LibEMG run once, and gives its time, mean MNF and mean MDF."""
    path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "windows.npy"
    np.save(path, windows)
    command = [libemg_python(), "-c", LIBEMG_WORKER, path]
    worker = stack.enter_context(
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    )

    def run():
        print(file=worker.stdin, flush=True)
        seconds, mnf_hz, mdf_hz = map(float, worker.stdout.readline().split())
        return seconds, mnf_hz, mdf_hz

    return run


def cpu_seconds(job):
    start = time.process_time()
    job()
    return time.process_time() - start


def main():
    samples = synthetic_emg(600, FS).samples
    plan = plan_windows(FS)
    windows = np.ascontiguousarray(plan.frames(samples))
    padded = np.pad(windows, ((0, 0), (0, plan.nfft - plan.window)))
    ours = partial(features, samples, FS, mains="off")
    jobs = {
        "rfft": lambda: fft.rfft(padded),
        "statsmodels": lambda: [burg(window, 10) for window in windows],
        "all features": partial(ours, features="all"),
    }
    for estimator in ("periodogram", "welch", "burg", "capon", "wavelet"):
        jobs[estimator] = partial(ours, estimator=estimator)
    best = dict.fromkeys([*jobs, "LibEMG"], np.inf)
    with ExitStack() as stack:
        libemg = start_libemg(stack, windows)
        for _ in range(ROUNDS):
            for name, job in jobs.items():
                best[name] = min(best[name], cpu_seconds(job))
            seconds, *their_hz = libemg()
            best["LibEMG"] = min(best["LibEMG"], seconds)

    print(f"{len(windows)} windows of {plan.window} samples; CPU time, best of {ROUNDS}.\n")
    print("| Job | ms | Baseline | ms | Ratio | Target |\n|---|--:|---|--:|---|---|")
    missed = False
    for job, baseline, most_time, least_speed in [
        ("periodogram", "rfft", 3, None),
        ("periodogram", "LibEMG", None, 10),
        ("burg", "statsmodels", None, 10),
        ("capon", "statsmodels", None, 5),
        ("welch", "rfft", None, None),
        ("wavelet", "rfft", None, None),
        ("all features", "rfft", None, None),
    ]:
        ratio = best[job] / best[baseline]
        shown = f"{1 / ratio:.1f} × as fast" if least_speed else f"{ratio:.1f} × the time"
        target = ""
        if most_time or least_speed:
            met = ratio <= (most_time or 1 / least_speed)
            missed |= not met
            target = f"{most_time or least_speed}: {'met' if met else 'MISSED'}"
        times = (f"{1000 * best[name]:.1f}" for name in (job, baseline))
        print(f"| {job} | {next(times)} | {baseline} | {next(times)} | {shown} | {target} |")
    same = ours(taper="rect", band=(0, FS / 2))
    print(
        "\nMean MNF and MDF with LibEMG's taper and band: "
        f"ours {same['mnf_hz'].mean():.2f} and {same['mdf_hz'].mean():.2f} Hz, "
        f"LibEMG's {their_hz[0]:.2f} and {their_hz[1]:.2f} Hz."
    )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
