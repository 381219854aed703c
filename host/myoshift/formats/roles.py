"""Decides which channels are raw EMG, from what the file says and then from the samples."""

import enum
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from myoshift.core.recording import Channel
from myoshift.formats.units import is_other_quantity

_EMG = re.compile(r"[sif]?emg\w*|exg|electromyogra\w+")
_MUSCLE = re.compile(
    r"(bi|tri|quadri)ceps?|brachi\w+|delt(oid\w*)?|trap(ezius)?|pect\w*|vastus|rectus|glut\w*"
    r"|gastroc\w*|soleus|tibialis|semitend\w*|hamstrings?|flexor|extensor|adductor|abductor"
    r"|erector|masseter|calf|forearm|muscle"
)
_OTHER = re.compile(
    r"acc[xyz]?|accel\w*|gyr[oxyz]\w*|mag[xyz]|magnet\w+|xyz|[agfm][xyz]|quat\w*|euler"
    r"|orientation|force|moment|torque|cop|pressure|angle|gonio?\w*|velocity|speed"
    r"|\w*(?<!a)rms\w*|env|\w*envelope|rect|rectified|smooth(ed)?|iemg|mav|arv|mnf|mdf"
    r"|e[cke]g\w*|eog|eda|gsr|ppg|bvp|resp|respiration|pzt|flow|temp|temperature|batt(ery)?"
    r"|status|sync|trig|trigger|ttl|digital|switch|button|markers?|events?|rssi"
)
# Alone these are bookkeeping, but they also turn up in "Trial 2 biceps".
_DOUBTFUL = re.compile(
    r"mag|load|weight|position|labels?|class|gesture|(re)?stimulus|(re)?repetition|trial|subject"
    r"|borg|rpe|other|activity|id"
)
_SLOWEST_EMG_HZ = 200
_PROBE_SAMPLES = 200_000
# Raw EMG changes within 10 ms about as much as it ever does. Force and envelopes barely move.
_ROUGHNESS_LAG_S = 0.01
_LEAST_ROUGHNESS = 0.02


class _Role(enum.Enum):
    EMG = enum.auto()
    MUSCLE = enum.auto()
    UNKNOWN = enum.auto()
    DOUBTFUL = enum.auto()
    OTHER = enum.auto()


def words(name: str) -> list[str]:
    """Split ``SlidingRMS_33`` into ``sliding`` and ``rms``."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    # Apart from its prefix, "milliSec" would be seconds.
    joined = re.sub(r"(milli|micro|nano)[\W_](?=s)", r"\1", spaced.casefold())
    return re.findall(r"[^\W\d_]+", joined)


def unique_names(names: Sequence[str]) -> list[str]:
    """Name the nameless by their number, and count repeats: ``EMG``, ``EMG #2``."""
    taken = set(names)
    repeats: dict[str, int] = {}
    unique = []
    for number, given in enumerate(names, 1):
        name = stem = " ".join(given.split()) or f"ch{number}"
        while stem in repeats and (name == stem or name in taken):
            repeats[stem] += 1
            name = f"{stem} #{repeats[stem]}"
        repeats.setdefault(stem, 1)
        taken.add(name)
        unique.append(name)
    return unique


def mark_emg(channels: Sequence[Channel], sensors: Sequence[str] = ()) -> tuple[Channel, ...]:
    """Set ``is_emg``. ``sensors`` is what the file says of each channel beside its name."""
    roles = {
        channel: _role(channel, sensor)
        for channel, sensor in zip(channels, sensors or [""] * len(channels), strict=True)
    }
    chosen = [channel for channel in channels if roles[channel] is not _Role.OTHER]
    preferences: tuple[Callable[[Channel], bool], ...] = (
        lambda channel: roles[channel] is not _Role.DOUBTFUL,
        _is_connected,
        lambda channel: channel.fs >= _SLOWEST_EMG_HZ,
        lambda channel: roles[channel] is not _Role.UNKNOWN or _is_rough(channel),
    )
    for is_preferred in preferences:
        chosen = [channel for channel in chosen if is_preferred(channel)] or chosen
    if any(roles[channel] is _Role.EMG for channel in chosen):
        chosen = [channel for channel in chosen if roles[channel] is not _Role.UNKNOWN]
    emg = set(chosen)
    return tuple(replace(channel, is_emg=channel in emg) for channel in channels)


def _role(channel: Channel, sensor: str) -> _Role:
    if is_other_quantity(channel.unit):
        return _Role.OTHER
    for text in (channel.name, sensor):
        # "RECT. FEM." is a muscle, not a rectified signal.
        parts = words(re.sub(r"(?i)rect\W*(?=fem|abd)", "rectus ", text))
        if any(_OTHER.fullmatch(word) for word in parts):
            return _Role.OTHER
        if any(_EMG.fullmatch(word) for word in parts):
            return _Role.EMG
    for pattern, role in ((_MUSCLE, _Role.MUSCLE), (_DOUBTFUL, _Role.DOUBTFUL)):
        if any(map(pattern.fullmatch, words(channel.name))):
            return role
    return _Role.UNKNOWN


def _is_connected(channel: Channel) -> bool:
    """Vendors fill the inputs that were not in use with zeros."""
    return any(
        np.any((values > 0) | (values < 0)) for values in (channel.stored[:1000], channel.stored)
    )


def _is_rough(channel: Channel) -> bool:
    start = max((len(channel) - _PROBE_SAMPLES) // 2, 0)
    values = channel.span(start, start + _PROBE_SAMPLES)
    values = values[np.isfinite(values)]
    lag = max(round(channel.fs * _ROUGHNESS_LAG_S), 1)
    if len(values) <= 10 * lag:
        return True
    if np.all((values == values.min()) | (values == values.max())):
        return False
    # Two lags, since a pure tone repeats itself at one of them.
    change = max(np.var(values[step:] - values[:-step]) for step in (lag, lag // 3 + 1))
    return bool(change > _LEAST_ROUGHNESS * np.var(values))
