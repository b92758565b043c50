"""Short messages that survive cropping, resizing and rotation.

A message is sealed in a `frame`, protected by a `code`, and drawn as a `tile`, which `marking`
repeats over the cover. The reader's `search` takes the cover away by `whitening`, finds the
`lattice` of repeats, and folds them back into one tile by their `geometry`.
"""

from hadawm._message.api import Message, embed_message, extract_message

__all__ = ["Message", "embed_message", "extract_message"]
