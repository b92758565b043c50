"""Finding and decoding a mark in a picture that may have been moved.

Start with `stages`, which lists what the reader tries, and in which order. A `search` is the state
of one run through that list. Most stages go the same way:

1. `scales` chooses `regions`, which are parts of the picture of bounded size. `whitening`
   suppresses the picture in them, which leaves the mark in noise.
2. `pose` proposes how the tile may lie. That needs no secret.
3. `matching` sums the repeats along each candidate pose, and looks for each key's pilots.
4. Where they show, `refining` improves the pose step by step, and decodes after each step. The
   sums and the fits for both are in `align`.

`unmoved` has the stages that need no pose, and `tones` serves pages and halftones. `locating` maps
a mark that has been read. `thresholds` holds the numbers by which all of them decide.
"""
