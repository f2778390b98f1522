"""The Legendre polynomials p_m on [-1, 1]."""

from functools import lru_cache
from math import comb
from typing import Any

import sympy as sp


def p(m: int, x: sp.Expr) -> sp.Expr:
    return sp.expand(sp.legendre(m, x))


def values(x: Any, r: int) -> list[Any]:
    """p_0(x), ..., p_(r-1)(x), for x of any ring: (m + 1) p_(m+1) = (2m + 1) x p_m - m p_(m-1)."""
    p = [0 * x + 1, x]
    for m in range(1, r - 1):
        p.append(((2 * m + 1) * x * p[m] - m * p[m - 1]) / (m + 1))
    return p[:r]


@lru_cache(maxsize=8)
def triple_products(r: int) -> list[tuple[int, int, int, Any]]:
    """Each (i, j, m, c) below r for which c p_m is a term of p_i p_j. The c are SymPy's rationals, QQ.

    Adams's formula: with A_n = (2n choose n) / 2^n, and m = i + j - 2n for n = 0, ..., min(i, j),

        c = A_(i-n) A_n A_(j-n) / A_(i+j-n) * (2m + 1) / (2 (i + j - n) + 1).
    """
    A = [sp.QQ(comb(2 * n, n), 2**n) for n in range(2 * r)]
    return [
        (i, j, m, A[i - n] * A[n] * A[j - n] / A[i + j - n] * (2 * m + 1) / (2 * (i + j - n) + 1))
        for i in range(r)
        for j in range(r)
        for n in range(min(i, j) + 1)
        if (m := i + j - 2 * n) < r
    ]
