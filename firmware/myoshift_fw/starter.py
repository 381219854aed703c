"""From settings to a run. This is loaded only while a run starts."""

import gc

from micropython import const

from myoshift_fw import errors, saved
from myoshift_fw.description import identity
from myoshift_fw.kernels import choice
from myoshift_fw.meter import Meter
from myoshift_fw.port import Port
from myoshift_fw.run import Run
from myoshift_shared import VERSION, messages, settings

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from myoshift_fw.app import App
    from myoshift_fw.boards.wiring import UartLink
    from myoshift_shared.settings import Settings

_KERNEL_SHARE_PCT = const(85)  # of a hop; the rest moves samples and frames
_TIMING_TRIES = const(3)  # a garbage collection may spoil one


def power_up(app: "App") -> None:
    """Start with the saved settings, or else with the defaults, and say how that went."""
    app.kernels = choice.available()
    if fault := errors.fault():
        app.faults["error"] = fault
    try:
        app.saved = saved.load()
        _start(app, app.saved)
    except (ValueError, MemoryError) as error:
        _fall_back(app, str(error))
    if app.saved["uart"] is not None:
        try:
            app.ports.append(Port(_open_uart(app.saved), app.answer))
        except ValueError as error:
            app.faults["uart"] = str(error)
    for port in app.ports:
        port.outbox.put_text("%s %s on %s" % (messages.BANNER, VERSION, app.board.name))
        for fault in app.faults.values():
            port.outbox.put_text("fault: " + fault)


def start_stream(app: "App", port: Port, changes: "Settings") -> None:
    """Send a run with these changes to the saved settings to ``port``."""
    resume = isinstance(changes, dict) and changes.pop("resume", False)
    chosen = settings.resolve(changes, app.saved)
    settings.check_link(chosen, port.bytes_per_s)
    # After a wireless link has dropped, the wearer's baseline and log must go on.
    if not (resume and app.run and app.run.settings == chosen):
        _start(app, chosen)
    assert app.run
    app.run.host, app.run.listeners = port.outbox, []
    port.outbox.clear()


def save(app: "App", changes: "Settings | None") -> None:
    """Keep these changes through a power cut. None restores the defaults."""
    chosen = settings.DEFAULTS if changes is None else settings.resolve(changes, app.saved)
    if changes != {}:
        # Only settings that run are kept.
        if chosen["uart"] is not None:
            links = [port.link for port in app.ports[1:] if port.link.number == chosen["uart"]]
            uart = links[0] if links else _open_uart(chosen)
            for pin in (chosen["alert_pin"], chosen["button_pin"]):
                if uart.uses(pin):
                    raise ValueError("UART %d needs pin %s: choose another" % (uart.number, pin))
        _start(app, chosen)
        saved.store(chosen)
        app.saved = chosen
        app.faults.pop("settings", None)


def _open_uart(chosen: "Settings") -> "UartLink":
    from myoshift_fw.boards.wiring import UartLink

    return UartLink(chosen["uart"], chosen["uart_baud"])


def _fall_back(app: "App", reason: str) -> None:
    app.saved = settings.DEFAULTS
    try:
        _start(app, app.saved)
        app.faults["settings"] = reason + ", so the defaults are in use: save your settings again"
    except ValueError as error:
        app.faults["start"] = str(error)


def _start(app: "App", chosen: "Settings") -> None:
    if chosen["channels"] > app.board.max_channels:
        raise ValueError("this board has %d channels at most" % app.board.max_channels)
    for pin in (chosen["alert_pin"], chosen["button_pin"]):
        if pin in app.board.reserved_pins:
            raise ValueError(
                "the board needs pin %d for an input, power or USB: choose another" % pin
            )
    kernel = _prove_kernel(app, chosen["kernel"])
    previous = app.run.settings if app.run else None
    try:
        _replace_run(app, dict(chosen, kernel=kernel))
    except (ValueError, MemoryError):
        if previous:
            _replace_run(app, previous)
        raise


def _prove_kernel(app: "App", wanted: "str | None") -> str:
    """Test only the kernel that is to run: the other's code would stay on the heap."""
    for name in [name for name in app.kernels if wanted in (None, name)]:
        try:
            choice.self_test(name)
            return name
        except ValueError as error:
            app.kernels.remove(name)
            app.faults[name] = str(error)
    if not app.kernels:
        raise ValueError("no kernel works on this MicroPython: install an image with ulab")
    raise ValueError(
        "the %s kernel does not run on this MicroPython: use %s" % (wanted, app.kernels[0])
    )


def _replace_run(app: "App", chosen: "Settings") -> None:
    watchdog = app.run.watchdog if app.run else None
    app.close()
    gc.collect()
    board = app.board
    rate_millihz = board.sampler.rate_millihz
    kernel = choice.create(
        chosen["kernel"],
        chosen["window"],
        chosen["taper"],
        tuple(chosen["band"]),
        rate_millihz,
        chosen["extras"],
    )
    run = Run(board, chosen, Meter(chosen, kernel, rate_millihz))
    _check_speed(run)
    # Each part is imported where it is used, so a board without it keeps the memory.
    if chosen["log"]:
        from myoshift_fw.log_writer import LogWriter

        run.log = LogWriter(dict(identity(board), settings=chosen), board.battery_mv)
    if chosen["alert_pin"] is not None or chosen["button_pin"] is not None:
        from myoshift_fw.boards.wiring import Panel

        run.panel = Panel(chosen["alert_pin"], chosen["button_pin"])
    app.run = run  # before the watchdog, so that Ctrl-C cannot leave that running
    if chosen["watchdog"]:
        from myoshift_fw.boards.watchdog import Watchdog

        watchdog = Watchdog()
    run.watchdog = watchdog  # a stopped one is fed too, since an ESP32's is only put off
    board.sampler.start(chosen["channels"])


def _check_speed(run: Run) -> None:
    chosen, samples = run.settings, run.windower.samples
    samples[chosen["window"] // 2 * chosen["channels"]] = 1000  # silence would be too quick
    hop_us = chosen["hop"] * 1000000 // messages.RATE_HZ
    for _ in range(_TIMING_TRIES):
        needed_us = run.meter.time_us(samples) * chosen["channels"] * 100 // _KERNEL_SHARE_PCT
        if needed_us <= hop_us:
            return
    raise ValueError(
        "the %s kernel needs %d ms a hop here: use a hop of %d or more, or fewer channels"
        % (chosen["kernel"], needed_us // 1000, needed_us // 976 + 1)
    )
