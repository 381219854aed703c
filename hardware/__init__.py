"""The analog front end: its design, and the files made from it."""
