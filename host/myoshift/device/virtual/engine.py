"""Runs the firmware under Node."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from myoshift.core.arrays import Counts
from myoshift.core.files import PathLike
from myoshift.device.firmware_files import firmware_files
from myoshift.device.node import NodeProcess, install_packages
from myoshift_shared.settings import RATE_HZ

_HERE = Path(__file__).parent
_HEADER = struct.Struct("<BIII")  # reset first, frames, room, frames lost


def interpreter_options(firmware: PathLike | None = None) -> dict[str, Any]:
    """What ``interpreter.mjs`` needs to start MicroPython with the firmware's files."""
    return {"modules": install_packages(_HERE), "files": firmware_files(firmware)}


class VirtualEngine:
    """An `Engine` whose firmware takes no simulated time.

    Args:
        firmware: A modified copy of the firmware folder.
        rate_hz: The rate that the sampler reports.
        link_bytes_per_s: What the board believes its link can carry; 0 is USB.
    """

    needs_time = False

    def __init__(
        self,
        firmware: PathLike | None = None,
        *,
        rate_hz: float = RATE_HZ,
        link_bytes_per_s: int = 0,
    ) -> None:
        options = interpreter_options(firmware)
        options["files"]["virtual_board.py"] = _HERE / "micropython" / "virtual_board.py"
        options.update(rate_millihz=round(rate_hz * 1000), link_bytes_per_s=link_bytes_per_s)
        self.process = NodeProcess(_HERE / "board.mjs", options)
        self._frames_to_lose = 0

    def advance(self, counts: Counts, received: bytes, room: int) -> bytes:
        """See `Engine.advance`."""
        lost = min(self._frames_to_lose, len(counts))
        self._frames_to_lose -= lost
        frames = np.ascontiguousarray(counts, dtype="<u2").tobytes()
        return self.process.exchange(_HEADER.pack(0, len(counts), room, lost) + frames + received)

    def overrun(self, frames: int) -> None:
        """Lose the next ``frames`` samples in the sampler, with those that wait in its ring."""
        self._frames_to_lose += frames

    def reset(self) -> None:
        """See `Engine.reset`."""
        self.process.exchange(_HEADER.pack(1, 0, 0, 0))

    def close(self) -> None:
        """See `Engine.close`."""
        self.process.close()
