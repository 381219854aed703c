"""Bounds on input, far above real use, so that a damaged file is refused before it fills memory."""

from myoshift.core.errors import MyoshiftError

FILE_BYTES = 8 * 2**30
LINE_BYTES = 2**20
HEADER_LINES = 10_000
CHANNELS = 4096
SAMPLES = 2**30
EXPANSION = 200
# Small files may expand without bound up to here: a short flat signal packs very well.
ALWAYS_ALLOWED_BYTES = 64 * 2**20


def check_size(channels: int, samples: int) -> None:
    """Refuse too many channels, or too many samples in all channels together."""
    if channels > CHANNELS:
        raise MyoshiftError(
            f"it has {channels:,} channels and the limit is {CHANNELS:,}: "
            "give a row per sample and a column per channel"
        )
    if samples > SAMPLES:
        raise MyoshiftError(
            f"it has {samples:,} samples and the limit is {SAMPLES:,}: split it, or export fewer"
        )


def check_expansion(packed_bytes: int, unpacked_bytes: int) -> None:
    """Refuse data that grows far more than recordings do when it is unpacked."""
    allowed = min(max(packed_bytes * EXPANSION, ALWAYS_ALLOWED_BYTES), FILE_BYTES)
    if unpacked_bytes > allowed:
        raise MyoshiftError(
            f"its {packed_bytes:,} bytes expand past the limit of {allowed:,}: "
            "if it is sound, save it again without compression"
        )
