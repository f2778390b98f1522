"""F and K as decimals, each entry right to its own last digit however small it is."""

import math
from collections.abc import Callable

import sympy as sp
from flint import arb, arb_mat

from symbolic_hybrid.arithmetic.balls import settled
from symbolic_hybrid.arithmetic.numbers import midpoint_float
from symbolic_hybrid.arithmetic.precision import bits_for, working_precision
from symbolic_hybrid.basis.ball_projection import project_balls
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.kernel_quadrature import KernelQuadrature
from symbolic_hybrid.basis.pieces import on_triangle
from symbolic_hybrid.basis.separation import separate

_SPARE_BITS = 24


def project_decimal(grid: Grid, f: sp.Expr, digits: int) -> list[sp.Float]:
    return _resolved(lambda: project_balls(grid, f).entries, digits, 8 * _smallest_bits(grid) + 256)


def project_kernel_decimal(grid: Grid, kernel: sp.Expr, digits: int) -> list[sp.Float]:
    """The entries row by row."""
    return _resolved(lambda: _kernel_balls(grid, kernel), digits, 2 * _smallest_bits(grid) + 64)


def _smallest_bits(grid: Grid) -> int:
    """How far below the largest coefficient of e^t the smallest lies, roughly."""
    return math.ceil(grid.r * math.log2(4 * grid.size))


def _resolved(entries: Callable[[], list[arb]], digits: int, deepest: int) -> list[sp.Float]:
    """Raise the precision until each entry has its digits. One that `deepest` extra bits leave at 0 is 0."""
    bits, extra = bits_for(digits) + _SPARE_BITS, 32
    while True:
        with working_precision(bits + extra):
            balls = entries()
            if all(x.rel_accuracy_bits() >= bits or (extra >= deepest and x.contains(0)) for x in balls):
                return [midpoint_float(settled(x), digits + 5) for x in balls]
        extra = min(4 * extra, deepest) if extra < deepest else extra + bits


def _kernel_balls(grid: Grid, kernel: sp.Expr) -> list[arb]:
    r, q = grid.r, grid.q
    below, above = (on_triangle(kernel, grid.a, grid.b, side) for side in (True, False))
    lower = _blocks(grid, below)
    upper = lower if below == above else _blocks(grid, above)

    def block(k: int, l: int) -> arb_mat:
        if k == l and below != above:
            return KernelQuadrature(grid, below).triangle(k, True) + KernelQuadrature(grid, above).triangle(
                k, False
            )
        return lower(k, l) if k > l else upper(k, l)

    blocks = [[block(k, l).tolist() for l in range(q)] for k in range(q)]
    return [entry for row in blocks for i in range(r) for part in row for entry in part[i]]


def _blocks(grid: Grid, kernel: sp.Expr) -> Callable[[int, int], arb_mat]:
    r, pairs = grid.r, separate(kernel)
    if pairs is None:
        return KernelQuadrature(grid, kernel).block
    factors = [[project_balls(grid, f).entries for f in pair] for pair in pairs]

    def block(k: int, l: int) -> arb_mat:
        products = (
            arb_mat(r, 1, a[k * r : k * r + r]) * arb_mat(1, r, b[l * r : l * r + r]) for a, b in factors
        )
        return sum(products, arb_mat(r, r))

    return block
