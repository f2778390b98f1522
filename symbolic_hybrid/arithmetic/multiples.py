"""Exact numbers as rational multiples of simple factors, as in 3/2 e^(1/4) - 7 sin(1/2).

Closed forms are computed with FLINT's rationals, and become SymPy only here, when they are finished.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import sympy as sp
from flint import fmpq

Factor = TypeVar("Factor", bound=Hashable)
Multiples = list[tuple[Factor, fmpq]]


def as_fmpq(number: sp.Rational) -> fmpq:
    return fmpq(int(number.p), int(number.q))


def rational(number: fmpq) -> sp.Rational:
    return sp.Rational.from_coprime_ints(int(number.p), int(number.q))


def multiples(number: sp.Expr) -> Multiples[sp.Expr]:
    """The terms of a sum, each as a factor with its rational coefficient."""
    terms = (term.as_coeff_Mul(rational=True) for term in sp.Add.make_args(number))
    return [(factor, as_fmpq(c)) for c, factor in terms]


def collected(terms: Iterable[tuple[Factor, fmpq]]) -> Multiples[Factor]:
    """The same sum with each factor once."""
    sums: dict[Factor, fmpq] = {}
    for factor, c in terms:
        sums[factor] = sums[factor] + c if factor in sums else c
    return [(factor, c) for factor, c in sums.items() if c]


def written(terms: Multiples[Factor], value: Callable[[Factor], Multiples[sp.Expr]]) -> sp.Expr:
    """The sum in SymPy, given the value of each of its factors."""
    expanded = ((part, c * share) for factor, c in terms for part, share in value(factor))
    return total(collected(expanded))


def total(terms: Iterable[tuple[sp.Expr, fmpq]]) -> sp.Expr:
    return sp.Add(*(_multiple(rational(c), factor) for factor, c in terms if c))


def _multiple(c: sp.Rational, factor: sp.Expr) -> sp.Expr:
    """SymPy is slow to find that there is nothing to simplify in 7 sin(1/2)."""
    return sp.Mul(c, factor, evaluate=False) if factor.is_Function and c is not sp.S.One else c * factor
