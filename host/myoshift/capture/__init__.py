"""Jobs that run a board: recording, checking, downloading."""
