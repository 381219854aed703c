"""Judge a board's windows against the reference."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from myoshift.core.arrays import Bools, Floats, Ints
from myoshift.core.errors import MyoshiftError
from myoshift.core.flags import flag_names
from myoshift.validation.reference import EMPTY_BAND_SHARE, Reference, quantile_hz
from myoshift_shared import flags

TOLERANCE_HZ = {"ulab": 0.01, "integer": 0.1}

# How far a kernel's rounding can move the power below a frequency, as a share of the band's.
_ROUNDING_SHARE = {"ulab": 5e-6, "integer": 2e-5}
_FULL_PRECISION_RATIO = 20  # of the window's RMS to the band's
_RELATIVE_TOLERANCE = 1e-3
_RMS_TOLERANCE_COUNTS = 1e-3
_COMPUTED_FLAGS = flags.CLIPPED | flags.FLAT | flags.HUM


@dataclass(frozen=True, eq=False)
class Comparison:
    """One row a window. An error is NaN where either side has no value."""

    tolerance_hz: float
    mnf_error_hz: Floats
    mdf_error_hz: Floats
    """In a valley: the distance to the nearest frequency that halves the power."""
    in_valley: Bools
    """The board's MDF is far from the reference's, and yet it halves the power."""
    passed: Bools
    reasons: list[str]
    """Why a window failed; empty where it passed."""


def compare_windows(
    board: Mapping[str, ArrayLike], reference: Reference, kernel: str
) -> Comparison:
    """Check mnf_hz, mdf_hz, rms and flags, and whichever of pkf_hz, ttp and sm1-3 are given."""
    if kernel not in TOLERANCE_HZ:
        raise MyoshiftError(f"no tolerance is known for the kernel {kernel!r}; update myoshift")
    tolerance_hz, rounding = TOLERANCE_HZ[kernel], _ROUNDING_SHARE[kernel]
    got = {name: np.asarray(values, dtype=np.float64) for name, values in board.items()}
    got_flags = np.asarray(board["flags"], dtype=np.int64) & _COMPUTED_FLAGS
    flat = got_flags & flags.FLAT != 0
    both_measured = ~flat & ~np.isnan(reference.mnf_hz)

    leeway = _leeway(reference)
    allowed_hz = tolerance_hz * leeway
    mnf_error_hz = np.abs(got["mnf_hz"] - reference.mnf_hz)
    mdf_error_hz, in_valley = _median_error(got["mdf_hz"], reference, allowed_hz, rounding * leeway)
    agrees = {"mnf_hz": mnf_error_hz <= allowed_hz, "mdf_hz": mdf_error_hz <= allowed_hz}
    if "pkf_hz" in got:
        agrees["pkf_hz"] = _is_a_peak(got["pkf_hz"], reference, tolerance_hz, leeway)
    for order, name in enumerate(("ttp", "sm1", "sm2", "sm3")):
        if name in got:
            expected = getattr(reference, name)
            slack = _moment_slack(reference, expected, order, rounding)
            agrees[name] = np.abs(got[name] - expected) <= slack
    for name in agrees:
        blank = np.isnan(got[name]) | (name == "ttp") & (got[name] == 0)
        agrees[name] = np.where(both_measured, agrees[name], blank | ~flat)
    agrees["rms"] = np.abs(got["rms"] - reference.rms) <= (
        _RELATIVE_TOLERANCE / 10 * reference.rms + _RMS_TOLERANCE_COUNTS
    )
    flags_agree = (got_flags ^ reference.flags) & ~_undecided_flags(reference) == 0

    passed = np.logical_and.reduce([flags_agree, *agrees.values()])
    reasons = [""] * len(passed)
    for row in np.flatnonzero(~passed):
        faults = [
            f"{name} is {got[name][row]:.7g}, not {getattr(reference, name)[row]:.7g}"
            for name in agrees
            if not agrees[name][row]
        ]
        if not flags_agree[row]:
            faults.append(f"flags are {_named(got_flags[row])}, not {_named(reference.flags[row])}")
        reasons[row] = "; ".join(faults)
    return Comparison(tolerance_hz, mnf_error_hz, mdf_error_hz, in_valley, passed, reasons)


def _leeway(reference: Reference) -> Floats:
    """1, unless hum or drift dwarfs the band: rounding errors grow with the whole amplitude."""
    band_rms = np.sqrt(np.where(reference.ttp > 0, reference.ttp, np.inf))
    return np.asarray(np.fmax(1, reference.rms / band_rms / _FULL_PRECISION_RATIO))


def _median_error(
    mdf_hz: Floats, reference: Reference, tolerance_hz: Floats, rounding: Floats
) -> tuple[Floats, Bools]:
    """Between two equal tones every frequency halves the power, and rounding picks one of them.

    Wherever there is power at the median, the range that halves it is far narrower than a bin.
    """
    error_hz = np.abs(mdf_hz - reference.mdf_hz)
    lowest_hz, highest_hz = (
        quantile_hz(reference.power, reference.frequency_hz, reference.bin_hz, 0.5 + offset)
        for offset in (-rounding, rounding)
    )
    outside_hz = np.abs(mdf_hz - np.clip(mdf_hz, lowest_hz, highest_hz))
    in_valley = (
        (error_hz > tolerance_hz)
        & (highest_hz - lowest_hz > tolerance_hz)
        & (outside_hz <= tolerance_hz)
    )
    return np.where(in_valley, outside_hz, error_hz), in_valley


def _moment_slack(reference: Reference, expected: Floats, order: int, rounding: float) -> Floats:
    """Rounding follows the whole signal, and shows where the band or its top holds little of it."""
    top = reference.frequency_hz[-1] ** order
    noise = top * (rounding * reference.rms) ** 2
    steps = top * rounding / 10 * reference.ttp
    return np.asarray(_RELATIVE_TOLERANCE * expected + 2 * np.sqrt(expected * noise) + steps)


def _is_a_peak(pkf_hz: Floats, reference: Reference, tolerance_hz: float, leeway: Floats) -> Bools:
    """Any bin that ties with the highest will do."""
    named = np.abs(reference.frequency_hz - pkf_hz[:, np.newaxis]) <= tolerance_hz
    tie = reference.power.max(axis=1) * (1 - _RELATIVE_TOLERANCE * leeway)
    return np.asarray((named & (reference.power >= tie[:, np.newaxis])).any(axis=1))


def _undecided_flags(reference: Reference) -> Ints:
    """The flags whose threshold a window sits on, so that rounding may tip them either way."""

    def near(value: Floats, threshold: Floats | float, tolerance: float) -> Bools:
        return np.asarray(np.abs(value - threshold) < tolerance * threshold)

    power = reference.power.sum(axis=1)
    flat = near(reference.rms, flags.FLAT_RMS_COUNTS, 1e-5) | near(
        power, EMPTY_BAND_SHARE * reference.rms**2, 0.02
    )
    hum = flat | near(reference.ttp_with_hum, 2 * power, _RELATIVE_TOLERANCE)
    return np.asarray(flat * flags.FLAT | hum * flags.HUM)


def _named(bits: int) -> str:
    return "+".join(flag_names(int(bits))) or "none"
