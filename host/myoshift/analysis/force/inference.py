"""Statistics on candidate indices, held as a row per candidate and a column per trial."""

import math

import numpy as np
from scipy import special

from myoshift.analysis.force.result import Drift, FatigueCheck
from myoshift.core.arrays import Floats

_SHUFFLES = 1999
_SHUFFLES_AT_ONCE = 100
_ROUNDING = 1e-12
# A fall over all the trials that is small beside the effects of load and angle.
_NEGLIGIBLE_PCT = 5


def correlations(candidates: Floats, labels: Floats) -> Floats:
    """Pearson's r of each candidate with the labels; 0 where either is constant."""
    return np.asarray(_standardised(candidates) @ _standardised(labels))


def anova_p(values: Floats, labels: Floats) -> float:
    """One-way ANOVA of a value per trial across the labels; NaN unless a label is repeated."""
    levels, level_of, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    between_df, within_df = len(levels) - 1, len(labels) - len(levels)
    if not (between_df and within_df and _standardised(values).any()):
        return math.nan
    fitted = (np.bincount(level_of, values) / sizes)[level_of]
    within = float(np.sum((values - fitted) ** 2)) / within_df
    between = float(np.sum((fitted - values.mean()) ** 2)) / between_df
    return float(special.fdtrc(between_df, within_df, between / within)) if within else 0.0


def fit_line(values: Floats, labels: Floats) -> tuple[float, float]:
    """The least-squares slope and intercept that give the label from the value."""
    varies = _standardised(values).any()
    slope = float(correlations(values, labels) * labels.std() / values.std()) if varies else 0.0
    return slope, float(labels.mean() - slope * values.mean())


def left_out_estimates(candidates: Floats, labels: Floats) -> Floats:
    """Each trial's label, from the candidate and the line that the other trials choose."""
    estimates = np.empty(len(labels))
    for trial in range(len(labels)):
        others, known = np.delete(candidates, trial, axis=1), np.delete(labels, trial)
        best = np.abs(correlations(others, known)).argmax()
        slope, intercept = fit_line(others[best], known)
        estimates[trial] = slope * candidates[best, trial] + intercept
    return estimates


def permutation_p(candidates: Floats, labels: Floats) -> float:
    """How often shuffled labels give some candidate as strong a correlation as the best."""
    rows, scores = _standardised(candidates), _standardised(labels)
    best = np.abs(rows @ scores).max() - _ROUNDING
    shuffled = np.random.default_rng(0).permuted(np.tile(scores, (_SHUFFLES, 1)), axis=1)
    as_strong = sum(
        int((np.abs(rows @ some.T).max(axis=0) >= best).sum())
        for some in np.array_split(shuffled, _SHUFFLES // _SHUFFLES_AT_ONCE)
    )
    return (as_strong + 1) / (_SHUFFLES + 1)


def check_fatigue(mean_mnf: Floats, max_mnf: Floats, labels: Floats, quantity: str) -> FatigueCheck:
    """Regress each trial's mean and highest MNF on its place in the order."""
    drift = _drift(mean_mnf, labels)
    if drift is None:
        return FatigueCheck(
            "inconclusive",
            f"the {quantity} changes in step with the order of the trials, so fatigue cannot be "
            f"told from it: repeat each {quantity}, or mix the order",
        )
    low_pct, high_pct = (
        100 * slope * (len(labels) - 1) / mean_mnf.mean() for slope in drift.slope_ci95
    )
    change = (
        f"at equal {quantity}, MNF changes by {drift.change_pct:+z.1f} % from first trial to last "
        f"(95 % interval {low_pct:+z.1f} to {high_pct:+z.1f} %)"
    )
    if high_pct < 0:
        verdict, advice = "fatigue", ": rest longer between trials"
    elif low_pct > -_NEGLIGIBLE_PCT:
        verdict, advice = "no-fatigue", ""
    else:
        verdict, advice = "inconclusive", ": more trials would settle it"
    return FatigueCheck(verdict, change + advice, drift, _drift(max_mnf, labels))


def _drift(values_hz: Floats, labels: Floats) -> Drift | None:
    levels = np.unique(labels)
    order = np.arange(len(labels), dtype=np.float64)
    # With enough repeats each label gets a level of its own; otherwise they share a line.
    if len(labels) - len(levels) >= 3:
        design = np.equal.outer(labels, levels).astype(np.float64)
    else:
        design = np.column_stack([np.ones(len(labels)), _standardised(labels)])
    both = np.column_stack([order, values_hz])
    order_left, values_left = (both - design @ np.linalg.lstsq(design, both)[0]).T
    spread, freedom = order_left @ order_left, len(labels) - design.shape[1] - 1
    if spread < 1e-6 or freedom < 1:
        return None
    slope = float(order_left @ values_left / spread)
    error = math.sqrt(np.sum((values_left - slope * order_left) ** 2) / freedom / spread)
    margin = error * float(special.stdtrit(freedom, 0.975))
    change_pct = float(100 * slope * order[-1] / values_hz.mean())
    return Drift(slope, (slope - margin, slope + margin), change_pct)


def _standardised(values: Floats) -> Floats:
    centred = values - values.mean(axis=-1, keepdims=True)
    length = np.linalg.norm(centred, axis=-1, keepdims=True)
    varies = length > _ROUNDING * np.linalg.norm(values, axis=-1, keepdims=True)
    return np.asarray(np.divide(centred, length, out=np.zeros_like(centred), where=varies))
