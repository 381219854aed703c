"""Mains hum: which bins it lies in, and whether a channel has any."""

from array import array

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

# In a shorter window the harmonics run into each other, and nothing is removed.
_SHORTEST_WINDOW = const(128)

_REACH_QUARTERS = const(7)  # of rate / window; a Hann lobe is 27 dB down there
_DRIFT_MILLIHZ = const(200)
_MEMORY_LOOKS = const(48)
_SETTLED_PAUSE = const(3)  # once the memory is full, only one window in this many is looked at
_LEAST_SHARE = const(0.01)
_RELEASE_RATIO = const(1.4)
_OFF_TUNE_HZ = const(1.0)


def hum_gaps(mains_hz: int, window: int, size: int, rate_millihz: int) -> "array[int]":
    """The bins of each harmonic's main lobe, as first, stop, first, stop, ..."""
    gaps = array("H")
    harmonic = 1
    while window >= _SHORTEST_WINDOW:
        # In whole units of 1 / (4 * window) mHz, so that the reference finds the very same bins.
        centre = 4 * window * harmonic * mains_hz * 1000
        reach = _REACH_QUARTERS * rate_millihz + 4 * window * harmonic * _DRIFT_MILLIHZ
        first = -((reach - centre) * size // (4 * window * rate_millihz))
        stop = (centre + reach) * size // (4 * window * rate_millihz) + 1
        if first < 3 or stop + 2 > size // 2 or (gaps and first < gaps[-1] + 2):
            break
        gaps.append(first)
        gaps.append(stop)
        harmonic += 1
    return gaps


class Mains:
    """One channel's mains setting and, for "auto", what has been seen so far.

    ``overlap`` is window // hop. Windows that share most of their samples are no new evidence,
    so only some of them are looked at.
    """

    def __init__(self, setting: str, overlap: int = 2) -> None:
        if setting not in ("auto", "50", "60", "off"):
            raise ValueError("mains must be auto, 50, 60 or off")
        self.auto = setting == "auto"
        self.hz = int(setting) if setting in ("50", "60") else 0
        self._stride = max(1, (overlap + 1) // 2)
        self._wait = 0
        self._looks = 0
        # For each mains, running shares of the band: its line, flanks, lobe and the lobe's moment.
        self._means = array("f", bytearray(32))

    def observe(self, power: "Any", total: float, gaps: "dict[int, Any]", bin_hz: float) -> None:
        """Weigh one more spectrum, and update hz."""
        self._wait -= 1
        if self._wait > 0:
            return
        looks = self._looks = min(self._looks + 1, _MEMORY_LOOKS)
        self._wait = self._stride * (_SETTLED_PAUSE if looks == _MEMORY_LOOKS else 1)
        old, new = 1 - 1 / looks, 1 / looks / total
        # Near the ratio that noise passes once in 100 000 times (an F test), plus room for a
        # spectrum that bends.
        needed = 1.7 + (22 + 130 / (looks * looks)) / looks
        chosen = 0
        strongest = _LEAST_SHARE
        means = self._means
        for hz, at in ((50, 0), (60, 4)):
            if not gaps[hz]:
                continue
            first, stop = gaps[hz][0], gaps[hz][1]
            centre = hz / bin_hz
            inside = below = 0
            for k in range(first, stop):
                inside += power[k]
                below += inside
            beside = power[first - 2] + power[first - 1] + power[stop] + power[stop + 1]
            line = means[at] = old * means[at] + new * power[round(centre)]
            flanks = means[at + 1] = old * means[at + 1] + new * beside / 4
            lobe = means[at + 2] = old * means[at + 2] + new * inside
            moment = means[at + 3] = old * means[at + 3] + new * (inside * (stop - centre) - below)
            if (
                line > strongest
                and line > flanks * (_RELEASE_RATIO if hz == self.hz else needed)
                and abs(moment) * bin_hz < _OFF_TUNE_HZ * lobe
            ):
                chosen, strongest = hz, line
        self.hz = chosen
