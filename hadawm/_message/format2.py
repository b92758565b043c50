"""The tile of format 2: the signs of its own harmonics, in luma and in chroma."""

from hadawm._tile.harmonic import HarmonicLayout


class Format2(HarmonicLayout):
    """A harmonic tile with all of that class's constants, such as the period of 90 pixels."""

    VERSION, LABEL, CAPACITIES = 2, "message/2", (8, 16, 32, 64)
