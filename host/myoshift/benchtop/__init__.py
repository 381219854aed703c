"""The bench: known signals into an assembled device, and a verdict on what it reads."""
