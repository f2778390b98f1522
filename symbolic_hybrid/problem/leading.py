"""Whether the equations can be solved for their leading derivatives all along the interval."""

from collections.abc import Sequence

import sympy as sp

from symbolic_hybrid.analysis.pieces import never_vanishes
from symbolic_hybrid.operators.derivative import Derivative
from symbolic_hybrid.operators.terms import Sum


def is_regular(equations: Sequence[Sum], leading: Sequence[Derivative], a: sp.Expr, b: sp.Expr) -> bool:
    """Whether these derivatives have known coefficients, in a matrix that is nowhere singular."""
    matrix = sp.zeros(len(leading))
    for i, equation in enumerate(equations):
        for term in (term for term in equation if set(leading) & set(term.local)):
            if term.factors != tuple(term.local[:1]):
                return False
            matrix[i, term.local[0].unknown] += term.coefficient
    return never_vanishes(matrix.det(method="berkowitz"), a, b)
