"""EDF+ (16 bits) and BDF+ (24 bits), with markers and gaps as annotations."""

import math
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from myoshift.core.arrays import Floats
from myoshift.core.errors import MyoshiftError
from myoshift.core.files import atomic_output
from myoshift.core.optional import require
from myoshift.core.recording import Channel, Recording
from myoshift.core.runs import runs_of
from myoshift.formats import grid
from myoshift.formats.binary.edf import CHANNEL_MARK, GAP_NOTE, PADDING_NOTE

# A record holds a whole number of samples. These durations are exact in binary and in the
# header's 8 characters, so the records' start times are exact too, as strict readers demand.
_RECORD_DURATIONS_S = np.concatenate([[1], np.arange(16, 640) / 64, np.arange(10, 61)])
_RATE_ERROR_AIMED_AT = 1e-6
_RATE_ERROR_WORTH_A_WARNING = 1e-4
_LABEL_CHARACTERS = 16
# What 8 characters can say without an exponent.
_SMALLEST_BOUND, _LARGEST_BOUND = 1e-4, 9_999_999


def write_edf(recording: Recording, path: Path, *, force: bool) -> list[str]:
    """Write EDF+ or BDF+, by the suffix, and return notices."""
    edfio = require("edfio", extra="files", purpose="writing EDF and BDF")
    is_bdf = path.suffix.lower() == ".bdf"
    channels = recording.channels
    record_s, rates = fit_records(channels)
    labels = edf_labels(channels)
    records = max(
        math.ceil(len(channel) / (rate * record_s))
        for channel, rate in zip(channels, rates, strict=True)
    )
    signals, notices = [], []
    spans: dict[tuple[float, float, str], list[str]] = {}
    for channel, label, rate in zip(channels, labels, rates, strict=True):
        length = int(records * record_s * rate)
        signals.append(_signal(edfio, channel, label, rate, length, is_bdf))
        notices += _losses(channel, signals[-1])
        stretches = [(*gap, GAP_NOTE) for gap in runs_of(grid.missing(channel))]
        for first, past, kind in [*stretches, (len(channel), length, PADDING_NOTE)]:
            if past > first:
                span = (round(float(first / rate), 7), round(float((past - first) / rate), 7), kind)
                spans.setdefault(span, []).append(label)

    notes = [
        (round(marker.time_s, 7), round(marker.duration_s, 7), _printable(marker.text))
        for marker in recording.markers
    ]
    for (onset_s, duration_s, kind), owners in spans.items():
        ends = [""] if len(owners) == len(channels) else [CHANNEL_MARK + label for label in owners]
        notes += [(onset_s, duration_s, kind + end) for end in ends]
    file = (edfio.Bdf if is_bdf else edfio.Edf)(
        signals,
        data_record_duration=float(record_s),
        annotations=[edfio.EdfAnnotation(*note) for note in notes],
    )
    with atomic_output(path, force=force) as scratch:
        file.write(scratch)
    return notices


def fit_records(channels: Sequence[Channel]) -> tuple[Fraction, list[Fraction]]:
    """The duration of a data record, and the rate that each channel has in it."""
    wanted = np.outer(_RECORD_DURATIONS_S, [channel.fs for channel in channels])
    whole = np.maximum(np.rint(wanted), 1)
    best = np.argmin(np.maximum(np.abs(whole / wanted - 1).max(axis=1), _RATE_ERROR_AIMED_AT))
    record_s = Fraction(_RECORD_DURATIONS_S[best])
    return record_s, [int(count) / record_s for count in whole[best]]


def edf_labels(channels: Sequence[Channel]) -> list[str]:
    """Distinct labels of 16 ASCII characters. A long name keeps both of its ends."""
    labels: list[str] = []
    for number, channel in enumerate(channels, 1):
        label = to_ascii(channel.name)
        if len(label) > _LABEL_CHARACTERS:
            label = f"{label[:9]}~{label[-6:]}"
        while not label or label in labels or label.endswith("DF Annotations"):
            label = f"{label[:10]} ch{number}".strip()
            number += len(channels)
        labels.append(label)
    return labels


def to_ascii(text: str) -> str:
    """The nearest text that an EDF header may hold."""
    plain = unicodedata.normalize("NFKD", text).replace("μ", "u").replace("°", "deg")
    return _printable(plain.encode("ascii", errors="ignore").decode()).strip()


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _signal(
    edfio: Any, channel: Channel, label: str, rate: Fraction, length: int, is_bdf: bool
) -> Any:
    values = np.full(length, np.nan)
    values[: len(channel)] = channel.samples
    is_missing = ~np.isfinite(values)
    present = values[~is_missing] if not is_missing.all() else np.zeros(1)
    # The middle value stands in for what is missing, so that filters meet no step.
    values[is_missing] = np.quantile(present[:: len(present) // 10_000 + 1], 0.5, method="lower")
    half = 2**23 if is_bdf else 2**15
    physical, digital = _ranges(channel, present, half)
    return (edfio.BdfSignal if is_bdf else edfio.EdfSignal)(
        values,
        rate,
        label=label,
        transducer_type="EMG" if channel.is_emg else "",
        physical_dimension=to_ascii(channel.unit)[:8],
        physical_range=physical,
        digital_range=digital,
    )


def _ranges(
    channel: Channel, values: Floats, half: int
) -> tuple[tuple[float, float], tuple[int, int]]:
    """The physical and the digital range. Whole numbers that fit are stored exactly."""
    least, most = float(values.min()), float(values.max())
    limits = channel.limits
    if limits and not limits[0] <= least <= most <= limits[1]:
        limits = None
    if not np.any(values % 1):
        centre = 0 if -half < least and most < half - 1 else (least + most + 1) // 2
        low, high = map(int, limits or (centre - half, centre + half - 1))
        if low <= least <= most <= high < low + 2 * half and -_LARGEST_BOUND <= low < high < 1e8:
            shift = 0 if -half <= low and high < half else low + half
            return (low, high), (low - shift, high - shift)
    margin = 0.02 * (most - least) or 1.0
    is_clipped = limits is not None and (least - margin < limits[0] or most + margin > limits[1])
    bottom, top = limits if limits and is_clipped else (least - margin, most + margin)
    if max(-bottom, top) > _LARGEST_BOUND:
        raise MyoshiftError(
            f"{channel.name} reaches {max(-least, most):.3g}, more than an EDF header can state: "
            "write .csv or .mat"
        )
    return (-_round_up(-bottom), _round_up(top)), (-half, half - 1)


def _round_up(bound: float) -> float:
    if abs(bound) < 2 * _SMALLEST_BOUND:
        return 2 * _SMALLEST_BOUND if bound > 0 else 0.0
    return bound


def _losses(channel: Channel, signal: Any) -> list[str]:
    notices = []
    if signal.label != channel.name:
        notices.append(f"{channel.name} is labelled {signal.label}: EDF has 16 ASCII characters")
    if abs(signal.sampling_frequency / channel.fs - 1) > _RATE_ERROR_WORTH_A_WARNING:
        notices.append(
            f"warning: {channel.name} is stored as {float(signal.sampling_frequency):.7g} Hz, not "
            f"{channel.fs:.7g}: export each rate to a file of its own"
        )
    step = (signal.physical_max - signal.physical_min) / (signal.digital_max - signal.digital_min)
    if step != 1 and 0 < np.nanstd(channel.span(0, 1_000_000)) < 10 * step:
        notices.append(
            f"warning: {channel.name} is rounded to steps of {step:.2g}, which is coarse for it: "
            ".bdf is finer than .edf, and .mat is exact"
        )
    return notices
