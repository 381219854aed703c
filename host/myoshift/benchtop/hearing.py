"""Whether the signal that arrived is the one that was asked for, so that no slip in playing it is
blamed on the device."""

from dataclasses import dataclass

import numpy as np

from myoshift.benchtop import tones
from myoshift.benchtop.steps import REFERENCE_HZ, SWEEP_LEVEL
from myoshift.benchtop.stream import Capture

CLIPPED_PCT = 3
# More than a dial's error, and less than the 6 % between the closest tones of the sweep.
_FREQUENCY_TOLERANCE = 0.05
_LEVEL_TOLERANCE = 0.2
_LOWEST_CYCLES = 0.006
# Of the 85 Hz tone. A weaker stray may be a harmonic of a tone that the filters have stopped.
_STRAY_SHARE = 0.1
_LOUDER = 2


@dataclass(frozen=True)
class Heard:
    """The strongest tone that silence lacks. If ``as_asked``, ``hz`` is from before it folded."""

    hz: float
    cycles: float
    peak_counts: float
    as_asked: bool


def hear(capture: Capture, silence: Capture, rate_hz: float) -> Heard | None:
    """The tone in a capture, at whatever frequency; None if nothing stands clear of silence."""
    cycles = tones.find_new_tone(capture.counts, silence.counts, _LOWEST_CYCLES)
    if cycles is None:
        return None
    asked_hz, folded_hz = capture.step.frequency_hz, cycles * rate_hz
    hz = min(folded_hz, rate_hz - folded_hz, key=lambda each: abs(each - asked_hz))
    as_asked = abs(hz / asked_hz - 1) <= _FREQUENCY_TOLERANCE
    peak_counts = tones.amplitude(capture.counts, cycles)
    return Heard(hz if as_asked else folded_hz, cycles, peak_counts, as_asked)


class Listener:
    """Follows a run, and compares each capture with those that were accepted before it."""

    def __init__(self) -> None:
        self.captures: list[Capture] = []
        self._rate_hz: float | None = None
        self._reference_counts = 0.0
        self._loudest_counts = 0.0
        self._counts_per_level = 0.0

    def accept(self, capture: Capture) -> None:
        """Keep the capture as its step's."""
        heard, step = self._hear(capture), capture.step
        self.captures.append(capture)
        if heard is None:
            return
        if step.kind == "level":
            self._counts_per_level = heard.peak_counts / step.level
            if step.level <= SWEEP_LEVEL:
                self._rate_hz = REFERENCE_HZ / heard.cycles
                self._reference_counts = self._loudest_counts = heard.peak_counts
        else:
            self._loudest_counts = max(self._loudest_counts, heard.peak_counts)

    def wrong_tone(self, capture: Capture) -> str | None:
        """What was heard, if it is a loud tone that no fault of the device could have made."""
        heard = self._hear(capture) if capture.step.kind in ("sweep", "alias") else None
        is_loud = heard and 0 < _STRAY_SHARE * self._reference_counts < heard.peak_counts
        return _instead(heard, capture) if heard and is_loud and not heard.as_asked else None

    def doubt(self, capture: Capture) -> str | None:
        """What was heard, if a slip in setting the generator would explain it. So may a fault."""
        step, heard = capture.step, self._hear(capture)
        if step.kind == "silence":
            return _tone_in_silence(capture)
        if heard is None or not heard.as_asked:
            return _instead(heard, capture)
        if step.kind != "level":
            if 0 < _LOUDER * self._loudest_counts < heard.peak_counts:
                return (
                    f"heard {heard.peak_counts / self._loudest_counts:.1f} times the level expected"
                )
        elif self._counts_per_level:
            ratio = heard.peak_counts / (step.level * self._counts_per_level)
            is_clean = tones.distortion_pct(capture.counts, heard.cycles) <= CLIPPED_PCT
            if is_clean and abs(ratio - 1) > _LEVEL_TOLERANCE:
                return f"heard {ratio:.1f} times the level expected"
        return None

    def _hear(self, capture: Capture) -> Heard | None:
        if capture.step.kind in ("silence", "emg"):
            return None
        return hear(capture, self.captures[0], self._rate_hz or capture.rate_hz)


def _instead(heard: Heard | None, capture: Capture) -> str:
    found = f"{heard.hz:.0f} Hz" if heard else "nothing"
    return f"heard {found}, expected {capture.step.frequency_hz:g} Hz"


def _tone_in_silence(silence: Capture) -> str | None:
    cycles = tones.find_new_tone(silence.counts, np.zeros_like(silence.counts))
    if cycles is None or tones.is_mains(cycles * silence.rate_hz):
        return None
    return f"heard {cycles * silence.rate_hz:.0f} Hz, expected silence"
