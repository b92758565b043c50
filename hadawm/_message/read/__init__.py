"""Finding and decoding a mark in a picture that may have been moved."""
