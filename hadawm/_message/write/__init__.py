"""Marking a cover: how strongly, how the tile is drawn, and reading it back."""
