"""One reader for each binary format, on the library that its field uses."""
