"""(n choose m) u^m (1 - u)^(n - m), of degree n = r - 1, where u runs from 0 to 1 over the block."""

from math import comb

from flint import fmpq_poly

from symbolic_hybrid.basis.families.family import Family, x


def bernstein(m: int, r: int) -> fmpq_poly:
    n, u = r - 1, (x + 1) / 2
    return comb(n, m) * u**m * (1 - u) ** (n - m)


BERNSTEIN = Family("bernstein", "Bernstein polynomials", bernstein)
