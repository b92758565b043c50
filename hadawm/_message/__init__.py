"""Short messages that survive cropping, resizing and rotation.

The public functions are in `api` and `findings`. A message is sealed in a `frame`, and laid out as
a tile by `format2`, or by the older `format1`. `hadawm._tile` writes that tile and finds it again,
by the `stages` that are listed here. `embedding` leads the writing, and `small_copies` serves its
argument `smallest`.
"""

from hadawm._message.api import Message, embed_message, extract_message
from hadawm._message.findings import Finding, find_messages

__all__ = ["Finding", "Message", "embed_message", "extract_message", "find_messages"]
