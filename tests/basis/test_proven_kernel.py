"""Blocks of analytic kernels hold the integrals that define them."""

import mpmath
import pytest
import sympy as sp
from flint import arb
from mpmath.calculus.quadrature import GaussLegendre

from symbolic_hybrid import s, t
from symbolic_hybrid.analysis.variables import S, T
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.basis.projection.proven_kernel import proven_kernel

EIGHTH = sp.Rational(1, 8)
SPANS = [(0 * EIGHTH, EIGHTH), (EIGHTH, 3 * EIGHTH), (5 * EIGHTH, 6 * EIGHTH)]


def proven(kernel):
    return proven_kernel(kernel.subs({t: T, s: S}), sp.S.Zero, sp.S.One)


def by_mpmath(kernel, rows, columns, i, j):
    """One entry, by a rule of 48 points in each variable."""
    with mpmath.workdps(45):
        k, rule = sp.lambdify((t, s), kernel, "mpmath"), GaussLegendre(mpmath.mp).calc_nodes(5, 160)

        def nodes(span, m):
            a, b = (mpmath.mpf(end.p) / end.q for end in span)
            return [((a + b + (b - a) * x) / 2, (m + 0.5) * w * mpmath.legendre(m, x)) for x, w in rule]

        inner = nodes(columns, j)
        return str(mpmath.fsum(u * v * k(x, y) for x, u in nodes(rows, i) for y, v in inner))


@pytest.mark.parametrize(
    "kernel", [1 / (1 + 16 * (t - s) ** 2), sp.exp(t - s) / (2 + t - s), sp.cos(9 * t * s + s)]
)
@pytest.mark.parametrize(("k", "l"), [(0, 1), (1, 0), (1, 1), (2, 0), (1, 2)])
def test_a_block_is_its_defining_integral(kernel, k, l):
    with working_precision(160):
        K = proven(kernel).block(SPANS[k], SPANS[l], 4)
        for i, j in (0, 3), (2, 1):
            assert abs(K[i, j] - arb(by_mpmath(kernel, SPANS[k], SPANS[l], i, j))) < 1e-32


def test_a_series_is_within_its_bound():
    with working_precision(160):
        series = proven(sp.exp(t * s)).series()
        n = series.C.nrows()
        for x, y in (-1, 1), (0.25, -0.5), (1, 1):
            rows, columns = ([arb(z).legendre_p(m) for m in range(n)] for z in (x, y))
            value = sum(series.C[i, j] * rows[i] * columns[j] for i in range(n) for j in range(n))
            assert abs(value - (arb(x + 1) * (y + 1) / 4).exp()).abs_lower() <= series.error < 1e-32


@pytest.mark.parametrize("kernel", [sp.sqrt(t + s), sp.Abs(t - s) ** 3 / (1 + t * s), 1 / (t + s)])
def test_a_kernel_that_is_not_analytic_has_no_bound(kernel):
    with working_precision(160):
        assert proven(kernel).block(SPANS[0], SPANS[0], 4) is None
        assert proven(kernel).series() is None
