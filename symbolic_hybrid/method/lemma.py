"""The lemma: the coefficients of a derivative, from those of the function and its initial values."""

from collections.abc import Sequence

import sympy as sp

from symbolic_hybrid.method.hybrid import Partition
from symbolic_hybrid.method.operational import E, H, from_blocks


def J(r: int, blocks: Partition) -> sp.Matrix:
    """J = (P^T)^-1, by forward substitution.

    With E and H at width 1 and X = (E^T)^-1, row k of blocks is 1/h times: X on the diagonal, and
    -(1 - X_00)^(k-l-1) X H X in column l < k. As 1 - X_00 = (-1)^r, only the sign can change along a row.
    """
    X = E(r, sp.S.One).T.inv()
    below = -X * H(r, sp.S.One) * X
    rows = [[part / blocks.width(k) for part in (X, below, (-1) ** r * below)] for k in range(blocks.q)]

    def block(k: int, l: int) -> sp.Matrix | None:
        diagonal, at_odd_distance, at_even_distance = rows[k]
        if k <= l:
            return diagonal if k == l else None
        return at_odd_distance if (k - l) % 2 else at_even_distance

    return from_blocks(r, blocks.q, block)


def Y0(r: int, blocks: Partition, value: sp.Expr) -> sp.Matrix:
    """The coefficients of a constant, such as an initial value."""
    return sp.Matrix(([value] + [0] * (r - 1)) * blocks.q)


def derivative(r: int, blocks: Partition, Y: sp.Matrix, n: int, initial: Sequence[sp.Expr]) -> sp.Matrix:
    """Y^(n) = J^n Y - sum_k J^k Y_0^(n-k), in the n steps of its proof: Y^(i+1) = J (Y^(i) - Y_0^(i))."""
    differentiation = J(r, blocks)
    for i in range(n):
        Y = (differentiation * (Y - Y0(r, blocks, initial[i]))).expand()
    return Y
