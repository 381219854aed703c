"""The myoshift firmware."""
