"""Where each part stands on the schematics."""

from hardware.design.circuit import Circuit
from hardware.design.sheet import Sheet

_WARNING = "#c62828"


def front_end_schematic(circuit: Circuit) -> str:
    """The front end, as SVG."""
    sheet = Sheet(circuit)
    sheet.text((-3, 7.2), "myoshift front end, one channel, 3.3 V", "left", fontsize=18)
    sheet.text(
        (-3, 6.3),
        "Simulated, never built. With electrodes on a person, use a battery or a USB isolator.",
        "left",
        fontsize=14,
        color=_WARNING,
    )
    _input(sheet)
    _high_pass(sheet)
    _low_pass(sheet, 0, ("R9", "R10", "R11", "C4", "C5", "U2B"))
    _low_pass(sheet, 11, ("R12", "R13", "R14", "C6", "C7", "U2C"))
    _output(sheet)
    _drive(sheet)
    _supplies(sheet)
    return sheet.svg()


def attenuator_schematic(circuit: Circuit) -> str:
    """The bench attenuator, as SVG."""
    sheet = Sheet(circuit)
    sheet.part("R101", (0, 3), (4, 3))
    sheet.part("R102", (4, 3), (4, 0))
    sheet.wire((4, 3), (8, 3))
    sheet.wire((0, 0), (4, 0), (7, 0), (8, 0))
    sheet.wire((7, 0), (7, -1), (8, -1))
    for y, text in ((3, "generator, centre"), (0, "generator, shield")):
        sheet.text((-0.2, y), text, "right")
    for y, text in ((3, "+ electrode lead"), (0, "− electrode lead"), (-1, "reference lead")):
        sheet.text((8.2, y), text, "left")
    sheet.text((4, -2), "Nobody may be connected.", fontsize=14, color=_WARNING)
    return sheet.svg()


def _input(sheet: Sheet) -> None:
    sheet.title((-3, 5), "Protection and instrumentation amplifier")
    for pin, y, note, first, second in (
        (1, 3, "+ lead", "R1", "R2"),
        (2, -3, "− lead", "R3", "R4"),
    ):
        sheet.terminal("J1", pin, (0, y), note)
        sheet.part(first, (0, y), (2.5, y))
        sheet.part(second, (2.5, y), (5, y))
        sheet.wire((5, y), (11, y))
    sheet.part("C1", (5, 3), (5, -3))
    sheet.instrumentation_amplifier("U1", (11, 0))
    sheet.wire((11, 2), (9, 2))
    sheet.part("R5", (9, 2), (9, 0))
    sheet.part("R6", (9, 0), (9, -2))
    sheet.wire((9, -2), (11, -2))
    sheet.wire((9, 0), (8.25, 0))
    sheet.net("CM", (8.25, 0), "left")
    sheet.net("3V3", (15, 3), "right")
    sheet.net("VMID", (15, -2), "right")
    sheet.net("GND", (15, -3))


def _high_pass(sheet: Sheet) -> None:
    sheet.title((18, 5), "High-pass, 20 Hz")
    sheet.part("C2", (15, 0), (18, 0))
    sheet.part("C3", (18, 0), (21, 0))
    sheet.part("R8", (21, 0), (21, -3))
    sheet.net("VMID", (21, -3))
    sheet.wire((21, 0), (23.5, 0))
    sheet.opamp("U2A", (23.5, -0.5), plus_on_top=True)
    sheet.wire((23.5, -1), (23.5, -2), (26.5, -2), (26.5, -0.5), (26.5, 2))
    sheet.wire((18, 0), (18, 2))
    sheet.part("R7", (18, 2), (26.5, 2))
    sheet.wire((26.5, -0.5), (27.5, -0.5))
    sheet.net("HP", (27.5, -0.5), "right")


