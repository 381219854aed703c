"""Load or joint angle from the time course of MNF and MDF."""
