"""The circuit (circuit.py), its simulation, and the writers of hardware/generated/."""
