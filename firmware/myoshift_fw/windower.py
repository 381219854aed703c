"""Moves samples from the sampler's ring into one window at a time, and keeps the count."""

from array import array

from micropython import const

from myoshift_shared import flags
from myoshift_shared.messages import MAX_RAW_FRAMES, SAMPLE_MODULUS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class Windower:
    """Windows stay on the grid of the hop through any loss: a lost sample still takes its place."""

    def __init__(self, sampler: "Any", channels: int, window: int, hop: int) -> None:
        self.samples = array("H", bytearray(2 * window * channels))
        self.first_sample = 0  # the number of the window's first sample
        self.lost_samples = 0
        self.missing = window  # frames until the window is complete
        self._sampler = sampler
        self._channels = channels
        self._window = window
        self._hop = hop
        self._view = memoryview(self.samples)
        self._lost_ahead = 0
        self._late_seen = 0
        # How far into the window the last lost sample, and the last late one, lie.
        self._gap_until = 0
        self._late_until = 0

    def next_sample(self) -> int:
        return (self.first_sample + (self._window - self.missing)) % SAMPLE_MODULUS

    def flags(self) -> int:
        return (flags.GAP if self._gap_until else 0) | (flags.LATE if self._late_until else 0)

    def frames_short(self) -> int:
        """How many more frames the ring needs before `take` may be called."""
        available: int = self._sampler.available()
        self._lost_ahead += self._sampler.take_lost()
        return 0 if self._lost_ahead else max(min(self.missing, MAX_RAW_FRAMES) - available, 0)

    def take(self) -> "memoryview | None":
        """Add the next block to the window and return it; None if that block was lost."""
        if self._lost_ahead:
            count = min(self._lost_ahead, self.missing)
            self._lost_ahead -= count
            self.lost_samples += count
            self.missing -= count
            self._gap_until = self._window - self.missing
            return None
        count = min(self.missing, MAX_RAW_FRAMES)
        start = (self._window - self.missing) * self._channels
        block = self._view[start : start + count * self._channels]
        self._sampler.read_into(block)
        self.missing -= count
        if self._sampler.late != self._late_seen:
            self._late_seen = self._sampler.late
            self._late_until = self._window - self.missing
        return block

    def slide(self) -> None:
        """Move on by one hop."""
        hop = self._hop
        kept = (self._window - hop) * self._channels
        self._view[:kept] = self._view[hop * self._channels :]
        self.missing = hop
        self.first_sample = (self.first_sample + hop) % SAMPLE_MODULUS
        self._gap_until = max(self._gap_until - hop, 0)
        self._late_until = max(self._late_until - hop, 0)
