"""Holds what the page shows, and tells each tab what it has not seen yet."""

import math
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from myoshift.capture.acquisition import Acquisition, Event, Idle, Mark
from myoshift.capture.stream import window_document
from myoshift.device.packets import Samples, Window
from myoshift.spectra.plan import plan_windows
from myoshift.spectra.table import window_spectra
from myoshift.views.live.channel import ChannelState, is_usable
from myoshift.views.live.trend import Trend

Message = dict[str, Any]

MAX_MARKERS = 200  # on the page; the session keeps them all
_RAW_S = 6
_SPECTRUM_S = 2
_SMOOTHING = (0.25, 0.5, 0.25)  # over neighbouring bins
_TREND_COLUMNS = 4  # for each channel: MNF, MDF and the initial value of each


@dataclass
class Seen:
    """How far one tab has come. A new tab starts from nothing, and so gets all that is held."""

    version: int = -1
    sample: int = 0
    windows: int = 0
    markers: int = 0
    trend_points: int = 0
    trend_step_s: float = 0


class Feed:
    """Its size does not depend on the recording's length, nor on how slow a tab is.

    Attributes:
        version: Rises whenever there is news.
    """

    def __init__(self, acquisition: Acquisition) -> None:
        self.acquisition = acquisition
        self.version = 0
        settings, channels = acquisition.settings, len(acquisition.names)
        window, hop, fs = settings["window"], settings["hop"], acquisition.fs
        self._plan = plan_windows(fs, window, hop, settings["taper"], settings["band"])
        self._raw = np.full((round(_RAW_S * fs), channels), np.nan)
        self._raw_end = 0
        self._channels = [ChannelState(hop / fs) for _ in range(channels)]
        self._trend = Trend(_TREND_COLUMNS * channels, hop / fs)
        self._markers: deque[Message] = deque(maxlen=MAX_MARKERS)
        self._marker_count = 0
        self._windows = 0
        self._window_end = 0
        self._time_s = 0.0
        self._link = self._describe_link()

    def add(self, event: Event) -> None:
        """Take what has happened."""
        if isinstance(event, Samples):
            self._add_samples(event)
        elif isinstance(event, Window):
            self._add_window(event)
        elif isinstance(event, Mark):
            self._markers.append({"time_s": event.sample / self.acquisition.fs, "text": event.text})
            self._marker_count += 1
        link = self._describe_link()
        if not isinstance(event, Idle) or link != self._link:
            self._link = link
            self.version += 1

    def setup(self) -> Message:
        """What stays the same through the recording."""
        acquisition, settings = self.acquisition, self.acquisition.settings
        return {
            "names": acquisition.names,
            "board": acquisition.board["board"],
            "fs": acquisition.fs,
            "hop_s": settings["hop"] / acquisition.fs,
            "has_raw": settings["raw"],
            "raw_samples": len(self._raw),
            "frequency_hz": self._plan.frequency_hz.round(2),
            "alert_pct": settings["alert_pct"],
            "max_markers": MAX_MARKERS,
        }

    def update(self, seen: Seen) -> Message:
        """The news since ``seen``, which moves up to the present."""
        message: Message = {"link": self._link}
        if new := min(self._raw_end - seen.sample, len(self._raw)):
            message["raw"] = {"end": self._raw_end, "counts": self._raw[-new:].T}
        if seen.windows < self._windows:
            first = seen.trend_points - 1 if seen.trend_step_s == self._trend.step_s else 0
            columns = self._trend.since(first)
            message["window"] = {
                "time_s": self._time_s,
                "end_s": self._window_end / self.acquisition.fs,
                "channels": [channel.describe() for channel in self._channels],
                "spectra": [self._spectrum(index) for index in range(len(self._channels))],
                "trend": {"first": first, "step_s": self._trend.step_s, "columns": columns},
            }
            seen.trend_points, seen.trend_step_s = self._trend.length, self._trend.step_s
        if new := self._marker_count - seen.markers:
            message["markers"] = list(self._markers)[-new:]
        seen.version, seen.sample = self.version, self._raw_end
        seen.windows, seen.markers = self._windows, self._marker_count
        return message

    def _add_samples(self, samples: Samples) -> None:
        end = samples.first_sample + len(samples.counts)
        shift = min(end - self._raw_end, len(self._raw))
        self._raw = np.roll(self._raw, -shift, axis=0)
        self._raw[-shift:] = np.nan
        self._raw[-len(samples.counts) :] = samples.counts
        self._raw_end = end

    def _add_window(self, window: Window) -> None:
        document = window_document(self.acquisition, window)
        row = []
        for channel, values in zip(self._channels, document["channels"], strict=True):
            channel.add(values)
            row += [values[key] if is_usable(values) else None for key in ("mnf_hz", "mdf_hz")]
            row += [values["baseline_hz"], channel.initial_mdf_hz]
        self._time_s = document["time_s"]
        self._trend.add(self._time_s, np.array(row, dtype=np.float64))
        self._window_end = window.first_sample + self._plan.window
        self._windows += 1

    def _spectrum(self, channel: int) -> Any:
        """The mean of the latest windows, with any hum left in so that it can be seen."""
        plan = self._plan
        hops = math.floor((_SPECTRUM_S * plan.fs - plan.window) / plan.hop)
        density = window_spectra(
            self._raw[-(plan.window + hops * plan.hop) :, channel].copy(), plan
        )
        known = density[np.isfinite(density).all(axis=1)]
        if not len(known):
            return None
        padded = np.pad(known.mean(axis=0), 1, mode="edge")
        return np.convolve(padded, _SMOOTHING, "valid").round(4)

    def _describe_link(self) -> Message:
        acquisition = self.acquisition
        return {
            "connected": acquisition.connected,
            "lost_samples": acquisition.timeline.missing_samples,
            "lost_windows": acquisition.timeline.missing_windows,
            "battery_mv": acquisition.status.battery_mv if acquisition.status else 0,
        }
