"""Synthetic exercises with known truth, and the public recordings, for judging the verdict."""

from itertools import pairwise

import numpy as np
from scipy import signal

from myoshift.analysis.fatigue.analyze import analyze
from myoshift.core.recording import Channel, Recording
from myoshift.formats.reading import read
from myoshift.spectra.synthetic import synthetic_emg

HOPS = (24, 48, 96, 192)
NOISE = 0.02  # of the EMG's RMS
BORG_FILES = ("02", "21", "27")


def judge(samples, fs=1024, limits=None, **settings):
    channel = Channel("emg", np.asarray(samples), fs, limits=limits)
    return analyze(Recording((channel,)), **settings).channels[0]


def gate(time_s, spans_s, ramp_s=0.15):
    """1 within the spans and 0 outside, with ramps centred on their ends."""
    level = np.zeros(len(time_s))
    for start_s, end_s in spans_s:
        level += np.clip(np.minimum(time_s - start_s, end_s - time_s) / ramp_s + 0.5, 0, 1)
    return level


def uneven_repetitions(random, seconds):
    """Contractions of 1.5 to 4.5 s between rests of 0.8 to 2 s."""
    spans_s, start_s = [], random.uniform(0.5, 1.5)
    while start_s + 1.5 < seconds:
        spans_s.append((start_s, min(start_s + random.uniform(1.5, 4.5), seconds)))
        start_s = spans_s[-1][1] + random.uniform(0.8, 2)
    return spans_s


def mains_hum(time_s, hz):
    """Hum of unit RMS with three harmonics."""
    sizes = {1: 1, 2: 0.3, 3: 0.5, 5: 0.25}
    wave = sum(size * np.sin(2 * np.pi * k * hz * time_s + k) for k, size in sizes.items())
    return wave / wave.std()


def heartbeats(time_s):
    """QRS-like pulses of unit height, 80 a minute."""
    phase = (time_s % 0.75 - 0.3) / 0.012
    return (1 - phase**2) * np.exp(-(phase**2) / 2)


def wander(samples, random, size_pct, memory_s, fs=1024):
    """Play a signal at a randomly wandering speed, which scales its whole spectrum."""
    keep = np.exp(-1 / (memory_s * fs))
    steps = random.standard_normal(len(samples)) * np.sqrt(1 - keep**2)
    drift, _ = signal.lfilter([1], [1, -keep], steps, zi=[random.standard_normal()])
    fine = signal.resample_poly(samples, 8, 1)
    position = 8 * np.cumsum(1 + size_pct / 100 * drift)
    return np.interp(position[position < len(fine) - 1], np.arange(len(fine)), fine)


def trial(number, fall_pct, *, rests=None, wandering=None, **settings):
    """Analyse one seeded run of 60 s, and give the true MNF and MDF slopes with the result.

    The run's number picks the hop, and whether it has rests, hum and an amplitude that doubles.
    """
    random = np.random.default_rng([number, round(fall_pct)])
    truth = synthetic_emg(60, fall_pct=fall_pct, seed=int(random.integers(1 << 32)))
    samples = wander(truth.samples, random, *wandering) if wandering else truth.samples
    time_s = np.arange(len(samples)) / 1024
    if number & 4 if rests is None else rests:
        samples = samples * gate(time_s, uneven_repetitions(random, time_s[-1]))
    if number & 8:
        samples = samples * (1 + time_s / 60)
    if number & 16:
        samples = samples + mains_hum(time_s, random.choice([50, 60]) + random.uniform(-0.2, 0.2))
    samples = samples + NOISE * random.standard_normal(len(samples))
    grid_s = np.linspace(0, 60, 7)
    slopes = [np.polyfit(grid_s, each(grid_s), 1)[0] for each in (truth.mnf_hz, truth.mdf_hz)]
    return judge(samples, hop=HOPS[number % 4], **settings), slopes


