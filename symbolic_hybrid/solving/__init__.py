"""Roots of the algebraic system, the solution that they stand for, and its errors."""
