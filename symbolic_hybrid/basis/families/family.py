"""What a family must say of itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from symbolic_hybrid.basis.grid import Grid

x = fmpq_poly([0, 1])  # the coordinate that runs from -1 to 1 over a block


class Combination(NamedTuple):
    """Function i is `scales[i]` times the sum of the blocks' functions, with the signs in row i."""

    signs: sp.Matrix
    scales: list[sp.Expr]


def block_by_block(grid: Grid) -> Combination:
    return Combination(sp.eye(grid.size), [sp.S.One] * grid.size)


@dataclass(frozen=True)
class Family:
    """Polynomial m of the r on a block. Projections have the weight (1 - x^2)^weight_power."""

    name: str
    title: str
    polynomial: Callable[[int, int], fmpq_poly]
    weight_power: sp.Rational = sp.S.Zero  # 0, -1/2 or 1/2
    combination: Callable[[Grid], Combination] = block_by_block

    def monomials(self, r: int) -> fmpq_mat:
        """Row m holds the coefficients of polynomial m."""
        return fmpq_mat([[self.polynomial(m, r)[n] for n in range(r)] for m in range(r)])

    def total_weight(self) -> sp.Expr:
        """int w over [-1, 1]."""
        return (
            sp.sqrt(sp.pi) * sp.gamma(self.weight_power + 1) / sp.gamma(self.weight_power + sp.Rational(3, 2))
        )

    def means(self, r: int, count: int) -> fmpq_mat:
        """Row m, column n: int x^n phi_m w / int w."""
        of_powers = [fmpq(1), fmpq(0)]
        for n in range(r + count):
            of_powers.append(of_powers[n] * (n + 1) / (n + 3 + int(2 * self.weight_power)))
        return self.monomials(r) * fmpq_mat([of_powers[i : i + count] for i in range(r)])

    def gram(self, r: int) -> fmpq_mat:
        """int phi_i phi_j w / int w."""
        return self.means(r, r) * self.monomials(r).transpose()
