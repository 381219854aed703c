"""A bench without hardware: a SCPI generator on loopback, wired to a simulated ADC."""
