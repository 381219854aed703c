"""What the bench found."""

from dataclasses import dataclass, field
from typing import Any, Literal

from myoshift.benchtop.limits import Limit
from myoshift.core.arrays import Floats
from myoshift.core.jsonable import jsonable


@dataclass(frozen=True)
class Check:
    """One figure against its limit.

    ``passed`` is None where it was not measured. ``beyond`` says that the figure lies above or
    below ``value``, outside what the signals covered. ``note`` explains a failure or an omission.
    """

    name: str
    limit: Limit
    value: float | None
    passed: bool | None
    note: str = ""
    beyond: Literal["above", "below"] | None = None

    @property
    def reading(self) -> str:
        """The value as people read it."""
        if self.value is None:
            return "not measured"
        digits = (
            0 if abs(self.value) >= 100 or not self.limit.unit else 2 if abs(self.value) < 10 else 1
        )
        number = f"{round(self.value, digits) + 0.0:.{digits}f}".replace("-", "−")
        return " ".join(word for word in (self.beyond, number, self.limit.unit) if word)


@dataclass(frozen=True)
class Tone:
    """How the device read one sine, at the frequency that it was heard at.

    Errors leave out what hum and noise explain. They are NaN where those drown the tone, or the
    board gave no value.
    """

    frequency_hz: float
    peak_mv: float
    gain: float
    distortion_pct: float
    mnf_error_hz: float
    mdf_error_hz: float


@dataclass(frozen=True)
class EmgReading:
    """How the device read one EMG-shaped noise."""

    true_mnf_hz: float
    true_mdf_hz: float
    mnf_hz: float
    mdf_hz: float


@dataclass(frozen=True, eq=False)
class BenchResult:
    """The outcome of `myoshift.bench`. ``noise_spectrum`` holds Hz and µV/√Hz."""

    board: str
    generator: str
    checks: list[Check]
    fs: float | None = None
    response: list[Tone] = field(default_factory=list)
    levels: list[Tone] = field(default_factory=list)
    emg: list[EmgReading] = field(default_factory=list)
    noise_spectrum: tuple[Floats, Floats] | None = field(default=None, repr=False)

    @property
    def failures(self) -> list[str]:
        """A sentence for each failed check, causes before their effects."""
        return [check.note for check in self.checks if check.passed is False]

    @property
    def omissions(self) -> list[str]:
        """Each reason for which a figure was not judged."""
        return list(dict.fromkeys(check.note for check in self.checks if check.passed is None))

    @property
    def passed(self) -> bool:
        """Whether every measured figure is within its limit."""
        return not self.failures

    def to_json(self) -> dict[str, Any]:
        """What ``myoshift bench --json`` prints."""
        checks = {
            check.name: {
                "value": check.value,
                "beyond": check.beyond,
                "min": check.limit.least,
                "max": check.limit.most,
                "passed": check.passed,
                "note": check.note,
            }
            for check in self.checks
        }
        names = ("passed", "failures", "board", "generator", "fs")
        document = {name: getattr(self, name) for name in names}
        document.update(checks=checks, response=self.response, levels=self.levels, emg=self.emg)
        return dict(jsonable(document))
