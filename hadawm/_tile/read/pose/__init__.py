"""Candidate poses of a mark, found without any secret."""
