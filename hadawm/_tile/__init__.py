"""A keyed, coded tile that is repeated faintly over a picture, and found again in any pose.

Messages and anchors are two uses of this engine. Each brings a `TileLayout`, which places the coded
bits, a `Seal`, which turns its payload into bytes that cannot be forged, and a `Strategy`, which
lists the stages that the reader tries. `write` lays a tile on a cover, and `read` finds it.

The method is spread spectrum. The *tile* is one period of a noise-like pattern, and a *harmonic* is
one of its Fourier coefficients. A *chip* is one keyed sign in the tile. Most chips carry the coded
bits of a *frame*, which is a sealed payload. The others are *pilots*: they depend on the secret
alone, so a reader can align itself to them. A *layer* is luma or chroma, and the *zoom* is the
factor by which the tile is enlarged on the cover.
"""
