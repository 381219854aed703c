"""What the page says about one channel, beyond its latest window."""

from collections import Counter, deque
from statistics import fmean
from typing import Any

Values = dict[str, Any]

_RECENT_S = 2.0
_LEARNING_S = 6.0  # of activity, as on the board
_SHORTEST_CONTRACTION_S = 0.3
_SHORTEST_REST_S = 0.3
_WORKING = ("learning", "active")
# The first that holds for this share of the recent windows is shown.
_PROBLEMS = (
    ("flat", 0.5, "bad", "No signal: check the power and the lead to the board"),
    ("hum", 0.5, "bad", "Mostly mains hum: check the reference electrode"),
    ("loose", 0.5, "bad", "Loose electrode: press it down or replace it"),
    ("clipped", 0.1, "bad", "Clipping: lower the gain, and keep the cables still"),
    ("gap", 0.01, "fair", "Samples were lost: those windows are left out"),
    ("late", 0.1, "fair", "The board samples late: give it less to do"),
)


class ChannelState:
    """Follows the board's monitor. It makes no fatigue estimate of its own.

    Attributes:
        initial_mdf_hz: The mean MDF of the windows from which the board learnt its baseline.
    """

    def __init__(self, hop_s: float) -> None:
        self.contractions = 0
        self.initial_mdf_hz: float | None = None
        self._hop_s = hop_s
        self._recent: deque[list[str]] = deque(maxlen=max(round(_RECENT_S / hop_s), 2))
        self._latest: Values = {}
        self._contracted = False
        self._changing_s = 0.0
        self._learning_hz: deque[float] = deque(maxlen=int(_LEARNING_S / hop_s) + 1)

    def add(self, values: Values) -> None:
        """Take a channel's part of a `window_document`."""
        self._recent.append([*values["flags"], values["state"]])
        if "gap" not in values["flags"]:
            self._count(values["state"] in _WORKING)
        self._learn(values)
        self._latest = values

    def describe(self) -> Values:
        """The latest values, with the count and the quality."""
        level, words = self._quality()
        return {
            **self._latest,
            "contractions": self.contractions,
            "quality": {"level": level, "words": words},
        }

    def _count(self, working: bool) -> None:
        self._changing_s = 0 if working == self._contracted else self._changing_s + self._hop_s
        if self._changing_s >= (_SHORTEST_CONTRACTION_S if working else _SHORTEST_REST_S):
            self._contracted, self._changing_s = working, 0
            self.contractions += working

    def _learn(self, values: Values) -> None:
        if values["state"] == "learning" and is_usable(values):
            self._learning_hz.append(values["mdf_hz"])
        if values["baseline_hz"] is None:
            self.initial_mdf_hz = None
        elif self._learning_hz:
            self.initial_mdf_hz = fmean(self._learning_hz)
            self._learning_hz.clear()

    def _quality(self) -> tuple[str, str]:
        seen = Counter(word for words in self._recent for word in words)
        for word, share, level, advice in _PROBLEMS:
            if seen[word] >= share * len(self._recent):
                return level, advice
        mains_hz = self._latest["mains_hz"]
        return "good", f"Good signal, {mains_hz} Hz hum removed" if mains_hz else "Good signal"


def is_usable(values: Values) -> bool:
    """Whether a window's MNF and MDF are those of a working muscle."""
    return values["state"] in _WORKING and values["mnf_hz"] is not None