def strength_test(number, fall_pct):
    """An exercise of 60 s with one to three maximal efforts before it, after it, or both.

    Gives the samples, the exercise's contractions and the efforts, each as spans in seconds.
    The efforts are 4 to 10 times as strong and have a higher spectrum. Odd runs are repetitions.
    """
    random = np.random.default_rng([number, round(fall_pct), 1])
    pieces, efforts_s = [], []

    def add(samples):
        start_s = sum(map(len, pieces)) / 1024
        pieces.extend([samples, np.zeros(round(1024 * random.uniform(3, 20)))])
        return start_s

    def emg(seconds, **shape):
        return synthetic_emg(seconds, seed=int(random.integers(1 << 32)), **shape).samples

    def add_efforts():
        for _ in range(random.integers(1, 4)):
            length_s = random.uniform(3, 5)
            samples = random.uniform(4, 10) * emg(length_s, low_corner_hz=75)
            start_s = add(samples * gate(np.arange(len(samples)) / 1024, [(0.3, length_s)], 0.6))
            efforts_s.append((start_s, start_s + length_s))

    if number % 3 != 0:
        add_efforts()
    spans_s = uneven_repetitions(random, 60) if number % 2 else [(0, 60)]
    start_s = add(emg(60, fall_pct=fall_pct) * gate(np.arange(60 * 1024) / 1024, spans_s))
    if number % 3 != 1:
        add_efforts()
    samples = np.concatenate(pieces)
    return (
        samples + NOISE * random.standard_normal(len(samples)),
        np.add(spans_s, start_s),
        efforts_s,
    )


def _line(time_s, hz, swing_hz=0):
    return np.sin(2 * np.pi * np.cumsum(hz + swing_hz * np.sin(time_s / 2)) / 1024)


def _movement(time_s, random):
    low_pass = signal.butter(4, 12, fs=1024, output="sos")
    slow = signal.sosfilt(low_pass, random.standard_normal(len(time_s)))
    return slow / slow.std()


def _spikes(time_s, random):
    is_hit = (random.random(len(time_s)) < 0.001) & (time_s < 30)
    return is_hit * random.uniform(10, 20, len(time_s)) * random.choice([-1, 1], len(time_s))


# Each takes 60 s of EMG, its times and a generator. Left as it is, each makes MNF fall.
INTERFERENCE = {
    "a growing line at 35 Hz": lambda x, t, r: x + t / 60 * _line(t, 35),
    "growing hum at 49.2 Hz": lambda x, t, r: x + t / 60 * mains_hum(t, 49.2),
    "spikes in the first half": lambda x, t, r: x + _spikes(t, r),
    "a growing line that wanders from 53 to 57 Hz": lambda x, t, r: x + t / 60 * _line(t, 55, 2),
    "movement that grows to 6 times the EMG": lambda x, t, r: x + t / 10 * _movement(t, r),
    "heartbeats under an EMG that halves": lambda x, t, r: x * (1 - t / 120) + 3 * heartbeats(t),
    "white noise that fades": lambda x, t, r: x + 0.3 * (1 - t / 60) * r.standard_normal(len(t)),
}


def disturbed(name, number, fall_pct, **settings):
    """Analyse a seeded hold of 60 s with one kind of `INTERFERENCE`."""
    random = np.random.default_rng([number, round(fall_pct), 2])
    samples = synthetic_emg(60, fall_pct=fall_pct, seed=int(random.integers(1 << 32))).samples
    return judge(INTERFERENCE[name](samples, np.arange(len(samples)) / 1024, random), **settings)


def holds(trend, slope):
    return trend.slope_ci95[0] <= slope <= trend.slope_ci95[1]


def fatiguing_channels(folder):
    """The public channels that were recorded to fatigue, by name."""
    files = ["plux/emg_fatigue.h5", "unam-byb/S6_EMG_calf_sustained.wav"]
    files += ["unam-byb/S1_EMG_bicepTricep2.wav"]
    recordings = [read(folder / name) for name in files]
    recordings += [
        read(folder / f"tongji-borg/{name}.csv", fs=1000, channel=["A1", "A2", "A3"])
        for name in BORG_FILES
    ]
    return {
        f"{recording.source.removeprefix(f'{folder}/')} {channel.name}": channel
        for recording in recordings
        for channel in recording.channels
    }


def steady_channels(folder):
    """The public channels without a spectral fall, by name."""
    files = ["plux/emg_bursts.h5", "unam-byb/S9_EMG_quadricep_squatSustained.wav"]
    return {name: read(folder / name).channels[0] for name in files}


def logged_repetitions(folder, name):
    """The authors' count for one of `BORG_FILES`: their log has a line for each."""
    return len((folder / f"tongji-borg/{name}_click.csv").read_text().splitlines()) - 1


def shuffled(channel, random, contractions=()):
    """The samples cut midway between the contractions, or else every 2 s, in a random order."""
    middles_s = [(a.end_s + b.start_s) / 2 for a, b in pairwise(contractions)]
    cuts_s = np.array(middles_s or np.arange(2, channel.duration_s, 2))
    pieces = np.split(channel.samples, (cuts_s * channel.fs).astype(int))
    return np.concatenate([pieces[i] for i in random.permutation(len(pieces))])
