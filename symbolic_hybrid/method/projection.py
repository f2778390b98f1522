"""Function approximation. The integrals are left as they stand; `doit` or `evalf` carries them out."""

import sympy as sp

from symbolic_hybrid.method.hybrid import Partition, indices
from symbolic_hybrid.method.legendre import p


def coefficient(blocks: Partition, k: int, m: int, f: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """f_km = <f, b_km> / <b_km, b_km>, where <b_km, b_km> = h / (2m + 1)."""
    inner_product = sp.Integral(f * p(m, blocks.local(k, t)), (t, *blocks.span(k)))
    return inner_product * (2 * m + 1) / blocks.width(k)


def F(r: int, blocks: Partition, f: sp.Expr, t: sp.Symbol) -> sp.Matrix:
    """f(t) ~ F^T B(t)."""
    return sp.Matrix([coefficient(blocks, k, m, f, t) for k, m in indices(r, blocks)])


def K(r: int, blocks: Partition, kernel: sp.Expr, t: sp.Symbol, s: sp.Symbol) -> sp.Matrix:
    """k(t, s) ~ B^T(t) K B(s): the kernel is projected in s, and each coefficient then in t. So is G."""
    return sp.Matrix.hstack(*(F(r, blocks, entry, t) for entry in F(r, blocks, kernel, s)))
