"""The algebraic system of the paper's Section 3, term by term and block by block.

Its unknowns are the coefficients of each function's highest derivative, and the *border*: starting values
that no condition gives, values at fixed points, and the moments of Fredholm integrals. Given the border, a
block depends on earlier ones only through a small *state*: the current starting values and running sums.
"""

import operator
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import sympy as sp

from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.projection.cells import block_of
from symbolic_hybrid.problem.model import Model
from symbolic_hybrid.problem.terms import Derivative, Factor, Integral, Sum, Term, Value
from symbolic_hybrid.scheme.blocks import Blocks
from symbolic_hybrid.scheme.kernels import Factored, factor_kernels
from symbolic_hybrid.scheme.series import Matrix, Series

Key = Derivative | Value | Factored
Known = dict[Key, Series]  # the state, or the border
Expansions = dict[Derivative, Series]  # Y, Y', ... on one block


class Sweep(NamedTuple):
    residuals: list[list[Series]]  # by block and equation
    expansions: list[Expansions]
    state: Known  # after the last block


class Scheme:
    def __init__(self, model: Model, blocks: Blocks) -> None:
        self.model, self.blocks, self.grid = model, blocks, blocks.grid
        self.nonlinear_weight: Any = None  # continuation raises it from 0 to 1
        self._kernels = {integral: factor_kernels(integral, blocks) for integral in model.integrals}
        self._coefficients = {term: self._projected_coefficient(term) for term in model.terms()}
        self._readings = {value: self._reading(value.point) for value in model.values}
        self._initial = {start: blocks.number(value) * blocks.one for start, value in model.initial}
        moments = [fredholm for fredholm, _ in self._kernels.values() if fredholm]
        self.links: dict[Key, int] = {**dict.fromkeys(model.values, 1), **{K: K.rank for K in moments}}
        self.border_sizes: dict[Key, int] = {**dict.fromkeys(model.free_starts, 1), **self.links}

    def start(self, border: Known) -> Known:
        """The state at a: Y_0, Y_0', ..."""
        given: Known = {start: Series(value) for start, value in self._initial.items()}
        return {**given, **{start: border[start].mapped(self.blocks.one) for start in self.model.free_starts}}

    def integrate(self, highest: Sequence[Series], state: Known) -> Expansions:
        """Y^(i) = P^T Y^(i+1) + Y_0^(i). The state has Y_0^(i) plus what the H blocks of P add to it."""
        Y = {}
        for u, order in enumerate(self.model.orders):
            Y[Derivative(u, order)] = current = highest[u]
            for i in reversed(range(order)):
                Y[Derivative(u, i)] = current = (
                    current.mapped(self.blocks.E_transposed) + state[Derivative(u, i)]
                )
        return Y

    def differentiate(self, Ys: Sequence[Sequence[Matrix]], border: Known) -> list[list[Matrix]]:
        """The lemma, Y^(i+1) = J (Y^(i) - Y_0^(i)): the highest derivatives by block, from each Y."""
        by_unknown, starts = [list(Y) for Y in Ys], self.start(border)
        for start in self.model.starts:
            Y, current = by_unknown[start.unknown], starts[start].value
            for k in range(self.grid.q):
                Y[k] = self.blocks.E_transposed_inverse * (Y[k] + -1 * current)
                current += self.blocks.H_transposed * Y[k]
        return [list(block) for block in zip(*by_unknown, strict=True)]

    def residuals(self, k: int, Y: Expansions, state: Known, border: Known) -> list[Series]:
        """The r coefficients of each equation on block k."""
        return [
            self._sum(equation, k, Y, state, border, self.nonlinear_weight)
            for equation in self.model.equations
        ]

    def advance(self, k: int, Y: Expansions, state: Known) -> Known:
        """The state after block k."""
        shares: Known = {
            start: Y[Derivative(start.unknown, start.order + 1)].mapped(self.blocks.H_transposed)
            for start in self.model.starts
        }
        for value, (block, row) in self._readings.items():
            if block == k:
                shares[value] = Y[Derivative(value.unknown, value.order)].mapped(row)
        for integral, kernels in self._kernels.items():
            product = self.blocks.product([Y[factor] for factor in integral.factors])
            shares |= {kernel: product.mapped(kernel.right[k]) for kernel in kernels if kernel}
        return state | {key: state[key] + share if key in state else share for key, share in shares.items()}

    def sweep(self, highest: Iterable[Sequence[Matrix]], border: Known, with_residuals: bool = True) -> Sweep:
        """All blocks in turn. Without the residuals, the border need only hold the free starting values."""
        residuals, expansions, state = [], [], self.start(border)
        for k, block in enumerate(highest):
            expansions.append(Y := self.integrate([Series(W) for W in block], state))
            if with_residuals:
                residuals.append(self.residuals(k, Y, state, border))
            state = self.advance(k, Y, state)
        return Sweep(residuals, expansions, state)

    def with_links(self, highest: Iterable[Sequence[Matrix]], border: Known) -> Known:
        """A border of free starting values, completed by the links that the blocks make of them."""
        return self.sweep(highest, border, with_residuals=False).state | border if self.links else border

    def conditions(self, border: Known) -> list[Series]:
        """The residual of each condition that is not a plain initial one. It is a constant function."""
        constant_term = self.blocks.one.transpose()
        return [self._sum(c, 0, {}, {}, border, None).mapped(constant_term) for c in self.model.conditions]

    def closure(self, state: Known, border: Known) -> list[Series]:
        """The equations for the border: the conditions, and that each link is what the blocks made it."""
        return [*self.conditions(border), *(border[key] + state[key].mapped(-1) for key in self.links)]

    def _sum(self, terms: Sum, k: int, Y: Expansions, state: Known, border: Known, weight: Any) -> Series:
        shares = []
        for term in terms:
            coefficient = self._coefficients[term][k]
            factors = [self._factor(factor, k, Y, state, border) for factor in term.factors]
            share = self.blocks.product(factors).mapped(coefficient) if factors else Series(coefficient)
            shares.append(share.mapped(weight) if weight is not None and term.degree > 1 else share)
        return reduce(operator.add, shares)

    def _factor(self, factor: Factor, k: int, Y: Expansions, state: Known, border: Known) -> Series:
        if isinstance(factor, Derivative):
            return Y[factor]
        if isinstance(factor, Integral):
            fredholm, volterra = self._kernels[factor]
            parts = [self._fredholm(fredholm, k, border)] if fredholm else []
            if volterra:
                parts += self._volterra(volterra, k, [Y[U] for U in factor.factors], state)
            return reduce(operator.add, parts) if parts else Series(0 * self.blocks.one)
        if self.model.is_start(factor):
            return self.start(border)[Derivative(factor.unknown, factor.order)]
        return border[factor].mapped(self.blocks.one)

    def _fredholm(self, K: Factored, k: int, border: Known) -> Series:
        """K U1~ ... U(p-1)~ L Up, of which the border holds all but the left factor of K."""
        return border[K].mapped(K.left[k])

    def _volterra(self, G: Factored, k: int, factors: list[Series], state: Known) -> list[Series]:
        """The hat of S = G U1~ ... Up~ P, in parts that add up to it.

        The H blocks of P bring in the moments of earlier blocks. The E block adds, for each term a b^T of
        G_kk, the product of a with the integral of Up (... (U1 b)).
        """
        parts = [state[G].mapped(G.left[k])] if k else []
        first, *others = factors or [Series(self.blocks.one)]
        for a_times_integral_of, b_times in G.diagonal[k]:
            integrand = self.blocks.product([*reversed(others), first.mapped(b_times)])
            parts.append(integrand.mapped(a_times_integral_of))
        return parts

    def _projected_coefficient(self, term: Term) -> list[Any]:
        """For each block: F if the term is known, and otherwise what multiplies by its coefficient."""
        return (self.blocks.multipliers if term.factors else self.blocks.project)(term.coefficient)

    def _reading(self, point: sp.Expr) -> tuple[int, Matrix]:
        block, x = place_on(self.grid, point)
        return block, self.blocks.legendre_row(x)


def place_on(grid: Grid, point: sp.Expr) -> tuple[int, sp.Expr]:
    """The block that holds a point, and the point's coordinate in it."""
    if point in (grid.a, grid.b):
        return (0, -sp.S.One) if point == grid.a else (grid.q - 1, sp.S.One)
    return (k := block_of(point, grid)), grid.local(k, point)
