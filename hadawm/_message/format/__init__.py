"""What a writer and a reader must agree on: the frame, its code, the keys and the tile."""
