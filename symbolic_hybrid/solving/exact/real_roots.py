"""The real roots of one polynomial: isolated in balls, and in closed form where its degree allows."""

from collections.abc import Sequence

import sympy as sp
from flint import acb_poly, arb, fmpq_poly

from symbolic_hybrid.arithmetic.balls import power_of_two
from symbolic_hybrid.arithmetic.functions import real_roots
from symbolic_hybrid.arithmetic.multiples import rational
from symbolic_hybrid.arithmetic.numbers import sign
from symbolic_hybrid.arithmetic.precision import current_bits
from symbolic_hybrid.scheme.number_ring import NumberRing
from symbolic_hybrid.scheme.polynomials import Polynomial, product
from symbolic_hybrid.solving.exact.elimination import OutOfReach


def isolate(ring: NumberRing, coefficients: Sequence[Polynomial]) -> list[arb] | None:
    """All real roots in rising order, or None if the working precision cannot tell them apart."""
    if all(c.is_constant() for c in coefficients):
        return real_roots(as_rational(coefficients))
    balls = [ring.enclose(c) for c in coefficients]
    if balls[-1].contains(0):
        return None
    if len(balls) == 2:
        return [-balls[0] / balls[1]]
    try:
        roots = acb_poly(balls).roots(tol=power_of_two(-current_bits() / 2), maxprec=2 * current_bits())
    except ValueError:
        return None
    # A root whose mirror image can be no other root is its own, and so is real.
    near_axis = [z for z in roots if z.imag.contains(0)]
    if any(sum(z.conjugate().overlaps(other) for other in roots) > 1 for z in near_axis):
        return None
    return sorted((z.real for z in near_axis), key=arb.mid)


def as_rational(coefficients: Sequence[Polynomial]) -> fmpq_poly:
    return fmpq_poly([c.leading_coefficient() for c in coefficients])


def closed_forms(ring: NumberRing, coefficients: Sequence[Polynomial]) -> list[sp.Expr]:
    """The real roots of an irreducible polynomial of degree 2 or more, in rising order."""
    if len(coefficients) == 3:
        return _quadratic(ring, *coefficients)
    if all(c.is_constant() for c in coefficients):
        polynomial = as_rational(coefficients)
        return [algebraic_number(polynomial, index) for index in range(len(real_roots(polynomial)))]
    if len(coefficients) == 4:
        return _cubic(*map(ring.decode, coefficients))
    raise OutOfReach(
        f"it comes down to an equation of degree {len(coefficients) - 1} with irrational coefficients"
    )


def algebraic_number(polynomial: fmpq_poly, index: int) -> sp.Expr:
    coefficients = [rational(c) for c in reversed(polynomial.coeffs())]
    return sp.CRootOf(sp.Poly(coefficients, sp.Symbol("x")), index)


def _quadratic(ring: NumberRing, C: Polynomial, B: Polynomial, A: Polynomial) -> list[sp.Expr]:
    discriminant = ring.reduced(product(B, B) - 4 * product(A, C))
    square = ring.constant(1)
    for factor, n in discriminant.factor_squarefree()[1]:
        square *= factor ** (n // 2)
    radical = ring.factored(square) * sp.sqrt(ring.decode(discriminant / square**2))
    upward = ring.sign(square) * ring.sign(A)
    return [(-ring.factored(B) + way * radical) / ring.factored(2 * A) for way in (-upward, upward)]


def _cubic(D: sp.Expr, C: sp.Expr, B: sp.Expr, A: sp.Expr) -> list[sp.Expr]:
    """With x = u - B/3A the cubic is u^3 + pu + q. Three real roots need Viete's cosines to stay real."""
    shift = -B / (3 * A)
    p = C / A - B**2 / (3 * A**2)
    q = 2 * B**3 / (27 * A**3) - B * C / (3 * A**2) + D / A
    gap = q**2 / 4 + p**3 / 27
    if sign(gap) > 0:
        cubes = (-q / 2 + way * sp.sqrt(gap) for way in (1, -1))
        return [shift + sum(sign(x) * sp.cbrt(sign(x) * x) for x in cubes)]
    angle = sp.acos(3 * q / (2 * p) * sp.sqrt(-3 / p), evaluate=False) / 3
    radius = 2 * sp.sqrt(-p / 3)
    return [shift + radius * sp.cos(angle - 2 * sp.pi * k / 3, evaluate=False) for k in (2, 1, 0)]
