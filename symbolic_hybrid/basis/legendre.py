"""The rational matrices of one block, for any r."""

from functools import lru_cache
from math import comb

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly


@lru_cache(maxsize=256)
def legendre_coefficients(m: int) -> tuple[fmpq, ...]:
    """Those of p_m(x), from the constant term up."""
    return tuple(fmpq_poly.legendre_p(m).coeffs())


def legendre_polynomial(m: int, x: sp.Expr) -> sp.Expr:
    offset, rest = x.as_coeff_Add(rational=True)
    slope, variable = rest.as_coeff_Mul(rational=True)
    if variable.is_Symbol:  # FLINT composes far faster than SymPy expands
        p = fmpq_poly.legendre_p(m)(fmpq_poly([fmpq(int(c.p), int(c.q)) for c in (offset, slope)]))
        return sp.Add(*(rational(c) * variable**n for n, c in enumerate(p.coeffs()) if c))
    return sp.expand(sp.Add(*(rational(c) * x**n for n, c in enumerate(legendre_coefficients(m)) if c)))


def integration_block(r: int) -> fmpq_mat:
    """E for a block of width 1, from int p_m = (p_(m+1) - p_(m-1)) / (2m + 1) with p_r dropped."""
    E = fmpq_mat(r, r)
    E[0, 0] = fmpq(1, 2)
    for m in range(1, r):
        E[m, m - 1] = fmpq(-1, 2 * (2 * m + 1))
        E[m - 1, m] = fmpq(1, 2 * (2 * m - 1))
    return E


def carry_block(r: int) -> fmpq_mat:
    """H for a block of width 1: only p_0 has an integral to pass on to later blocks."""
    H = fmpq_mat(r, r)
    H[0, 0] = 1
    return H


def gram_block(r: int) -> fmpq_mat:
    """D for a block of width 1: the squared norms 1 / (2m + 1)."""
    D = fmpq_mat(r, r)
    for m in range(r):
        D[m, m] = fmpq(1, 2 * m + 1)
    return D


@lru_cache(maxsize=8)
def triple_products(r: int) -> tuple[tuple[int, int, int, fmpq], ...]:
    """Each (i, j, m, c) below r for which c p_m is a term of p_i p_j, by Adams's formula."""
    A = [fmpq(comb(2 * n, n), 2**n) for n in range(2 * r)]
    return tuple(
        (i, j, m, A[i - n] * A[n] * A[j - n] / A[i + j - n] * fmpq(2 * m + 1, 2 * (i + j - n) + 1))
        for i in range(r)
        for j in range(r)
        for n in range(min(i, j) + 1)
        if (m := i + j - 2 * n) < r
    )


def rational(number: fmpq) -> sp.Rational:
    return sp.Rational.from_coprime_ints(int(number.p), int(number.q))


def as_sympy(matrix: fmpq_mat) -> sp.Matrix:
    return sp.Matrix(matrix.nrows(), matrix.ncols(), [rational(entry) for entry in matrix.entries()])
