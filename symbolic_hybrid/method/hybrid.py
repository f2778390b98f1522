"""Block pulses and hybrid functions."""

from dataclasses import dataclass

import sympy as sp

from symbolic_hybrid.method.legendre import p


@dataclass(frozen=True)
class Partition:
    """The q blocks between consecutive edges. The paper's edges are 0, 1/q, ..., 1."""

    edges: tuple[sp.Expr, ...]

    @property
    def q(self) -> int:
        return len(self.edges) - 1

    def span(self, k: int) -> tuple[sp.Expr, sp.Expr]:
        return self.edges[k], self.edges[k + 1]

    def width(self, k: int) -> sp.Expr:
        return self.edges[k + 1] - self.edges[k]

    def local(self, k: int, t: sp.Expr) -> sp.Expr:
        """The coordinate that runs from -1 to 1 over block k: the paper's 2qt - 2k - 1."""
        return 2 * (t - self.edges[k]) / self.width(k) - 1

    def holds(self, k: int, t: sp.Expr) -> sp.Basic:
        """A block holds its left edge, and the last its right edge too."""
        left, right = self.span(k)
        return sp.And(t >= left, t <= right if k == self.q - 1 else t < right)


def b(blocks: Partition, k: int, m: int, t: sp.Expr) -> sp.Expr:
    """The hybrid function b_km(t). With m = 0 it is the block pulse b_k(t)."""
    return sp.Piecewise((p(m, blocks.local(k, t)), blocks.holds(k, t)), (0, True))


def indices(r: int, blocks: Partition) -> list[tuple[int, int]]:
    """The (k, m) of each entry of a vector: by block, then by degree."""
    return [(k, m) for k in range(blocks.q) for m in range(r)]


def B(r: int, blocks: Partition, t: sp.Expr) -> sp.Matrix:
    return sp.Matrix([b(blocks, k, m, t) for k, m in indices(r, blocks)])
