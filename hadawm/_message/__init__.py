"""Short messages that survive cropping, resizing and rotation.

`format` says how a message becomes a tile, `write` repeats that tile over a cover, and `read` finds
it again. The public functions are in `api` and `findings`.
"""

from hadawm._message.api import Message, embed_message, extract_message
from hadawm._message.findings import Finding, find_messages

__all__ = ["Finding", "Message", "embed_message", "extract_message", "find_messages"]
