"""What an operator may ask of those who read it from an equation, and who write it into a derivation."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, Protocol

import sympy as sp

from symbolic_hybrid.operators.terms import Operator, Sum

ONE = r"\mathbf{1}"  # the coefficients of the constant function 1

Product = tuple[str, ...]  # the LaTeX of matrices and a vector, to be multiplied from left to right
Summand = tuple[sp.Expr, Product]  # with a number in front


class Integrand(NamedTuple):
    """kernel(T, S), times factors that are functions of t, times factors that are functions of s."""

    kernel: sp.Expr
    outside: tuple[Operator, ...]
    inside: tuple[Operator, ...]


class DoesNotSplit(Exception):
    """An integrand is no sum of kernels times functions of the unknowns."""


class Reader(Protocol):
    @property
    def unknowns(self) -> Sequence[str]: ...

    @property
    def variable(self) -> sp.Symbol: ...

    @property
    def interval(self) -> tuple[sp.Expr, sp.Expr]: ...

    @property
    def history(self) -> Mapping[str, sp.Expr]:
        """The unknowns before the interval, by name, as functions of T."""

    @property
    def orders(self) -> Mapping[str, sp.Expr]:
        """The highest order of derivative of each unknown in the equations, by name."""

    def expand(self, f: sp.Expr) -> Sum:
        """The terms of an expression in the variable."""

    def integrands(self, f: sp.Expr, dummy: sp.Symbol) -> list[Integrand]:
        """The terms of an expression in the variable and a variable of integration, or DoesNotSplit."""

    def placed(self, point: sp.Expr, context: sp.Expr) -> sp.Expr:
        """The point, which must lie in the interval; an end is returned in the interval's own form."""


class Derivation(Protocol):
    t: sp.Symbol
    s: sp.Symbol
    r: int
    unknown_names: Sequence[str]
    interval: tuple[sp.Expr, sp.Expr]

    def name(self, letter: str, meaning: Hashable) -> str:
        """The letter, with a subscript if it has several meanings."""

    def note(self, term: sp.Expr, product: Product) -> None:
        """Show that a term has these coefficients."""

    def explain(self, name: str, paragraph: str) -> None:
        """Say what a matrix is that the paper does not have."""

    def coefficients(self, unknown: int, order: sp.Expr) -> str:
        """Y^(order)."""

    def vector(self, operator: Operator) -> str:
        """A name for an operator's coefficients."""

    def inner_variable(self, outer: sp.Symbol) -> sp.Symbol:
        """That of an integral which is a function of `outer`."""

    def latex(self, value: sp.Expr) -> str: ...

    def in_user_terms(self, known: sp.Expr) -> sp.Expr: ...

    def number_and_kernel(self, kernel: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The paper's lambda and k(t, s)."""


def tilde(vector: str) -> str:
    return rf"\widetilde{{{vector}}}"
