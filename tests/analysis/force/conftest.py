import numpy as np
import pytest

from myoshift import Recording, synthetic_emg


def make_trial(load, seed):
    """3 s of synthetic EMG. Only windows 7 and 8 of 15 carry the load, and RMS never does."""
    samples = synthetic_emg(3, seed=seed).samples.copy()
    middle = synthetic_emg(1, low_corner_hz=110 - 10 * load, seed=seed + 10_000).samples
    samples[1152:1728] = middle[:576]
    return Recording.from_samples(samples, 1024, names=["biceps"])


@pytest.fixture(scope="session")
def trial():
    return make_trial


@pytest.fixture(scope="session")
def trials():
    return [(make_trial(load, seed), load) for seed, load in enumerate([2, 8, 4, 6] * 6)]


@pytest.fixture(scope="session")
def table(trials, tmp_path_factory):
    folder = tmp_path_factory.mktemp("trials")
    rows = ["file,load"]
    for number, (recording, load) in enumerate(trials[:8]):
        columns = np.column_stack([np.arange(3072) / 1024, recording.channels[0].samples])
        np.savetxt(
            folder / f"t{number}.csv", columns, "%.10f", ",", header="time_s,biceps", comments=""
        )
        rows.append(f"t{number}.csv,{load} kg")
    (folder / "trials.csv").write_text("\n".join(rows))
    return folder / "trials.csv"
