"""What a file says beside its pixels, and what of that carries over to a copy."""
