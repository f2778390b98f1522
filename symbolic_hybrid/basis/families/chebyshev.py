"""T_m(cos a) = cos(m a), orthogonal with the weight 1/sqrt(1 - x^2)."""

import sympy as sp
from flint import fmpq_poly, fmpz_poly

from symbolic_hybrid.basis.families.family import Family

CHEBYSHEV = Family(
    "chebyshev", "Chebyshev polynomials", lambda m, r: fmpq_poly(fmpz_poly.chebyshev_t(m)), -sp.S.Half
)
