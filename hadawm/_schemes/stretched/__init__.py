"""``STDM(stretch=True)``: blocks that are tied to the picture, and not to its pixels.

The luma is reduced to one block of values for each bit, and the rule runs on that *reduced
picture*. `filters` and `canvas` lead from the pixels to it and back. `coder` reads, `writing`
writes, and `strength` chooses the step. `literal` runs a subclass that has methods of its own.
"""
