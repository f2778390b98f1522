"""Problem and basis to a polynomial system: the paper's Section 3."""
