"""A problem and a basis to a polynomial system: the paper's Section 3."""
