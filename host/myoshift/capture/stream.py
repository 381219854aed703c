"""A board's windows as they arrive, for other programs."""

import atexit
import weakref
from collections.abc import Generator
from contextlib import suppress
from typing import Any

from myoshift.capture.acquisition import Acquisition
from myoshift.capture.options import RunOptions, acquire
from myoshift.core.flags import flag_names
from myoshift.core.jsonable import jsonable
from myoshift.device.packets import Window
from myoshift_shared.messages import VALUE_NAMES
from myoshift_shared.monitor import STATE_NAMES

WindowDocument = dict[str, Any]

_streams: weakref.WeakSet[Generator[WindowDocument, None, None]] = weakref.WeakSet()


def stream(**options: Any) -> Generator[WindowDocument, None, None]:
    """Yield each window of a running board, as a dict like a line of ``myoshift record --json``.

    The keyword arguments are the flags of ``myoshift record``: ``port``, ``seconds``,
    ``channels``, ``window`` and so on. Nothing is stored. Leaving the loop releases the board;
    an iterator that was given a name holds it until its ``close()``.
    """
    # No sample is handed on, so by default none takes room on the link.
    windows = _windows(RunOptions(**{"raw": False, **options}))
    _streams.add(windows)
    return windows


@atexit.register
def _close_streams() -> None:
    """Release the boards while their threads still run. Any later, Python would abort."""
    for windows in list(_streams):
        with suppress(ValueError):  # another thread is inside it
            windows.close()


def _windows(options: RunOptions) -> Generator[WindowDocument, None, None]:
    with acquire(options) as acquisition:
        for event in acquisition.events():
            if isinstance(event, Window):
                yield window_document(acquisition, event)


def window_document(acquisition: Acquisition, window: Window) -> WindowDocument:
    """A window in plain values, with None for what could not be measured."""
    channels = [
        {
            "name": name,
            **{key: jsonable(values[key]) for key in VALUE_NAMES if key in values},
            "flags": flag_names(int(values["flags"])),
            "mains_hz": int(values["mains_hz"]) or None,
            "state": STATE_NAMES[int(values["state"])],
            "alert": bool(values["alert"]),
        }
        for name, values in zip(acquisition.names, window.channels, strict=True)
    ]
    return {
        "time_s": acquisition.time_s(window),
        "first_sample": window.first_sample,
        "channels": channels,
    }
