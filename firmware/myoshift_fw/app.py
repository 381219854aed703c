"""The application: answers the host, and keeps a run going."""

import gc
import json
import sys
import time

from myoshift_fw import kernels, saved
from myoshift_fw.port import Port
from myoshift_fw.run import Run
from myoshift_shared import VERSION, flags, messages, settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from myoshift_fw.probe import Probe
    from myoshift_shared.settings import Settings

_IDLE_MS = 200
_DAMAGED_SETTINGS = "%s, so the defaults are in use: run 'myoshift configure'"


class App:
    def __init__(self, board: "Any") -> None:
        self._board = board
        self._ports = [Port(board.link, self._answer)]
        self._run: "Run | None" = None
        self._probe: "Probe | None" = None
        self._kernel_faults: "list[str]" = []
        self._settings_faults: "list[str]" = []
        self._kernels = [name for name in kernels.available() if self._passes_self_test(name)]
        try:
            self._saved = saved.load()
            self._start(self._saved)
            self._open_uart()
        except (ValueError, MemoryError) as error:
            self._fall_back(str(error))
        for port in self._ports:
            port.outbox.put_text("%s %s on %s" % (messages.BANNER, VERSION, board.name))
            for fault in self._kernel_faults + self._settings_faults:
                port.outbox.put_text("fault: " + fault)
        self._print_plain_lines()

    def step(self) -> int:
        """Do one short piece of work, without blocking. Return the ms that may be slept."""
        started_us = time.ticks_us()
        idle_ms = self._run.step() if self._run else _IDLE_MS
        # The ports are served before a sleep, which saves their cost on the steps in between.
        # A board that is behind never sleeps, so the end of a window serves them too.
        if idle_ms or (self._run and self._run.windower.missing):
            for port in self._ports:
                idle_ms = port.serve(idle_ms)
        if self._run:
            self._run.busy_us += max(time.ticks_diff(time.ticks_us(), started_us), 0)
        return idle_ms

    def close(self) -> None:
        """Stop sampling, switch the alert off and finish the log."""
        run, self._run, self._probe = self._run, None, None
        if run:
            run.close()

    def _passes_self_test(self, name: str) -> bool:
        try:
            kernels.self_test(name)
        except ValueError as error:
            self._kernel_faults.append(str(error))
            return False
        return True

    def _fall_back(self, reason: str) -> None:
        self._saved = settings.DEFAULTS
        try:
            self._start(self._saved)
            self._settings_faults = [_DAMAGED_SETTINGS % reason]
        except ValueError as error:
            self._kernel_faults.append(str(error))

    def _open_uart(self) -> None:
        if self._saved["uart"] is not None:
            from myoshift_fw.boards.wiring import UartLink

            link = UartLink(self._saved["uart"], self._saved["uart_baud"])
            self._ports.append(Port(link, self._answer))

    def _answer(self, port: Port, kind: int, payload: bytes) -> bytes:
        run = self._run
        if kind == messages.HELLO:
            if run:
                run.host, run.listeners = None, []
            port.outbox.clear()
            return self._describe(port)
        if kind == messages.START:
            return self._start_stream(port, json.loads(payload or b"{}"))
        if kind == messages.SAVE:
            return self._save(json.loads(payload or b"{}"))
        if kind == messages.BYE:
            self._print_plain_lines()
        elif kind == messages.ECHO:
            return payload
        elif kind in (messages.LIST_LOGS, messages.READ_LOG, messages.ERASE_LOG):
            return self._answer_for_logs(kind, payload)
        elif run is None:
            raise ValueError("no kernel works on this MicroPython: install an image with ulab")
        elif kind == messages.RESET_BASELINE:
            run.meter.reset_baselines()
        elif kind in (messages.LOAD, messages.MEASURE):
            from myoshift_fw.probe import Probe  # only a check pays for its memory

            self._probe = self._probe or Probe(run.settings, run.meter.rate_millihz)
            return self._probe.load(payload) if kind == messages.LOAD else self._probe.measure()
        else:
            raise ValueError("its firmware does not know request %d: update it" % kind)
        return b""

    def _answer_for_logs(self, kind: int, payload: bytes) -> bytes:
        from myoshift_fw import log_server

        log = self._run.log if self._run else None
        if log and kind == messages.LIST_LOGS and not payload:
            log.close()  # so that what is listed never changes again
        answer = log_server.answer(kind, payload)
        if log and kind == messages.ERASE_LOG:
            log.resume()
        return answer

    def _print_plain_lines(self) -> None:
        self._probe = None
        if self._run:
            self._run.host, self._run.listeners = None, [port.outbox for port in self._ports]

    def _start_stream(self, port: Port, changes: "Settings") -> bytes:
        resume = isinstance(changes, dict) and changes.pop("resume", False)
        chosen = settings.resolve(changes, self._saved)
        settings.check_link(chosen, port.bytes_per_s)
        # After a wireless link has dropped, the wearer's baseline and log must go on.
        if not (resume and self._run and self._run.settings == chosen):
            self._start(chosen)
        assert self._run
        self._run.host, self._run.listeners = port.outbox, []
        port.outbox.clear()
        return self._describe(port)

    def _save(self, changes: "Settings | None") -> bytes:
        chosen = settings.DEFAULTS if changes is None else settings.resolve(changes, self._saved)
        if changes != {}:
            self._start(chosen)  # only settings that run are kept
            saved.store(chosen)
            self._saved, self._settings_faults = chosen, []
        return json.dumps(chosen).encode()

    def _start(self, chosen: "Settings") -> None:
        if chosen["channels"] > self._board.max_channels:
            raise ValueError("this board has %d channels at most" % self._board.max_channels)
        if not self._kernels:
            raise ValueError("no kernel works on this MicroPython: install an image with ulab")
        kernel = chosen["kernel"] or self._kernels[0]
        if kernel not in self._kernels:
            raise ValueError(
                "the %s kernel does not run on this MicroPython: use %s"
                % (kernel, self._kernels[0])
            )
        previous = self._run.settings if self._run else None
        try:
            self._replace_run(dict(chosen, kernel=kernel))
        except (ValueError, MemoryError):
            if previous:
                self._replace_run(previous)
            raise

    def _replace_run(self, chosen: "Settings") -> None:
        self.close()
        gc.collect()
        self._run = Run(self._board.sampler, chosen, self._identity())

    def _identity(self) -> "dict[str, Any]":
        board = self._board
        return {
            "protocol": messages.PROTOCOL_VERSION,
            "firmware": VERSION,
            "board": board.name,
            "rate_millihz": board.sampler.rate_millihz,
            "adc_counts": flags.ADC_COUNTS,
            "adc_volts": board.adc_volts,
        }

    def _describe(self, port: Port) -> bytes:
        run = self._run
        # Each takes some ms, and a soft timer's callbacks run only at a branch such as a loop's.
        _, free_bytes, used_bytes = [scan() for scan in (gc.collect, gc.mem_free, gc.mem_alloc)]
        description = dict(
            self._identity(),
            heap_free_bytes=free_bytes,
            heap_used_bytes=used_bytes,
            micropython="%d.%d.%d" % sys.implementation.version[:3],
            ulab=_ulab_version(),
            kernels=self._kernels,
            faults=self._kernel_faults + self._settings_faults,
            max_channels=self._board.max_channels,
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
