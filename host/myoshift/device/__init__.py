"""The link to a board, and the simulated boards."""
