"""Readers and writers of the files that labs use."""
