"""A circuit as text: SPICE cards, a KiCad netlist and a bill of materials."""

import csv
import io
import uuid
from collections import defaultdict

from hardware.design.amplifiers import MODELS
from hardware.design.circuit import Circuit
from hardware.design.parts import Part


def spice_cards(circuit: Circuit) -> str:
    """One card a part. Connectors have none, and ngspice takes GND as node 0."""
    return "\n".join(
        f"{part.ref} {' '.join(part.nets)} {part.value:.6g}"
        if part.passive
        else f"X{part.ref} {' '.join(part.nets)} {part.label}"
        for part in circuit
        if not part.ref.startswith("J")
    )


def spice_netlist(circuit: Circuit, supply_volts: float) -> str:
    """A deck that runs as it is and prints the frequency response."""
    return f"""* myoshift front end, generated from hardware/design/circuit.py
{MODELS}

{spice_cards(circuit)}

Vsupply 3V3 0 {supply_volts}
Vsignal E_POS E_NEG dc 0 ac 1
Vreference E_NEG E_REF 0
.ac dec 10 1 10k
.print ac vdb(OUT)
.end
"""


def kicad_netlist(circuit: Circuit) -> str:
    """The netlist that KiCad's PCB editor imports."""
    lines = ['(export (version "E")', '  (design (source "circuit.py") (tool "myoshift"))']
    lines.append("  (components")
    nets = defaultdict(list)
    for part in circuit:
        library, symbol = part.symbol.split(":")
        lines += [
            f'    (comp (ref "{part.ref}") (value "{part.label}")',
            f'      (footprint "{part.footprint}")',
            f'      (fields (field (name "MPN") "{part.number}"))',
            f'      (libsource (lib "{library}") (part "{symbol}"))',
            '      (sheetpath (names "/") (tstamps "/"))',
            f'      (tstamps "{uuid.uuid5(uuid.NAMESPACE_OID, "myoshift " + part.ref)}"))',
        ]
        for pin, net in enumerate(part.nets, 1):
            nets[net].append(f'      (node (ref "{part.ref}") (pin "{pin}"))')
    lines += ["  )", "  (nets"]
    for code, net in enumerate(sorted(nets), 1):
        lines += [f'    (net (code "{code}") (name "{net}")', *nets[net], "    )"]
    return "\n".join([*lines, "  )", ")", ""])


def bill_of_materials(circuit: Circuit) -> str:
    """CSV with one row an order number."""
    groups: dict[str, list[Part]] = defaultdict(list)
    for part in sorted(circuit, key=lambda part: (part.ref[0], int(part.ref[1:]))):
        groups[part.number].append(part)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["references", "quantity", "value", "description", "maker", "part_number"])
    for number, parts in groups.items():
        references = " ".join(part.ref for part in parts)
        value = ", ".join(dict.fromkeys(part.label for part in parts))
        writer.writerow(
            [references, len(parts), value, parts[0].description, parts[0].maker, number]
        )
    return text.getvalue()
