"""The blocks, cut again wherever a known function breaks."""

from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from symbolic_hybrid.analysis.pieces import breaks, smooth_pieces, whole_part
from symbolic_hybrid.arithmetic.numbers import sign
from symbolic_hybrid.basis.grid import Grid


class Cell(NamedTuple):
    """The part x0 < x < x1 of a block, in its own coordinate, where a function is one smooth formula."""

    block: int
    x0: sp.Expr
    x1: sp.Expr
    formula: sp.Expr


def cells(f: sp.Expr, grid: Grid) -> list[Cell]:
    """The blocks, cut again wherever f(T) breaks."""
    return _cut(grid, smooth_pieces(f, grid.a, grid.b))


def kernel_cells(kernel: sp.Expr, variable: sp.Symbol, grid: Grid) -> list[Cell]:
    """The blocks, cut again wherever the kernel breaks in one of its variables."""
    ends = [grid.a, *breaks(kernel, variable, grid.a, grid.b), grid.b]
    return _cut(grid, tuple((lower, upper, kernel) for lower, upper in pairwise(ends)))


def block_of(point: sp.Expr, grid: Grid) -> int:
    """The block that holds a point. Blocks are closed on the left, and the last on the right too."""
    return min(whole_part((point - grid.a) / grid.width), grid.q - 1)


def _cut(grid: Grid, pieces: tuple[tuple[sp.Expr, sp.Expr, sp.Expr], ...]) -> list[Cell]:
    start, end = sp.Integer(-1), sp.Integer(1)
    if len(pieces) == 1:
        return [Cell(k, start, end, pieces[0][2]) for k in range(grid.q)]
    found = []
    for lower, upper, formula in pieces:
        first, last = block_of(lower, grid), block_of(upper, grid)
        for k in range(first, last + 1):
            x0 = sp.expand(grid.local(k, lower)) if k == first else start
            x1 = sp.expand(grid.local(k, upper)) if k == last else end
            if sign(x1 - x0) > 0:
                found.append(Cell(k, x0, x1, formula))
    return found
