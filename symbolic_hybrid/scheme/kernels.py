"""A projected kernel in factors, K_kl = left_k right_l, so that the cost follows its rank."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import sympy as sp
from flint import fmpq_mat

from symbolic_hybrid.analysis.separation import separate
from symbolic_hybrid.problem.terms import Integral
from symbolic_hybrid.scheme.blocks import Blocks
from symbolic_hybrid.scheme.series import Matrix


@dataclass(frozen=True, eq=False)
class Factored:
    """`right` has D in it, so right_l U is a block's share of the moments int b(s) u(s) ds.

    For a Volterra kernel, `diagonal[k]` has a pair (a~^T E^T, b~^T) for each term a b^T of G_kk.
    """

    left: list[Matrix]
    right: list[Matrix]
    diagonal: list[list[tuple[Matrix, Matrix]]] = field(default_factory=list)

    @property
    def rank(self) -> int:
        return int(self.right[0].nrows())


def factor_kernels(integral: Integral, blocks: Blocks) -> tuple[Factored | None, Factored | None]:
    """The Fredholm and the Volterra part of an integral."""
    fredholm, volterra = integral.fredholm, integral.volterra
    if separate(fredholm) is None and separate(volterra) is None:
        # Each formula may be singular beyond its own triangle, as is 1/(1 + s - t) in 1/(1 + |t - s|).
        above, below = blocks.kernel_blocks(fredholm), blocks.kernel_blocks(integral.below)
        return (
            _dense(blocks, lambda k, l: above(k, l) if l >= k else None),
            _dense(
                blocks, lambda k, l: below(k, l) if l < k else None, lambda k: below(k, k) + -1 * above(k, k)
            ),
        )
    return _factored(fredholm, blocks, up_to_t=False), _factored(volterra, blocks, up_to_t=True)


def _factored(kernel: sp.Expr, blocks: Blocks, up_to_t: bool) -> Factored | None:
    pairs = separate(kernel)
    if pairs is None:
        K = blocks.kernel_blocks(kernel)
        if up_to_t:
            return _dense(blocks, lambda k, l: K(k, l) if l < k else None, lambda k: K(k, k))
        return _dense(blocks, K)
    if not pairs:
        return None
    projected = [(blocks.project(a), blocks.project(b)) for a, b in pairs]
    by_block = [[(a[k], b[k]) for a, b in projected] for k in range(blocks.grid.q)]
    return Factored(
        [_as_rows(blocks, [a for a, _ in terms]).transpose() for terms in by_block],
        [_as_rows(blocks, [b for _, b in terms]) * blocks.D for terms in by_block],
        _diagonal(blocks, pairs) if up_to_t else [],
    )


def _dense(
    blocks: Blocks, block: Callable[[int, int], Matrix], diagonal: Callable[[int], Matrix] | None = None
) -> Factored:
    """K = K I: the rank is rq, and the moments are all of L U. A block that is None is 0."""
    r, q, size = blocks.grid.r, blocks.grid.q, blocks.grid.size

    def row_of_blocks(k: int) -> Matrix:
        parts = (block(k, l) for l in range(q))
        columns = [x for part in parts for x in ([0] * r * r if part is None else part.transpose().entries())]
        return blocks.matrix(size, r, columns).transpose()

    def placement(first: int, rows: int, columns: int) -> Matrix:
        matrix = fmpq_mat(rows, columns)
        for i in range(columns):
            matrix[first + i, i] = 1
        return blocks.rational(matrix)

    def by_rows(G: Matrix) -> list[tuple[Matrix, Matrix]]:
        units = (placement(i, r, 1) for i in range(r))
        return [
            (blocks.multiplier(p) * blocks.E_transposed, blocks.multiplier(G.transpose() * p)) for p in units
        ]

    return Factored(
        [row_of_blocks(k) for k in range(q)],
        [placement(l * r, size, r) * blocks.D for l in range(q)],
        [by_rows(diagonal(k)) for k in range(q)] if diagonal else [],
    )


def _as_rows(blocks: Blocks, columns: list[Matrix]) -> Matrix:
    return blocks.matrix(len(columns), blocks.grid.r, [x for column in columns for x in column.entries()])


def _diagonal(blocks: Blocks, pairs: Sequence[tuple[sp.Expr, sp.Expr]]) -> list[list[tuple[Matrix, Matrix]]]:
    by_pair = [(blocks.multipliers(a), blocks.multipliers(b)) for a, b in pairs]
    return [[(a[k] * blocks.E_transposed, b[k]) for a, b in by_pair] for k in range(blocks.grid.q)]