def _low_pass(sheet: Sheet, x: float, refs: tuple[str, ...]) -> None:
    entry, feedback, inner, shunt, integrating, amplifier = refs
    y = -10.5
    sheet.part(entry, (x, y), (x + 3, y))
    sheet.part(inner, (x + 3, y), (x + 6.5, y))
    sheet.part(shunt, (x + 3, y), (x + 3, y - 2.5))
    sheet.net("VMID", (x + 3, y - 2.5))
    sheet.wire((x + 3, y), (x + 3, y + 3))
    sheet.part(feedback, (x + 3, y + 3), (x + 10, y + 3))
    sheet.wire((x + 7, y), (x + 6.5, y), (x + 6.5, y + 1.5))
    sheet.part(integrating, (x + 6.5, y + 1.5), (x + 10, y + 1.5))
    sheet.opamp(amplifier, (x + 7, y - 0.5))
    sheet.net("VMID", (x + 7, y - 1), "left")
    sheet.wire((x + 10, y + 3), (x + 10, y + 1.5), (x + 10, y), (x + 10, y - 0.5))
    sheet.wire((x + 10, y), (x + 11, y))


def _output(sheet: Sheet) -> None:
    sheet.title((-3, -5.75), "Gain and anti-alias low-pass, fourth order, 430 Hz")
    sheet.net("HP", (0, -10.5), "left")
    sheet.part("R15", (22, -10.5), (24.5, -10.5))
    sheet.part("C8", (24.5, -10.5), (24.5, -12.5))
    sheet.net("GND", (24.5, -12.5))
    sheet.wire((24.5, -10.5), (25.5, -10.5))
    sheet.terminal("J2", 2, (25.5, -10.5), "to GP26", "right")


def _drive(sheet: Sheet) -> None:
    sheet.title((-3, -15), "Reference drive")
    sheet.net("CM", (0, -17.5), "left")
    sheet.opamp("U3A", (0, -18), plus_on_top=True)
    sheet.wire((0, -18.5), (0, -19.5), (3, -19.5), (3, -18))
    sheet.part("R18", (3, -18), (6.5, -18))
    sheet.wire((7, -18), (6.5, -18), (6.5, -16.5))
    sheet.part("C10", (6.5, -16.5), (10, -16.5))
    sheet.opamp("U3B", (7, -18.5))
    sheet.net("VMID", (7, -19), "left")
    sheet.wire((10, -16.5), (10, -18.5))
    sheet.part("R19", (10, -18.5), (13.5, -18.5))
    sheet.part("R20", (13.5, -18.5), (17, -18.5))
    sheet.terminal("J1", 3, (17, -18.5), "reference lead", "right")


def _supplies(sheet: Sheet) -> None:
    sheet.title((-3, -21.25), "Supply (one 100 nF at each chip) and mid-rail bias")
    top, bottom = -23.0, -25.5
    columns = (0, 1.5, 4.5, 7, 10, 13)
    sheet.wire(*((x, top) for x in (*columns, 17)))
    sheet.wire(*((x, bottom) for x in columns))
    sheet.terminal("J2", 1, (0, top), "3V3")
    sheet.terminal("J2", 3, (0, bottom), "AGND")
    sheet.net("3V3", (7, top), "above")
    sheet.net("GND", (7, bottom))
    sheet.supply("U2", (1.5, -24.25), (4, 11))
    sheet.supply("U3", (4.5, -24.25), (8, 4))
    for ref, x in (("C11", 7), ("C12", 10), ("C13", 13)):
        sheet.part(ref, (x, top), (x, bottom))
    sheet.part("R16", (17, top), (20, top))
    for ref, x in (("R17", 20), ("C9", 23)):
        sheet.part(ref, (x, top), (x, bottom))
        sheet.net("GND", (x, bottom))
    sheet.wire((20, top), (23, top), (25, top))
    sheet.opamp("U2D", (25, -23.5), plus_on_top=True)
    sheet.wire((25, -24), (25, -25), (28, -25), (28, -23.5))
    sheet.net("VMID", (28, -23.5), "right")
