"""The settings that a board keeps through a power cut: one frame, with its CRC, in a file."""

import json
import os

from micropython import const

from myoshift_shared import frames, settings

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from myoshift_shared.settings import Settings

_PATH = "myoshift.cfg"
_FORMAT_VERSION = const(1)  # stored as the frame's kind


def load() -> "Settings":
    """The saved settings, or the defaults if there are none. A damaged file is a ValueError."""
    # On FAT a rename removes the old file first, so a power cut can leave only the new one.
    paths = [path for path in (_PATH, _PATH + ".new") if path in os.listdir()]
    if not paths:
        return settings.DEFAULTS
    try:
        with open(paths[0], "rb") as file:
            line = file.read(frames.MAX_BOARD_LINE_BYTES)
    except OSError:
        line = b""
    found = frames.Decoder(frames.MAX_BOARD_LINE_BYTES).feed(line)
    if len(found) != 1 or found[0][0] != _FORMAT_VERSION:
        raise ValueError("the settings file is damaged")
    return settings.resolve(json.loads(found[0][2]))


def store(chosen: "Settings") -> None:
    """Replace the file in one step, so that a power cut leaves the old settings or the new."""
    with open(_PATH + ".new", "wb") as file:
        file.write(frames.encode(_FORMAT_VERSION, 0, json.dumps(chosen).encode()))
    os.rename(_PATH + ".new", _PATH)
