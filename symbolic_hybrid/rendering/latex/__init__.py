"""LaTeX fragments, from one formula up to a whole solution."""
