"""Summing a tile's repeats along a pose, and refining that pose."""
