"""Exact complex numbers of the kind that closed-form projections make.

SymPy would hold them too, but it multiplies sums a hundred times more slowly, and it leaves
sin(1/2) cos(1/4) - cos(1/2) sin(1/4) as it stands, where adding exponents gives sin(1/4).
"""

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from flint import fmpq

from symbolic_hybrid.analysis.waves import Complex
from symbolic_hybrid.basis.legendre import rational


class _Atom:
    """factor exp(exponent), times i if `imaginary`. It keeps its hash, which SymPy's numbers do not."""

    __slots__ = ("_hash", "exponent", "factor", "imaginary")

    def __init__(self, factor: sp.Expr, imaginary: bool, exponent: Complex) -> None:
        self.factor, self.imaginary, self.exponent = factor, imaginary, exponent
        self._hash = hash((factor, imaginary, exponent))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, _Atom)
            and self.imaginary == other.imaginary
            and (self.factor, self.exponent) == (other.factor, other.exponent)
        )


_atom = lru_cache(maxsize=2**14)(_Atom)  # equal atoms are then mostly one object, and compare at once


class ExponentialSum:
    """A sum of atoms with rational coefficients."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[_Atom, fmpq]]) -> None:
        total: dict[_Atom, fmpq] = {}
        for atom, c in terms:
            total[atom] = total[atom] + c if atom in total else c
        self.terms = [(atom, c) for atom, c in total.items() if c]

    @classmethod
    def of(cls, number: Complex) -> "ExponentialSum":
        return cls(
            (_atom(factor, imaginary, Complex()), c)
            for imaginary, part in zip((False, True), number, strict=True)
            for c, factor in _rational_multiples(part)
        )

    def __add__(self, other: "ExponentialSum") -> "ExponentialSum":
        return ExponentialSum(self.terms + other.terms)

    def __sub__(self, other: "ExponentialSum") -> "ExponentialSum":
        return ExponentialSum(self.terms + [(atom, -c) for atom, c in other.terms])

    def __mul__(self, other: "ExponentialSum | fmpq") -> "ExponentialSum":
        if not isinstance(other, ExponentialSum):
            return ExponentialSum((atom, c * other) for atom, c in self.terms)
        return ExponentialSum(
            (atom, c * d * e) for u, c in self.terms for v, d in other.terms for atom, e in _product(u, v)
        )

    def __rtruediv__(self, numerator: int) -> "ExponentialSum":
        x, y = self._parts()
        modulus = x * x + y * y
        return ExponentialSum.of(Complex(numerator * x / modulus, -numerator * y / modulus))

    def exp(self) -> "ExponentialSum":
        return ExponentialSum([(_atom(sp.S.One, False, self._parts()), fmpq(1))])

    def _parts(self) -> Complex:
        """Of a number with no exponential in it."""
        return Complex(
            *(
                sp.Add(*(rational(c) * atom.factor for atom, c in self.terms if atom.imaginary == imaginary))
                for imaginary in (False, True)
            )
        )

    def real_part(self) -> sp.Expr:
        total: dict[sp.Expr, fmpq] = {}
        for atom, c in self.terms:
            for d, factor in _real_part(atom):
                total[factor] = total.get(factor, 0) + c * d
        return sp.Add(*(rational(c) * factor for factor, c in total.items() if c))


def _rational_multiples(number: sp.Expr) -> list[tuple[fmpq, sp.Expr]]:
    terms = sp.Add.make_args(number if number.is_Rational else sp.expand_mul(number))
    return [(fmpq(int(c.p), int(c.q)), factor) for c, factor in (term.as_coeff_Mul() for term in terms)]


@lru_cache(maxsize=2**14)
def _product(u: _Atom, v: _Atom) -> list[tuple[_Atom, fmpq]]:
    sign = -1 if u.imaginary and v.imaginary else 1
    return [
        (_atom(factor, u.imaginary != v.imaginary, u.exponent.plus(v.exponent)), sign * c)
        for c, factor in _rational_multiples(u.factor * v.factor)
    ]


@lru_cache(maxsize=2**14)
def _real_part(atom: _Atom) -> list[tuple[fmpq, sp.Expr]]:
    growth, angle = atom.exponent
    return _rational_multiples(
        atom.factor * sp.exp(growth) * (-sp.sin(angle) if atom.imaginary else sp.cos(angle))
    )
