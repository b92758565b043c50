"""Logos: keys, embedding, extraction and the test of presence."""
