"""Short messages that survive cropping, resizing and rotation.

`format` says how a message becomes a tile, `write` repeats that tile over a cover, and `read` finds
it again. The public functions are in `api` and `findings`.

The method is spread spectrum. The *tile* is one period of a noise-like pattern, and a *harmonic* is
one of its Fourier coefficients. A *chip* is one keyed sign in the tile. Most chips carry coded
bits. The others are *pilots*: they depend on the secret alone, so a reader can align itself to
them. A *layer* is luma or chroma, and the *zoom* is the factor by which a large cover's tile is
enlarged.
"""

from hadawm._message.api import Message, embed_message, extract_message
from hadawm._message.findings import Finding, find_messages

__all__ = ["Finding", "Message", "embed_message", "extract_message", "find_messages"]
