"""The r and the blocks of a basis."""

from dataclasses import dataclass

import sympy as sp

from symbolic_hybrid.basis.mesh import Mesh


@dataclass(frozen=True)
class Grid:
    """r Legendre polynomials on each block of a mesh. Blocks and degrees count from 0."""

    r: int
    mesh: Mesh

    @classmethod
    def equal(cls, r: int, q: int, a: sp.Expr, b: sp.Expr) -> "Grid":
        return cls(r, Mesh.equal(q, a, b))

    @property
    def q(self) -> int:
        return self.mesh.q

    @property
    def a(self) -> sp.Expr:
        return self.mesh.a

    @property
    def b(self) -> sp.Expr:
        return self.mesh.b

    @property
    def size(self) -> int:
        return self.r * self.q

    def block(self, k: int) -> "Grid":
        """Block k by itself."""
        return Grid(self.r, self.mesh.block(k))
