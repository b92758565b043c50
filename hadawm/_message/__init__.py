"""Short messages that survive cropping, resizing and rotation.

A message is sealed in a `frame`, protected by a `code`, and drawn as a `tile`, which `marking`
repeats over the cover's `pixels`, `zooming` it to the cover's size, at the greatest `strength`
allowed. The reader's `search` cuts an image into `regions`, takes the picture away by
`whitening`, finds the `lattice` of repeats in what is left by its `correlation`, and folds them
back into one tile by their `geometry`.
"""

from hadawm._message.api import Message, embed_message, extract_message

__all__ = ["Message", "embed_message", "extract_message"]
