"""What every reader returns and every analysis takes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from myoshift.core.arrays import Columns, Floats
from myoshift.core.errors import MyoshiftError
from myoshift.core.runs import runs_of

ChannelChoice = str | int | Sequence[str | int] | None


@dataclass(frozen=True)
class Marker:
    """A moment, or a span, with a note."""

    time_s: float
    text: str
    duration_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal on an even time grid that starts at 0 s.

    ``stored`` keeps the source's number type, so that a day of ADC counts fits in memory.
    Read values through `samples` or `span`, which give NaN where samples are missing.

    Attributes:
        gaps: Missing stretches, as sorted ``(first, past the last)`` sample numbers.
            A NaN in ``stored`` is missing too.
        limits: The lowest and highest value that the converter can give, where known.
        board_windows: For a session, the table of what the board measured. A board's own log
            has these and no samples.
    """

    name: str
    stored: NDArray[Any] = field(repr=False)
    fs: float
    unit: str = ""
    gaps: tuple[tuple[int, int], ...] = ()
    limits: tuple[float, float] | None = None
    is_emg: bool = True
    board_windows: Columns | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not (math.isfinite(self.fs) and self.fs > 0):
            raise MyoshiftError(f"the sample rate must be a positive number of Hz, not {self.fs}")

    def __len__(self) -> int:
        return len(self.stored)

    @property
    def duration_s(self) -> float:
        """Length in seconds, gaps included."""
        if not len(self) and self.board_windows and len(self.board_windows["time_s"]):
            return float(self.board_windows["time_s"][-1])
        return len(self) / self.fs

    @property
    def alerts(self) -> tuple[tuple[float, float], ...]:
        """When the board's own monitor alerted: the times in s of each first and last window."""
        if not self.board_windows or "alert" not in self.board_windows:
            return ()
        time_s = self.board_windows["time_s"]
        runs = runs_of(self.board_windows["alert"] > 0)
        return tuple((float(time_s[first]), float(time_s[past - 1])) for first, past in runs)

    @property
    def samples(self) -> Floats:
        """Every sample, as a new float64 array."""
        return self.span(0, len(self))

    def span(self, start: int, stop: int) -> Floats:
        """Samples ``start`` up to ``stop``, as a new float64 array."""
        start = max(start, 0)
        values = self.stored[start:stop].astype(np.float64)
        for first, past in self.gaps:
            if past > start and first < stop:
                values[max(first - start, 0) : past - start] = np.nan
        return values


@dataclass(frozen=True, eq=False)
class Recording:
    """Channels that share a start time, each at its own rate.

    Attributes:
        source: The file's path as it was given, or empty.
        notices: What the reader wants the user to know, such as where the rate came from.
        details: What else the source says of itself, ready for JSON.
    """

    channels: tuple[Channel, ...]
    markers: tuple[Marker, ...] = ()
    source: str = ""
    notices: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def from_samples(
        cls,
        samples: ArrayLike,
        fs: float,
        *,
        names: str | Sequence[str] | None = None,
        unit: str = "",
    ) -> "Recording":
        """Wrap one signal, or an array with a row per sample and a column per channel."""
        try:
            table = np.asarray(samples, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise MyoshiftError(f"give the samples as an array of numbers: {error}") from None
        if table.ndim == 1:
            table = table[:, np.newaxis]
        if table.ndim != 2 or table.shape[1] > table.shape[0]:
            raise MyoshiftError(
                f"samples of shape {table.shape}: give a row per sample and a column per channel"
            )
        if names is None:  # a DataFrame has its own
            names = [name for name in getattr(samples, "columns", ()) if isinstance(name, str)]
        names = [names] if isinstance(names, str) else list(names)
        names = names or [f"ch{number + 1}" for number in range(table.shape[1])]
        if len(names) != table.shape[1]:
            raise MyoshiftError(f"{len(names)} names for {table.shape[1]} channels: give one each")
        return cls(tuple(Channel(name, table[:, i], fs, unit) for i, name in enumerate(names)))

    @property
    def fs(self) -> float:
        """The sample rate in Hz; the highest, where channels differ."""
        return max(channel.fs for channel in self.channels)

    @property
    def duration_s(self) -> float:
        """The longest channel's length in seconds."""
        return max(channel.duration_s for channel in self.channels)

    def select(self, channel: ChannelChoice) -> "Recording":
        """Keep the channels given by name or by number from 1; None keeps the EMG channels."""
        if channel is None:
            chosen = [each for each in self.channels if each.is_emg]
        else:
            wanted = [channel] if isinstance(channel, str | int) else channel
            chosen = list(dict.fromkeys(self._find(key) for key in wanted))
        if not chosen:
            raise MyoshiftError(
                f"no channel looks like EMG: choose with --channel from {self._list_channels()}"
            )
        return replace(self, channels=tuple(chosen))

    def _find(self, key: str | int) -> Channel:
        if isinstance(key, str):
            for same in (str, str.casefold):
                for channel in self.channels:
                    if same(channel.name) == same(key.strip()):
                        return channel
        if str(key).isdecimal() and 1 <= int(key) <= len(self.channels):
            return self.channels[int(key) - 1]
        raise MyoshiftError(f"there is no channel {key!r}: choose from {self._list_channels()}")

    def _list_channels(self) -> str:
        shown = [f"{i} ({channel.name})" for i, channel in enumerate(self.channels[:20], 1)]
        return ", ".join(shown) + (", ..." if len(self.channels) > len(shown) else "")
