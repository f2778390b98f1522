"""Fractional operators as SymPy objects. Each starts at the left end of the problem's interval."""

import sympy as sp


class Caputo(sp.Function):  # type: ignore[misc]
    """Caputo(f, order, t): Caputo's derivative of an expression f in the symbol t."""

    nargs = 3


class FractionalIntegral(sp.Function):  # type: ignore[misc]
    """FractionalIntegral(f, order, t): the Riemann-Liouville integral of an expression f in the symbol t."""

    nargs = 3
