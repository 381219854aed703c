"""Any other port with ``machine.Timer`` and ``machine.ADC``."""

from machine import ADC, Timer

from myoshift_fw.boards.board import Board
from myoshift_fw.boards.paced import PacedLink
from myoshift_fw.boards.timer import TimerSampler


def create() -> Board:
    inputs = _open_inputs(("A0", "A1", "A2")) or _open_inputs((0, 1, 2))
    if not inputs:
        raise ValueError("no ADC input is named A0 or numbered 0: write a myoshift_board.py")
    sampler = TimerSampler(Timer(-1), [adc.read_u16 for adc in inputs])
    return Board(sampler, PacedLink(), adc_volts=3.3)


def _open_inputs(names: "tuple[str | int, ...]") -> "list[ADC]":
    inputs = []
    for name in names:
        try:
            inputs.append(ADC(name))
        except (TypeError, ValueError):
            break
    return inputs
