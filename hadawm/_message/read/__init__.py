"""Finding and decoding a mark in a picture that may have been moved.

Start with `stages`, which lists what the reader tries, and in which order. A `search` is the state
of one run through that list. Most stages go the same way:

1. `regions` cuts the picture into parts of bounded size, and `whitening` suppresses the picture
   in them, which leaves the mark in noise.
2. `pose` proposes how the tile may lie. That needs no secret.
3. `matching` sums the repeats along each candidate pose, and looks for each key's pilots.
4. Where they show, `refining` improves the alignment step by step, and decodes after each step.

`locating` maps a mark that has been read, and `thresholds` holds the numbers that decide.
"""
