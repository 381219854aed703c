"""The kinds of part that the circuits use, with their order numbers and footprints."""

from dataclasses import dataclass

OPAMP_UNITS = {"A": (3, 2, 1), "B": (5, 6, 7), "C": (10, 9, 8), "D": (12, 13, 14)}
"""The pins (+in, −in, out) of each amplifier in a dual or quad package."""

_PREFIXES = (("M", 1e6), ("k", 1e3), ("", 1.0), ("µ", 1e-6), ("n", 1e-9), ("p", 1e-12))
_CAPACITORS = {
    (100e-12, "C0G"): ("GRM2165C1H101JA01D", "0805_2012"),
    (1e-9, "C0G"): ("GRM2165C1H102JA01D", "0805_2012"),
    (22e-9, "C0G"): ("GRM21B5C1H223JA01L", "0805_2012"),
    (100e-9, "C0G"): ("GRM31C5C1H104JA01L", "1206_3216"),
    (100e-9, "X7R"): ("GRM21BR71H104KA01L", "0805_2012"),
    (1e-6, "X7R"): ("GRM21BR71C105KA01L", "0805_2012"),
}


@dataclass(frozen=True)
class Part:
    """One part on the board. ``nets`` holds the net of pin 1, of pin 2, and so on."""

    ref: str
    nets: tuple[str, ...]
    label: str
    description: str
    maker: str
    number: str
    symbol: str
    footprint: str
    value: float = 0.0
    tolerance: float = 0.0

    @property
    def passive(self) -> bool:
        """Whether this is a resistor or a capacitor."""
        return self.ref[0] in "RC"


def _scaled(value: float) -> tuple[str, str]:
    prefix, scale = next(entry for entry in _PREFIXES if value >= entry[1] * 0.999)
    return f"{value / scale:.3g}", prefix


def resistor(ref: str, ohms: float, *nets: str) -> Part:
    """A 1 % thick-film resistor of Yageo's RC series."""
    digits, prefix = _scaled(ohms)
    whole, _, fraction = digits.partition(".")
    number = f"RC0805FR-07{whole}{prefix.upper() or 'R'}{fraction}L"
    footprint = "Resistor_SMD:R_0805_2012Metric"
    label = f"{digits} {prefix}Ω"
    return Part(ref, nets, label, "1 %, 0805", "Yageo", number, "Device:R", footprint, ohms, 0.01)


def capacitor(ref: str, farads: float, *nets: str, dielectric: str = "C0G") -> Part:
    """A ceramic capacitor. The signal path needs C0G: X7R is microphonic and drifts."""
    number, size = _CAPACITORS[farads, dielectric]
    tolerance = 0.05 if dielectric == "C0G" else 0.10
    return Part(
        ref,
        nets,
        "{} {}F".format(*_scaled(farads)),
        f"{dielectric}, {100 * tolerance:.0f} %, {size[:4]}",
        "Murata",
        number,
        "Device:C",
        f"Capacitor_SMD:C_{size}Metric",
        farads,
        tolerance,
    )


def header(ref: str, label: str, *nets: str) -> Part:
    """A three-pin header."""
    return Part(
        ref,
        nets,
        label,
        "header, 3 pins, 2.54 mm",
        "Würth Elektronik",
        "61300311121",
        "Connector_Generic:Conn_01x03",
        "Connector_PinHeader_2.54mm:PinHeader_1x03_P2.54mm_Vertical",
    )


def ina333(
    ref: str, *, plus: str, minus: str, gain: tuple[str, str], reference: str, out: str
) -> Part:
    """The instrumentation amplifier. ``gain`` names the nets at pins 1 and 8."""
    return Part(
        ref,
        (gain[0], minus, plus, "GND", reference, out, "3V3", gain[1]),
        "INA333",
        "instrumentation amplifier, VSSOP-8",
        "Texas Instruments",
        "INA333AIDGKR",
        "Amplifier_Instrumentation:INA333xxDGK",
        "Package_SO:MSOP-8_3x3mm_P0.65mm",
    )


def opa330(ref: str, **units: tuple[str, str, str]) -> Part:
    """A dual or quad op amp. Each unit is given as its nets (+in, −in, out)."""
    quad = len(units) == 4
    pins = {4: "3V3", 11: "GND"} if quad else {8: "3V3", 4: "GND"}
    for unit, nets in units.items():
        pins.update(zip(OPAMP_UNITS[unit], nets, strict=True))
    name = f"OPA{len(units)}330"
    return Part(
        ref,
        tuple(pins[pin] for pin in sorted(pins)),
        name,
        f"zero-drift op amp, SOIC-{len(pins)}",
        "Texas Instruments",
        f"{name}AIDR",
        f"Device:Opamp_{'Quad' if quad else 'Dual'}",
        "Package_SO:" + ("SOIC-14_3.9x8.7mm_P1.27mm" if quad else "SOIC-8_3.9x4.9mm_P1.27mm"),
    )
