"""What can be wrong with one window."""

import enum

from myoshift_shared import flags


class WindowFlag(enum.IntFlag):
    """The bits of a ``flags`` column. The first five are those that a board sends."""

    CLIPPED = flags.CLIPPED
    FLAT = flags.FLAT
    GAP = flags.GAP
    HUM = flags.HUM
    LATE = flags.LATE
    ARTEFACT = 1 << 8
    REST = 1 << 9
    SINGULAR = 1 << 10


def flag_names(bits: int) -> list[str]:
    """Name the set bits in lower case, as tables and JSON show them."""
    return [name.lower() for name, flag in WindowFlag.__members__.items() if bits & flag]
