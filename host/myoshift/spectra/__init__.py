"""Spectra and features: pure arrays, no I/O."""
