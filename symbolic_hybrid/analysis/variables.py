"""The variables in which known functions are held."""

import sympy as sp

t, s = sp.symbols("t s")

# Inside, every function is of T and every kernel of (T, S), whatever the user called them. They are real so
# that SymPy brings in no re() or conjugate(), and their names cannot be typed.
T, S = sp.symbols("_t _s", real=True)


def shown(expression: sp.Expr) -> str:
    """An inner expression, for a message."""
    long = {n: n.evalf(5) for n in expression.atoms(sp.Rational) if max(abs(n.p), n.q) > 10**60}
    return str(expression.xreplace({T: t, S: s, **long})).replace("**", "^")[:120]
