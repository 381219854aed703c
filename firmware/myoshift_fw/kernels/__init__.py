"""The arithmetic of one window, on ulab or in integers, behind one interface."""
