"""An equation as a sum of terms, each a known function times a product of factors that hold the unknowns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp


class Derivative(NamedTuple):
    """y^(order), where y is unknown number `unknown`."""

    unknown: int
    order: int


class Value(NamedTuple):
    """y^(order)(point)."""

    unknown: int
    order: int
    point: sp.Expr


@dataclass(frozen=True)
class Integral:
    """int_a^b fredholm(t, s) u(s) ds + int_a^t volterra(t, s) u(s) ds, where u is the product of `factors`.

    Both kernels are smooth across the diagonal. One that breaks there has a share in each.
    """

    fredholm: sp.Expr
    volterra: sp.Expr
    factors: tuple[Derivative, ...]

    @property
    def below(self) -> sp.Expr:
        """The whole kernel where s < t."""
        return self.fredholm + self.volterra


Factor = Derivative | Value | Integral


@dataclass(frozen=True)
class Term:
    coefficient: sp.Expr
    factors: tuple[Factor, ...]

    @property
    def degree(self) -> int:
        """In the unknowns."""
        return sum(len(factor.factors) if isinstance(factor, Integral) else 1 for factor in self.factors)

    @property
    def local(self) -> list[Derivative]:
        return [factor for factor in self.factors if isinstance(factor, Derivative)]

    @property
    def integrals(self) -> list[Integral]:
        return [factor for factor in self.factors if isinstance(factor, Integral)]

    def derivatives(self) -> Iterator[Derivative]:
        """Those outside integrals and those inside."""
        yield from self.local
        for integral in self.integrals:
            yield from integral.factors


Sum = tuple[Term, ...]  # an equation says that its sum is 0
