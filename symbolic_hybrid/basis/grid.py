"""The blocks, and the variables in which known functions are held."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Grid:
    """r Legendre polynomials on each of q equal blocks of [a, b]. Blocks and degrees count from 0."""

    r: int
    q: int
    a: sp.Expr
    b: sp.Expr

    @property
    def size(self) -> int:
        return self.r * self.q

    @property
    def width(self) -> sp.Expr:
        return (self.b - self.a) / self.q

    def edge(self, k: int) -> sp.Expr:
        """Where block k begins."""
        return self.a + k * self.width

    def local(self, k: int, point: sp.Expr) -> sp.Expr:
        """The coordinate that runs from -1 to 1 over block k: 2qt - 2k - 1 on [0, 1]."""
        return 2 * (point - self.a) / self.width - 2 * k - 1
