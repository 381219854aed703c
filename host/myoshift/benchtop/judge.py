"""From what the board captured to figures, each against its limit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from myoshift.benchtop import tones
from myoshift.benchtop.background import Background
from myoshift.benchtop.causes import explain
from myoshift.benchtop.hearing import CLIPPED_PCT, hear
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

_OVERDRIVEN_PCT = 20
_CORNER_DB = -3.01
# A tone that is heard this near to its setting is taken to be exact.
_SAME_TONE_HZ = 0.1
_FAINTEST_COUNTS = 0.1
_DROWNED = "hum and noise drown the test signal; lessen them, or raise --input-range"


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
        self._generator = ""

    def judge(self, captures: Sequence[Capture], board: str, generator: str) -> BenchResult:
        """The verdict on the captures of `plan_steps`, or of as many as could safely be played."""

        def of(kind: str) -> list[Capture]:
            return [capture for capture in captures if capture.step.kind == kind]

        self._generator = generator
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

        silence = captures[0]
        self._clock(REFERENCE_HZ / cycles, of("sweep"), silence)
        self._check("missing_samples", sum(int(np.isnan(item.counts).sum()) for item in captures))
        background = Background(silence, self._rate_hz)
        sweep = sorted([reference, *of("sweep")], key=lambda item: item.step.frequency_hz)
        response = [self._tone(capture, silence, background) for capture in sweep]
        gain = self._response(response)
        self._alias(of("alias")[0], silence, gain)
        level_tones = [self._tone(capture, silence, background) for capture in levels]
        self._clipping(level_tones, levels[-1], silence, gain)
        spectrum = self._silence(silence, gain)
        # Readings come last, as their failures are explained by the figures above.
        self._tone_errors(response, background)
        emg = self._emg(of("emg"), background)
        checks = self._all("this generator cannot play EMG-shaped noise")
        return BenchResult(
            board, generator, checks, self._rate_hz, response, level_tones, emg, spectrum
        )

    def _clock(self, rate_hz: float, sweep: list[Capture], silence: Capture) -> None:
        """Tones that disagree among themselves show how far the generator can be trusted."""
        stated_hz = silence.rate_hz
        error_pct = 100 * (rate_hz / stated_hz - 1)
        rates = f"it samples at {rate_hz:.1f} Hz and says {stated_hz:.1f}"
        self._check("rate_error_pct", error_pct, detail=rates)
        self._rate_hz = rate_hz
        # The lowest tones have too few cycles to be timed this finely.
        offsets_pct = [
            100 * abs(heard.hz / item.step.frequency_hz - 1)
            for item in sweep
            if item.step.frequency_hz > REFERENCE_HZ
            and (heard := hear(item, silence, rate_hz))
            and heard.as_asked
        ]
        dial_pct = max(offsets_pct, default=0)
        check = self._checks["rate_error_pct"]
        if self._generator == "manual" and not check.passed and abs(error_pct) < 1.5 * dial_pct:
            note = f"the generator's tones are up to {dial_pct:.1f} % off, too far to time a clock"
            self._omit(note, check.name)
            self._rate_hz = stated_hz

    def _tone(self, capture: Capture, silence: Capture, background: Background) -> Tone:
        hz, peak_mv = capture.step.frequency_hz, capture.step.level * self._range_mv
        heard = hear(capture, silence, self._rate_hz)
        if heard and heard.as_asked:
            cycles = heard.cycles
            if abs(heard.hz - hz) > _SAME_TONE_HZ:
                hz = heard.hz
        else:
            cycles = tones.refine(capture.counts, hz / self._rate_hz)
        peak_counts = max(tones.amplitude(capture.counts, cycles), 1e-6)
        power = peak_counts**2 / 2
        is_clear = not background.drowns(power)
        return Tone(
            hz,
            peak_mv,
            peak_counts * self._mv_per_count / peak_mv,
            # Higher tones' harmonics are filtered out or fold back, and would mislead.
            tones.distortion_pct(capture.counts, cycles)
            if capture.step.kind == "level"
            else math.nan,
            background.tone_error_hz(_mean(capture.mnf_hz), hz, power) if is_clear else math.nan,
            _mean(capture.mdf_hz) - hz if is_clear else math.nan,
        )

    def _response(self, response: list[Tone]) -> float:
        gains = np.array([tone.gain for tone in response])
        hz = np.array([tone.frequency_hz for tone in response], dtype=np.float64)
        top = int(gains.argmax())
        level_db = 20 * np.log10(gains / gains[top])
        self._check("gain", gains[top])
        self._corner("low_corner_hz", hz[top::-1], level_db[top::-1], "below")
        self._corner("high_corner_hz", hz[top:], level_db[top:], "above")
        return float(gains[top])

    def _alias(self, capture: Capture, silence: Capture, gain: float) -> None:
        """Where no tone stands out, it is at most as strong as the strongest thing there is."""
        heard = hear(capture, silence, self._rate_hz)
        peak_counts = heard.peak_counts if heard else tones.strongest_amplitude(capture.counts)
        unfiltered_counts = gain * capture.step.level * self._range_mv / self._mv_per_count
        loss_db = 20 * math.log10(unfiltered_counts / max(peak_counts, _FAINTEST_COUNTS))
        self._check("alias_db", loss_db, beyond=None if heard else "above")

    def _tone_errors(self, response: list[Tone], background: Background) -> None:
        judged = [
            tone
            for tone in response
            if JUDGED_TONES_HZ[0] < tone.frequency_hz < JUDGED_TONES_HZ[1]
            and not background.drowns((tone.gain * tone.peak_mv / self._mv_per_count) ** 2 / 2)
        ]
        if not judged:
            self._omit(_DROWNED, "tone_mnf_error_hz", "tone_mdf_error_hz")
            return
        self._check("tone_mnf_error_hz", _worst([tone.mnf_error_hz for tone in judged]))
        self._check("tone_mdf_error_hz", _worst([tone.mdf_error_hz for tone in judged]))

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
        clean = [tone for tone in levels if tone.distortion_pct <= CLIPPED_PCT]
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

    def _emg(self, captures: list[Capture], background: Background) -> list[EmgReading]:
        readings = [
            EmgReading(
                *emg_truth_hz(item.step.frequency_hz), _mean(item.mnf_hz), _mean(item.mdf_hz)
            )
            for item in captures
        ]
        net = [
            replace(reading, mnf_hz=reading.mnf_hz - shift[0], mdf_hz=reading.mdf_hz - shift[1])
            for reading, capture in zip(readings, captures, strict=True)
            if (shift := background.emg_shifts_hz(capture))
        ]
        if len(net) < len(readings):
            self._omit(_DROWNED, "emg_mnf_error_pct", "emg_mdf_error_pct", "emg_fall_error_pct")
        elif net:
            mnf_errors = [100 * (item.mnf_hz / item.true_mnf_hz - 1) for item in net]
            mdf_errors = [100 * (item.mdf_hz / item.true_mdf_hz - 1) for item in net]
            self._check("emg_mnf_error_pct", _worst(mnf_errors))
            self._check("emg_mdf_error_pct", _worst(mdf_errors))
            fresh, tired = net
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
        fault, advice = explain(name, self._checks, self._generator)
        if math.isnan(value):
            note = f"{fault}: The board gave no value for '{limit.label}'. {advice}"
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
                note=f"{fault}: {limit.label} is {found}, but should be {limit}. {advice}",
            )
        self._checks[name] = check

    def _omit(self, reason: str, *names: str) -> None:
        for name in names:
            self._checks[name] = Check(name, self._limits[name], None, None, reason)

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
