"""From what the board captured to figures, each against its limit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from myoshift.benchtop import tones
from myoshift.benchtop.limits import Limit
from myoshift.benchtop.result import BenchResult, Check, EmgReading, Tone
from myoshift.benchtop.steps import (
    BAND_HZ,
    JUDGED_TONES_HZ,
    REFERENCE_HZ,
    SWEEP_LEVEL,
    emg_truth_hz,
)
from myoshift.benchtop.stream import Capture
from myoshift.core.arrays import Floats

_CLIPPED_PCT = 3
_OVERDRIVEN_PCT = 20
_CORNER_DB = -3.01

# The name of a fault, and what to do about it.
_FAULTS = {
    "gain": ("wrong gain", "Check the attenuator, --attenuation and the gain resistors."),
    "rate_error_pct": ("clock error", "Every frequency is off by as much: check the clock."),
    "low_corner_hz": ("high-pass too high", "MNF and MDF will read high."),
    "high_corner_hz": ("low-pass too low", "MNF and MDF will read low. Is this an ECG module?"),
    "alias_db": ("aliasing", "The anti-alias filter is missing or too weak."),
    "clipping_mv": ("clipping", "Lower the gain, or centre the bias."),
    "hum_uv": ("mains hum", "Check the reference lead, and shorten and twist the leads."),
    "noise_uv": ("noise", "Check the supply and the ground."),
    "missing_samples": ("lost samples", "Check the USB cable, and run 'myoshift check'."),
}
_WRONG_READING = ("wrong reading", "")


def is_overdriven(capture: Capture, silence: Capture) -> bool:
    """Whether a tone is far into clipping. At the smallest level, the bench then goes no higher."""
    cycles = tones.find_new_tone(capture.counts, silence.counts)
    if cycles is None:
        return False
    # A tone that is small beside the hum only looks distorted.
    peak = tones.amplitude(capture.counts, cycles)
    above_noise = peak > 10 * float(np.nanstd(silence.counts))
    return above_noise and tones.distortion_pct(capture.counts, cycles) > _OVERDRIVEN_PCT


class Judge:
    """Measures one run. ``mv_per_count`` is the ADC's step, ``range_mv`` the level of 100 %."""

    def __init__(self, limits: Mapping[str, Limit], range_mv: float, mv_per_count: float) -> None:
        self._limits = limits
        self._range_mv = range_mv
        self._mv_per_count = mv_per_count
        self._checks: dict[str, Check] = {}
        self._rate_hz = math.nan

    def judge(self, captures: Sequence[Capture], board: str, generator: str) -> BenchResult:
        """The verdict on the captures of `plan_steps`, or of as many as could safely be played."""

        def of(kind: str) -> list[Capture]:
            return [capture for capture in captures if capture.step.kind == kind]

        levels = of("level")
        if levels and is_overdriven(levels[0], captures[0]):
            reason = (
                f"clipping: Even {levels[0].step.level * self._range_mv:.2g} mV overdrives the "
                "input. Is the attenuator in place?"
            )
            return BenchResult(board, generator, self._only("clipping_mv", reason))
        reference = next((item for item in levels if item.step.level == SWEEP_LEVEL), None)
        cycles = tones.find_new_tone(reference.counts, captures[0].counts) if reference else None
        if reference is None or cycles is None:
            reason = (
                "dead input: The test tone does not reach the ADC. Check the leads, the supply, "
                "--channel, and that the module's raw output is used."
            )
            return BenchResult(board, generator, self._only("gain", reason))

        self._rate_hz = REFERENCE_HZ / cycles
        rates = f"it samples at {self._rate_hz:.1f} Hz and says {reference.rate_hz:.1f}"
        self._check("rate_error_pct", 100 * (self._rate_hz / reference.rate_hz - 1), detail=rates)
        self._check("missing_samples", sum(int(np.isnan(item.counts).sum()) for item in captures))
        sweep = sorted([reference, *of("sweep")], key=lambda item: item.step.frequency_hz)
        response = [self._tone(capture) for capture in sweep]
        gain = self._response(response, self._tone(of("alias")[0]))
        level_tones = [self._tone(capture) for capture in levels]
        self._clipping(level_tones, levels[-1], captures[0], gain)
        spectrum = self._silence(captures[0], gain)
        emg = self._emg(of("emg"))
        checks = self._all("this generator cannot play EMG-shaped noise")
        return BenchResult(
            board, generator, checks, self._rate_hz, response, level_tones, emg, spectrum
        )

    def _tone(self, capture: Capture) -> Tone:
        hz, peak_mv = capture.step.frequency_hz, capture.step.level * self._range_mv
        cycles = tones.refine(capture.counts, hz / self._rate_hz)
        return Tone(
            hz,
            peak_mv,
            max(tones.amplitude(capture.counts, cycles), 1e-6) * self._mv_per_count / peak_mv,
            # Higher tones' harmonics are filtered out or fold back, and would mislead.
            tones.distortion_pct(capture.counts, cycles) if hz == REFERENCE_HZ else math.nan,
            _mean(capture.mnf_hz) - hz,
            _mean(capture.mdf_hz) - hz,
        )

    def _response(self, response: list[Tone], alias: Tone) -> float:
        gains = np.array([tone.gain for tone in response])
        hz = np.array([tone.frequency_hz for tone in response], dtype=np.float64)
        top = int(gains.argmax())
        level_db = 20 * np.log10(gains / gains[top])
        self._check("gain", gains[top])
        self._corner("low_corner_hz", hz[top::-1], level_db[top::-1], "below")
        self._corner("high_corner_hz", hz[top:], level_db[top:], "above")
        self._check("alias_db", 20 * math.log10(gains[top] / alias.gain))
        judged = [t for t in response if JUDGED_TONES_HZ[0] < t.frequency_hz < JUDGED_TONES_HZ[1]]
        self._check("tone_mnf_error_hz", _worst([tone.mnf_error_hz for tone in judged]))
        self._check("tone_mdf_error_hz", _worst([tone.mdf_error_hz for tone in judged]))
        return float(gains[top])

    def _corner(
        self, name: str, hz: Floats, level_db: Floats, side: Literal["above", "below"]
    ) -> None:
        """Walk outwards from the greatest gain to the first tone that is 3 dB down."""
        outside = np.flatnonzero(level_db < _CORNER_DB)
        if len(outside):
            pair = [outside[0], outside[0] - 1]
            self._check(name, math.exp(np.interp(_CORNER_DB, level_db[pair], np.log(hz[pair]))))
        else:
            self._check(name, hz[-1], beyond=side)

    def _clipping(self, levels: list[Tone], top: Capture, silence: Capture, gain: float) -> None:
        # Clipping grows with the level. What fades with it is noise, or the ADC's uneven steps.
        clean = [tone for tone in levels if tone.distortion_pct <= _CLIPPED_PCT]
        if levels[-1] in clean:
            self._check("clipping_mv", self._range_mv, beyond="above")
            return
        extremes = np.nanpercentile(top.counts, [2, 98]) - np.nanmean(silence.counts)
        swing_mv = float(abs(extremes).min()) * self._mv_per_count / gain
        clipped = levels[levels.index(clean[-1]) + 1] if clean else levels[0]
        # A filter after the clipping stage rounds the plateau off, and makes it look higher.
        self._check("clipping_mv", min(swing_mv, clipped.peak_mv))

    def _silence(self, silence: Capture, gain: float) -> tuple[Floats, Floats]:
        microvolts = silence.counts * 1000 * self._mv_per_count / gain
        hz, density = tones.power_density(microvolts, self._rate_hz)
        mains_hz, hum_uv, noise_uv = tones.hum_and_noise(hz, density, BAND_HZ)
        self._check("hum_uv", hum_uv, detail=f"at {mains_hz} Hz and its harmonics")
        self._check("noise_uv", noise_uv)
        return hz, np.sqrt(density)

    def _emg(self, captures: list[Capture]) -> list[EmgReading]:
        readings = [
            EmgReading(
                *emg_truth_hz(item.step.frequency_hz), _mean(item.mnf_hz), _mean(item.mdf_hz)
            )
            for item in captures
        ]
        if readings:
            mnf_errors = [100 * (item.mnf_hz / item.true_mnf_hz - 1) for item in readings]
            mdf_errors = [100 * (item.mdf_hz / item.true_mdf_hz - 1) for item in readings]
            self._check("emg_mnf_error_pct", _worst(mnf_errors))
            self._check("emg_mdf_error_pct", _worst(mdf_errors))
            fresh, tired = readings
            true_pct = 100 * (1 - tired.true_mdf_hz / fresh.true_mdf_hz)
            seen_pct = 100 * (1 - tired.mdf_hz / fresh.mdf_hz)
            falls = f"a fall of {true_pct:.1f} % reads as {seen_pct:.1f} %"
            self._check("emg_fall_error_pct", seen_pct - true_pct, detail=falls)
        return readings

    def _check(
        self,
        name: str,
        value: float,
        *,
        beyond: Literal["above", "below"] | None = None,
        detail: str = "",
    ) -> None:
        limit = self._limits[name]
        fault, advice = _FAULTS.get(name, _WRONG_READING)
        if math.isnan(value):
            note = f"{fault}: The board gave no value for '{limit.label}'. {advice}".strip()
            self._checks[name] = Check(name, limit, None, False, note)
            return
        check = Check(name, limit, float(value), limit.allows(value), beyond=beyond)
        # "Above 1.4 mV" neither meets a least of 2 mV nor misses it.
        open_side = {"above": limit.least, "below": limit.most, None: None}[beyond]
        if (
            not check.passed
            and open_side is not None
            and (value < open_side) == (beyond == "above")
        ):
            check = replace(
                check, passed=None, note=f"the test signals do not reach the limit of {name}"
            )
        elif not check.passed:
            found = f"{check.reading} ({detail})" if detail else check.reading
            check = replace(
                check,
                note=f"{fault}: {limit.label} is {found}, but should be {limit}. {advice}".strip(),
            )
        self._checks[name] = check

    def _all(self, why_not_measured: str) -> list[Check]:
        return [
            self._checks.get(name) or Check(name, limit, None, None, why_not_measured)
            for name, limit in self._limits.items()
        ]

    def _only(self, name: str, reason: str) -> list[Check]:
        self._checks = {name: Check(name, self._limits[name], None, False, reason)}
        return self._all("the test signal did not arrive intact")


def _mean(values: Floats) -> float:
    measured = values[np.isfinite(values)]
    return float(measured.mean()) if len(measured) else math.nan


def _worst(errors: list[float]) -> float:
    """The error furthest from zero, or NaN if any is missing."""
    return errors[int(np.argmax(np.abs(errors)))]
