"""The figures of the source papers, regenerated."""
