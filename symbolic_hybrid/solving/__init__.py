"""Roots, the solution and its errors: the paper's Section 4."""
