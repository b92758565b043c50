"""Finding and decoding a mark in a picture that may have been moved.

Start with `stages`, which has one stage for each kind of copy. A strategy lists some of them, and a
`search` runs through that list. Most stages go the same way:

1. `scales` chooses `regions`, which are parts of the picture of bounded size. `whitening`
   suppresses the picture in them, which leaves the mark in noise.
2. `pose` proposes how the tile may lie. That needs no secret.
3. `matching` sums the repeats along each candidate pose, and looks for each key's pilots.
4. Where they show, `refining` improves the pose step by step, and decodes after each step. The
   sums and the fits for both are in `align`.

`unmoved` has the stages that need no pose, and `tones` serves pages and halftones. `locating` maps
a mark that has been read, and `claims` keeps a search for further marks out of that place.
`thresholds` holds the numbers by which all of them decide.

A *pose* is the homography from a picture's pixels to the tile. A *fold* is the sum of the tile's
repeats along a pose. A *cell* is a square of 16×16 pixels, and a *track* is a pose together with
the cells that hold the mark. A *match* is a correlation with a known part of the tile. It is mostly
given in *deviations of chance*: as a z-score, against a picture that has no mark.
"""
