"""Whatever makes the test signals: an instrument, a person at one, or a sound card."""
