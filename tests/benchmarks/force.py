"""How much the search for the best range flatters the force index, on synthetic trials."""

import numpy as np
from scipy import stats

from myoshift import Recording, force, synthetic_emg

RUNS = 300
LOADS = [2, 8, 4, 6] * 4


def run(number, corner_hz_per_kg):
    signals = (
        synthetic_emg(3, low_corner_hz=70 + corner_hz_per_kg * load, seed=len(LOADS) * number + i)
        for i, load in enumerate(LOADS)
    )
    recordings = (Recording.from_samples(signal.samples, signal.fs) for signal in signals)
    result = force(zip(recordings, LOADS, strict=True), mains="off")
    line = stats.linregress([trial.index for trial in result.trials], LOADS)
    return (
        100 * (line.pvalue < 0.05),
        100 * (result.anova_p < 0.05),
        100 * (result.permutation_p < 0.05),
        np.std(LOADS) * np.sqrt(1 - result.r**2),
        result.left_out_rmse.index,
        result.left_out_rmse.guess,
    )


def main():
    print(f"{RUNS} runs of {len(LOADS)} synthetic trials at 2, 4, 6 and 8 kg.\n")
    print(
        "| Effect of load | p < 0.05: correlation | ANOVA | shuffled "
        "| RMSE: fitted | left out | guess |\n|---|--:|--:|--:|--:|--:|--:|"
    )
    for name, corner_hz_per_kg in (("none", 0), ("MNF falls about 1.3 % a kg", -1)):
        means = np.mean([run(number, corner_hz_per_kg) for number in range(RUNS)], axis=0)
        cells = [f"{each:.0f} %" for each in means[:3]] + [f"{each:.2f} kg" for each in means[3:]]
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
