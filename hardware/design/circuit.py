"""The circuits. Netlists, schematics, parts lists and simulations all come from here."""

from hardware.design.parts import Part, capacitor, header, ina333, opa330, resistor

Circuit = tuple[Part, ...]

SUPPLY_VOLTS = 3.3

FRONT_END: Circuit = (
    header("J1", "Electrodes", "E_POS", "E_NEG", "E_REF"),
    header("J2", "Pico", "3V3", "OUT", "GND"),
    # 44 kΩ a lead holds the body current under 50 µA even with U1's inputs on opposite rails.
    resistor("R1", 22e3, "E_POS", "LIMIT_POS"),
    resistor("R2", 22e3, "LIMIT_POS", "IN_POS"),
    resistor("R3", 22e3, "E_NEG", "LIMIT_NEG"),
    resistor("R4", 22e3, "LIMIT_NEG", "IN_NEG"),
    # No capacitor goes to ground here: with unequal electrodes it would turn hum into signal.
    capacitor("C1", 100e-12, "IN_POS", "IN_NEG"),
    # Gain 6 leaves room for 200 mV of electrode offset. The midpoint carries the common mode.
    ina333("U1", plus="IN_POS", minus="IN_NEG", gain=("RG1", "RG8"), reference="VMID", out="DIFF"),
    resistor("R5", 10e3, "RG8", "CM"),
    resistor("R6", 10e3, "CM", "RG1"),
    opa330(
        "U2",
        A=("HP_B", "HP", "HP"),
        B=("VMID", "LP1_B", "LP1"),
        C=("VMID", "LP2_B", "LP2"),
        D=("HALF", "VMID", "VMID"),
    ),
    # Sallen-Key high-pass, 3 dB down at 20 Hz. Q is 0.78, since a Butterworth's droop
    # would raise the MDF of a tired muscle by nearly 4 %.
    capacitor("C2", 100e-9, "DIFF", "HP_A"),
    capacitor("C3", 100e-9, "HP_A", "HP_B"),
    resistor("R7", 47.5e3, "HP_A", "HP"),
    resistor("R8", 115e3, "HP_B", "VMID"),
    # Two multiple-feedback stages make a Butterworth low-pass at 430 Hz. Q 0.54, gain −10:
    resistor("R9", 12.1e3, "HP", "LP1_A"),
    resistor("R10", 121e3, "LP1_A", "LP1"),
    resistor("R11", 51.1e3, "LP1_A", "LP1_B"),
    capacitor("C4", 22e-9, "LP1_A", "VMID"),
    capacitor("C5", 1e-9, "LP1_B", "LP1"),
    # Q 1.31, gain −8.25:
    resistor("R12", 6.81e3, "LP1", "LP2_A"),
    resistor("R13", 56.2e3, "LP2_A", "LP2"),
    resistor("R14", 24.3e3, "LP2_A", "LP2_B"),
    capacitor("C6", 100e-9, "LP2_A", "VMID"),
    capacitor("C7", 1e-9, "LP2_B", "LP2"),
    # A reservoir for the ADC's sampling capacitor.
    resistor("R15", 1e3, "LP2", "OUT"),
    capacitor("C8", 22e-9, "OUT", "GND"),
    # Mid-rail bias.
    resistor("R16", 100e3, "3V3", "HALF"),
    resistor("R17", 100e3, "HALF", "GND"),
    capacitor("C9", 1e-6, "HALF", "GND", dielectric="X7R"),
    # Reference drive: an integrator holds the body's common mode at VMID.
    opa330("U3", A=("CM", "CM_COPY", "CM_COPY"), B=("VMID", "DRIVE_IN", "DRIVE")),
    resistor("R18", 100e3, "CM_COPY", "DRIVE_IN"),
    capacitor("C10", 1e-9, "DRIVE_IN", "DRIVE"),
    resistor("R19", 100e3, "DRIVE", "LIMIT_REF"),
    resistor("R20", 100e3, "LIMIT_REF", "E_REF"),
    *(capacitor(ref, 100e-9, "3V3", "GND", dielectric="X7R") for ref in ("C11", "C12", "C13")),
)

ATTENUATOR: Circuit = (
    resistor("R101", 100e3, "GEN", "E_POS"),
    resistor("R102", 100, "E_POS", "E_NEG"),
)
"""The generator's return and the reference lead both join E_NEG."""
