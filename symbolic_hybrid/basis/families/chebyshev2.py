"""U_m(cos a) = sin((m + 1) a) / sin(a), orthogonal with the weight sqrt(1 - x^2)."""

import sympy as sp
from flint import fmpq_poly, fmpz_poly

from symbolic_hybrid.basis.families.family import Family

CHEBYSHEV2 = Family(
    "chebyshev2",
    "Chebyshev polynomials of the second kind",
    lambda m, r: fmpq_poly(fmpz_poly.chebyshev_u(m)),
    sp.S.Half,
)
