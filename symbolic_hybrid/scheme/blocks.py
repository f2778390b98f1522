"""The arithmetic of one block, in whichever numbers a subclass supplies."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat

from symbolic_hybrid.analysis.variables import T
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.legendre import carry_block, gram_block, integration_block, triple_products
from symbolic_hybrid.scheme.series import Matrix, Series, image, plus


class Blocks(ABC):
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        r, width = grid.r, self.number(grid.width)
        self.E_transposed = width * self.rational(integration_block(r).transpose())
        self.E_transposed_inverse = self.number(1 / grid.width) * self.rational(inverse_block(r))
        self.H_transposed = width * self.rational(carry_block(r).transpose())
        self.D = width * self.rational(gram_block(r))
        self.one = self.rational(fmpq_mat(r, 1, [1] + [0] * (r - 1)))  # the constant function

    @abstractmethod
    def matrix(self, rows: int, columns: int, entries: Sequence[Any]) -> Matrix: ...

    @abstractmethod
    def number(self, constant: sp.Expr) -> Any: ...

    @abstractmethod
    def coefficients(self, f: sp.Expr) -> list[Any]:
        """The rq entries of F."""

    @abstractmethod
    def kernel_blocks(self, kernel: sp.Expr) -> Callable[[int, int], Matrix]:
        """Block (k, l) of K, for a kernel that does not separate."""

    def rational(self, matrix: fmpq_mat) -> Matrix:
        return self.matrix(matrix.nrows(), matrix.ncols(), matrix.entries())

    def project(self, f: sp.Expr) -> list[Matrix]:
        """F, block by block."""
        r, F = self.grid.r, self.coefficients(f)
        return [self.matrix(r, 1, F[first : first + r]) for first in range(0, self.grid.size, r)]

    def multiplier(self, C: Matrix) -> Matrix:
        """The transpose of C~: it takes V to the product of the two functions, cut off at degree r."""
        return self.matrix(self.grid.r, self.grid.r, (self._triple_products * C).entries())

    def multipliers(self, f: sp.Expr) -> list[Any]:
        """What multiplies by a known function on each block: a matrix or, for a constant, a number."""
        if T not in f.free_symbols:
            return [self.number(f)] * self.grid.q
        return [self.multiplier(C) for C in self.project(f)]

    def times(self, U: Series, V: Series) -> Series:
        """The cut-off product, which commutes but is not associative."""
        by_U = self._multiplier_of(U)
        own, carried = image(by_U, V.own), image(by_U, V.carried)
        if U.own is not None or U.carried is not None:
            by_V = self._multiplier_of(V)
            own, carried = plus(own, image(by_V, U.own)), plus(carried, image(by_V, U.carried))
        return Series(by_U * V.value, own, carried)

    def product(self, factors: Sequence[Series]) -> Series:
        """U1 (U2 (... Up)), the function whose moments are U1~ ... U(p-1)~ L Up."""
        if len(factors) < 2:
            return factors[0] if factors else Series(self.one)
        return self.times(factors[0], self.product(factors[1:]))

    def legendre_row(self, x: sp.Expr) -> Matrix:
        """p_0(x), ..., p_(r-1)(x)."""
        p = [self.number(sp.S.One), self.number(x)]
        for m in range(1, self.grid.r - 1):
            p.append(p[1] * p[m] * fmpq(2 * m + 1, m + 1) - p[m - 1] * fmpq(m, m + 1))
        return self.matrix(1, self.grid.r, p[: self.grid.r])

    def _multiplier_of(self, U: Series) -> Matrix:
        if U.multiplier is None:
            U.multiplier = self.multiplier(U.value)
        return U.multiplier

    @cached_property
    def _triple_products(self) -> Matrix:
        return self.rational(_triple_product_table(self.grid.r))


@lru_cache(maxsize=8)
def inverse_block(r: int) -> fmpq_mat:
    """The inverse of E^T, for a block of width 1."""
    return integration_block(r).transpose().inv()


@lru_cache(maxsize=8)
def _triple_product_table(r: int) -> fmpq_mat:
    table = fmpq_mat(r * r, r)
    for i, j, m, c in triple_products(r):
        table[m * r + i, j] = c
    return table
