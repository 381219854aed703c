"""Firmware-in-the-loop tests: the pytest plugin and its ``board`` fixture."""
