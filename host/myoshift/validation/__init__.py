"""The float64 reference that a board's values are held to."""
