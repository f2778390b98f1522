"""Exact numbers such as e^(1/4), sin(1/2) and 1/(1 + pi^2) as polynomials in a few generators.

FLINT multiplies those far faster than SymPy multiplies expressions. A relation between generators that
goes unnoticed costs only simplicity: whatever is divided by is first shown to be nonzero in balls.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import sympy as sp
from flint import arb, fmpq, fmpq_mpoly_ctx, fmpz_poly

from symbolic_hybrid.arithmetic.functions import ball
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.basis.legendre import rational
from symbolic_hybrid.scheme.polynomials import Polynomial, substituted

_HIGHEST_MULTIPLE = 64  # of an angle that is written in its smallest part


class NumberRing:
    """Polynomials in `unknowns` variables, which come first, and in the generators of `constants`."""

    def __init__(self, constants: Iterable[sp.Expr], unknowns: int) -> None:
        self.unknowns = unknowns
        leaves = list(
            dict.fromkeys(leaf for constant in dict.fromkeys(constants) for leaf in _leaves(constant))
        )
        self._exponent_units = _units(x for leaf in leaves if _is_exp(leaf) for x in _exponent_terms(leaf))
        angles = [
            leaf.args[0].as_coeff_Mul(rational=True) for leaf in leaves if isinstance(leaf, sp.sin | sp.cos)
        ]
        units = _units(angles)
        too_fine = {rest for c, rest in angles if abs(c / units[rest]) > _HIGHEST_MULTIPLE}
        self._angle_units = {rest: unit for rest, unit in units.items() if rest not in too_fine}
        keys = list(dict.fromkeys(key for leaf in leaves for key in self._keys(leaf)))
        self._context = fmpq_mpoly_ctx.get(("x", unknowns + len(keys)), "lex")
        self.variables = self._context.gens()
        self._generator = dict(zip(keys, self.variables[unknowns:], strict=True))
        self.encode = cache(self._encode)
        self._monomial = cache(self._decoded_monomial)

    @property
    def is_rational(self) -> bool:
        return not self._generator

    def constant(self, value: fmpq | int) -> Polynomial:
        return self._context.constant(value)

    def _keys(self, leaf: sp.Expr) -> list[tuple[str, sp.Expr]]:
        """Each generator is a kind with an argument."""
        if _is_exp(leaf):
            return [
                (kind, self._exponent_units[x] * x)
                for _, x in _exponent_terms(leaf)
                for kind in ("exp", "exp-")
            ]
        if (
            isinstance(leaf, sp.sin | sp.cos)
            and (x := leaf.args[0].as_coeff_Mul(rational=True)[1]) in self._angle_units
        ):
            return [(kind, self._angle_units[x] * x) for kind in ("sin", "cos")]
        return [("1/", leaf.base) if leaf.is_Pow and leaf.exp.is_Integer else ("", leaf)]

    def _encode(self, x: sp.Expr) -> Polynomial:
        if x.is_Rational:
            return self.constant(fmpq(int(x.p), int(x.q)))
        if x.is_Add or x.is_Mul:
            parts = list(map(self.encode, x.args))
            return sum(parts[1:], parts[0]) if x.is_Add else math.prod(parts[1:], start=parts[0])
        if x.is_Pow and x.exp.is_Integer:
            return (self.encode(x.base) if x.exp > 0 else self._generator["1/", x.base]) ** abs(int(x.exp))
        if _is_exp(x):
            powers = (
                (int(c / self._exponent_units[y]), self._exponent_units[y] * y) for c, y in _exponent_terms(x)
            )
            factors = (self._generator["exp" if n > 0 else "exp-", unit] ** abs(n) for n, unit in powers)
            return math.prod(factors, start=self.constant(1))
        (kind, unit), *_ = self._keys(x)
        if kind != "sin":
            return self._generator[kind, unit]
        n, cosine = int(x.args[0] / unit), self._generator["cos", unit]
        chebyshev = (
            fmpz_poly.chebyshev_t(abs(n)) if isinstance(x, sp.cos) else fmpz_poly.chebyshev_u(abs(n) - 1)
        )
        value = sum((c * cosine**j for j, c in enumerate(chebyshev.coeffs())), self.constant(0))
        return value if isinstance(x, sp.cos) else value * self._generator["sin", unit] * (1 if n > 0 else -1)

    def cleared(self, p: Polynomial) -> Polynomial:
        """p times a nonzero number, so that it holds no reciprocal."""
        for index, (kind, x) in reversed(list(enumerate(self._generator, self.unknowns))):
            if kind in ("1/", "exp-"):
                below = self.encode(x) if kind == "1/" else self._generator["exp", x]
                p = substituted(p, index, self.constant(1), below)
        return self.reduced(p)

    def reduced(self, p: Polynomial) -> Polynomial:
        """p with sin^2 = 1 - cos^2 and sqrt(2)^2 = 2 applied."""
        for (kind, x), generator in self._generator.items():
            if kind == "sin":
                p %= generator**2 + self._generator["cos", x] ** 2 - 1
            elif kind == "" and x.is_Pow and x.base.is_Rational and x.exp.is_Rational:
                p %= generator ** int(x.exp.q) - self.encode(x.base**x.exp.p)
        return p

    def holds_unknown(self, p: Polynomial) -> bool:
        return any(degree > 0 for degree in p.degrees()[: self.unknowns])

    def enclose(self, p: Polynomial) -> arb:
        """The value of a polynomial that holds no unknown."""
        values = [ball(_value(*key)) for key in self._generator]
        terms = (
            math.prod(
                (x ** int(n) for x, n in zip(values, powers[self.unknowns :], strict=True) if n), start=arb(c)
            )
            for powers, c in p.terms()
        )
        return sum(terms, arb(0))

    def sign(self, p: Polynomial) -> int:
        """0 if the number cannot be told from 0."""
        for bits in (128, 1024, 8192):
            with working_precision(bits):
                if (value := self.enclose(p)).is_zero() or not value.contains(0):
                    return int(value > 0) - int(value < 0)
        return 0

    def decode(self, p: Polynomial, symbols: Sequence[sp.Expr] = ()) -> sp.Expr:
        """As a sum of monomials in `symbols`, which stand for the unknowns, each with its number."""
        by_monomial: dict[tuple[int, ...], dict[sp.Expr, fmpq]] = {}
        for powers, c in p.terms():
            number = by_monomial.setdefault(tuple(powers[: self.unknowns]), {})
            for share, factor in self._monomial(tuple(map(int, powers[self.unknowns :]))):
                number[factor] = number.get(factor, 0) + c * share
        return sp.Add(
            *(
                sp.Mul(
                    sp.Add(*(rational(c) * factor for factor, c in number.items() if c)),
                    *(x ** int(n) for x, n in zip(symbols, powers, strict=False) if n),
                )
                for powers, number in by_monomial.items()
            )
        )

    def factored(self, p: Polynomial) -> sp.Expr:
        content, factors = p.factor()
        return sp.Mul(*(self.decode(factor) ** int(n) for factor, n in factors), rational(content))

    def _decoded_monomial(self, powers: tuple[int, ...]) -> list[tuple[fmpq, sp.Expr]]:
        exponents = dict(zip(self._generator, powers, strict=True))
        value = sp.Mul(
            *(_value(kind, x) ** n for (kind, x), n in exponents.items() if kind not in ("sin", "cos"))
        )
        terms = [value]
        for (kind, x), n in exponents.items():
            if kind == "sin":
                terms = [u * v for u in terms for v in _multiple_angles(x, n, exponents["cos", x])]
        split = (part.as_coeff_Mul(rational=True) for term in terms for part in sp.Add.make_args(term))
        return [(fmpq(int(c.p), int(c.q)), factor) for c, factor in split]


def _multiple_angles(x: sp.Expr, sines: int, cosines: int) -> list[sp.Expr]:
    """sin(x)^m cos(x)^n as terms in sin(kx) or cos(kx), by Euler's formulas."""
    waves = fmpz_poly([-1, 1]) ** sines * fmpz_poly([1, 1]) ** cosines  # in e^(2ix)
    scale, wave = sp.Rational((-1) ** (sines // 2), 2 ** (sines + cosines)), sp.sin if sines % 2 else sp.cos
    return [scale * int(c) * wave((2 * j - sines - cosines) * x) for j, c in enumerate(waves.coeffs()) if c]


def _value(kind: str, x: sp.Expr) -> sp.Expr:
    functions = {"exp": sp.exp, "sin": sp.sin, "cos": sp.cos}
    return functions[kind](x) if kind in functions else sp.exp(-x) if kind == "exp-" else 1 / x if kind else x


def _leaves(x: sp.Expr) -> Iterator[sp.Expr]:
    """What a constant is a polynomial in. The parts of a denominator come before its reciprocal."""
    if x.is_Add or x.is_Mul:
        yield from (leaf for argument in x.args for leaf in _leaves(argument))
    elif x.is_Pow and x.exp.is_Integer:
        yield from _leaves(x.base)
        yield from [x] if x.exp < 0 else []
    elif not x.is_Rational:
        yield x


def _is_exp(x: sp.Expr) -> bool:
    return x is sp.E or isinstance(x, sp.exp)


def _exponent_terms(x: sp.Expr) -> list[tuple[sp.Rational, sp.Expr]]:
    return [
        term.as_coeff_Mul(rational=True) for term in sp.Add.make_args(sp.S.One if x is sp.E else x.args[0])
    ]


def _units(multiples: Iterable[tuple[sp.Rational, sp.Expr]]) -> dict[sp.Expr, sp.Rational]:
    """For each x, the largest u such that every c x is a whole multiple of u x."""
    units: dict[sp.Expr, sp.Rational] = {}
    for c, x in multiples:
        unit = units.get(x, sp.S.Zero)
        units[x] = sp.Rational(math.gcd(c.p, unit.p), math.lcm(c.q, unit.q))
    return units
