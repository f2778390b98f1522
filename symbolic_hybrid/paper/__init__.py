"""The paper's printed numbers, and their check: its Section 5."""
