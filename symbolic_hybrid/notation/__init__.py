"""Typed text to SymPy expressions."""
