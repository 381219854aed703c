"""What the board says of itself. This is loaded only while it does."""

import json
import sys

from micropython import const

from myoshift_shared import VERSION, flags, messages

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from myoshift_fw.app import App
    from myoshift_fw.port import Port


def identity(board: "Any") -> "dict[str, Any]":
    """What a description and a log's header have in common."""
    return {
        "protocol": messages.PROTOCOL_VERSION,
        "firmware": VERSION,
        "board": board.name,
        "rate_millihz": board.sampler.rate_millihz,
        "adc_counts": flags.ADC_COUNTS,
        "adc_volts": board.adc_volts,
    }


def describe(app: "App", port: "Port", free_bytes: int, used_bytes: int) -> bytes:
    run = app.run
    description = dict(
        identity(app.board),
        heap_free_bytes=free_bytes,
        heap_used_bytes=used_bytes,
        micropython="%d.%d.%d" % sys.implementation.version[:3],
        ulab=_ulab_version(),
        kernels=app.kernels,
        faults=list(app.faults.values()),
        battery_mv=app.board.battery_mv(),
        max_channels=app.board.max_channels,
        link_bytes_per_s=port.bytes_per_s,
        settings=run.settings if run else None,
        next_sample=run.windower.next_sample() if run else 0,
        next_window=run.windower.first_sample if run else 0,
        log=run.log_state() if run else messages.LOG_OFF,
    )
    return json.dumps(description).encode()


def _ulab_version() -> "str | None":
    try:
        import ulab
    except ImportError:
        return None
    return str(ulab.__version__)
