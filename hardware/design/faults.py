"""The current through the body, with each part failed in turn."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from hardware.design.circuit import Circuit
from hardware.design.measure import with_errors
from hardware.design.netlists import spice_cards
from hardware.design.ngspice import simulate

HIGHEST_SUPPLY_VOLTS = 3.6
_USB_VOLTS = 5.5
_OFFSETS_VOLTS = "-0.2 0.2 0.4"
_LEADS = ("POS", "NEG", "REF")

Fault = tuple[str, Circuit, str]
"""A name, the circuit as the fault leaves it, and the cards that the fault adds."""


def single_faults(circuit: Circuit) -> Iterator[Fault]:
    """Each pin of each resistor, capacitor and chip open, and each pair of its pins shorted.

    A burnt-out chip may also hold its pins at either rail, so those that lead to an electrode
    take every combination.
    """
    for index, part in enumerate(circuit):
        if part.ref.startswith("J"):
            continue
        pins = list(enumerate(part.nets, 1))
        for pin, _ in pins[:1] if part.passive else pins:
            nets = tuple("LOOSE" if number == pin else net for number, net in pins)
            opened = (*circuit[:index], replace(part, nets=nets), *circuit[index + 1 :])
            yield f"{part.ref} pin {pin} open", opened, ""
        for first, second in combinations(dict.fromkeys(part.nets), 2):
            yield f"{part.ref} shorts {first} to {second}", circuit, f"Rshort {first} {second} 1"
        exposed = [net for net in ("IN_POS", "IN_NEG", "DRIVE") if net in part.nets]
        if part.ref.startswith("U") and exposed:
            for rails in product(("3V3", "GND"), repeat=len(exposed)):
                ties = list(zip(exposed, rails, strict=True))
                name = f"{part.ref} holds " + " and ".join(f"{net} at {rail}" for net, rail in ties)
                yield name, circuit, "\n".join(f"Rburnt_{net} {net} {rail} 1" for net, rail in ties)


def body_current_ua(
    circuit: Circuit, cards: str = "", supply_volts: float = HIGHEST_SUPPLY_VOLTS
) -> float:
    """The greatest direct current in any lead.

    The body is a short circuit but for ±200 mV of electrode offset, and every resistor is at
    its lower limit. Each net leaks through 10 GΩ, so that an open part leaves none undefined.
    """
    lowest = with_errors(circuit, {part.ref: -1 for part in circuit})
    body = (
        f"Vsupply source 0 {supply_volts}\nRsupply source 3V3 1\n"
        "VPOS E_POS body 0\nVNEG E_NEG body 0\nVREF E_REF body 0\n.options rshunt=10G"
    )
    vectors = simulate(f"{spice_cards(lowest)}\n{body}\n{cards}", f"dc VPOS {_OFFSETS_VOLTS}")
    return 1e6 * max(float(abs(vectors[f"i(v{lead.lower()})"]).max()) for lead in _LEADS)


def fault_currents_ua(circuit: Circuit) -> dict[str, float]:
    """The body current under each single fault, that of the board's regulator included."""
    currents = {
        name: body_current_ua(failed, cards) for name, failed, cards in single_faults(circuit)
    }
    currents["the regulator passes 5.5 V"] = body_current_ua(circuit, supply_volts=_USB_VOLTS)
    return currents
