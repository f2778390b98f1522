"""The operational matrices, as the paper defines them."""

from collections.abc import Callable, Sequence

import sympy as sp

from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.legendre import (
    as_sympy,
    carry_block,
    gram_block,
    integration_block,
    rational,
    triple_products,
)


def E(grid: Grid) -> sp.Matrix:
    return grid.width * as_sympy(integration_block(grid.r))


def H(grid: Grid) -> sp.Matrix:
    return grid.width * as_sympy(carry_block(grid.r))


def D(grid: Grid) -> sp.Matrix:
    return grid.width * as_sympy(gram_block(grid.r))


def P(grid: Grid) -> sp.Matrix:
    """int_a^t B = P B(t): E on the diagonal and H above it."""
    diagonal, above = E(grid), H(grid)
    return from_blocks(grid, lambda k, l: diagonal if k == l else above if k < l else None)


def L(grid: Grid) -> sp.Matrix:
    """int_a^b B B^T: D on the diagonal."""
    diagonal = D(grid)
    return from_blocks(grid, lambda k, l: diagonal if k == l else None)


def J(grid: Grid) -> sp.Matrix:
    """The inverse of P^T, by forward substitution.

    Block (k, l) below the diagonal is -(1 - X_00)^(k-l-1) X H X for X the inverse of E^T, at width 1.
    """
    X = integration_block(grid.r).transpose().inv()
    below = -X * carry_block(grid.r) * X
    by_distance = [X, below, below * (1 - X[0, 0])]  # 1 - X_00 is (-1)^r, so two blocks alternate
    blocks = [as_sympy(block) / grid.width for block in by_distance]
    return from_blocks(grid, lambda k, l: blocks[0] if k == l else blocks[2 - (k - l) % 2] if k > l else None)


def tilde(grid: Grid, C: sp.Matrix) -> sp.Matrix:
    """B B^T C = C~ B, once degrees from r up are dropped."""
    r = grid.r

    def block(k: int) -> sp.Matrix:
        terms: list[list[sp.Expr]] = [[] for _ in range(r * r)]
        for i, j, m, c in triple_products(r):
            terms[i * r + m].append(rational(c) * C[k * r + j])
        return sp.Matrix(r, r, [sp.Add(*entry) for entry in terms])

    return from_blocks(grid, lambda k, l: block(k) if k == l else None)


def hat(grid: Grid, S: sp.Matrix) -> sp.Matrix:
    """B^T S B = S^ B, once degrees from r up are dropped. Only the diagonal blocks of S count."""
    terms: list[list[sp.Expr]] = [[] for _ in range(grid.size)]
    for first in range(0, grid.size, grid.r):
        for i, j, m, c in triple_products(grid.r):
            terms[first + m].append(rational(c) * S[first + i, first + j])
    return sp.Matrix(1, grid.size, [sp.Add(*entry) for entry in terms])


def constant(grid: Grid, value: sp.Expr) -> sp.Matrix:
    """The coefficients of a constant function, such as Y_0."""
    return sp.Matrix(([value] + [0] * (grid.r - 1)) * grid.q)


def derivative(grid: Grid, Y: sp.Matrix, initial: Sequence[sp.Expr]) -> sp.Matrix:
    """The lemma, Y^(n) = J^n Y - sum J^k Y_0^(n-k), as n steps of Y^(i+1) = J (Y^(i) - Y_0^(i))."""
    differentiation = J(grid)
    for value in initial:
        Y = (differentiation * (Y - constant(grid, value))).expand()
    return Y


def from_blocks(grid: Grid, block: Callable[[int, int], sp.Matrix | None]) -> sp.Matrix:
    """The rq x rq matrix with the given r x r blocks, of which None is zero."""
    entries: dict[tuple[int, int], sp.Expr] = {}
    for k in range(grid.q):
        for l in range(grid.q):
            if (part := block(k, l)) is not None:
                entries |= {(k * grid.r + i, l * grid.r + j): x for (i, j), x in part.todok().items()}
    return sp.Matrix.from_dok(grid.size, grid.size, entries)
