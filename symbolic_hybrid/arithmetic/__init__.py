"""Exact numbers to balls to `mpf`, and the working precision."""
