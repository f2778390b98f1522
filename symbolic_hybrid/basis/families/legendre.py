"""The paper's family: p_m(x), with p_m(1) = 1."""

from flint import fmpq_poly

from symbolic_hybrid.basis.families.family import Family

LEGENDRE = Family("legendre", "Legendre polynomials", lambda m, r: fmpq_poly.legendre_p(m))
