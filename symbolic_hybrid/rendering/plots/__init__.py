"""Plots of the basis, of solutions, of convergence and of a validated matrix."""
