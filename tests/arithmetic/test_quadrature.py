import pytest
import sympy as sp
from flint import arb, fmpq, fmpq_poly
from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic_hybrid.arithmetic.functions import ball, ball_function, continuation, exponents
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.arithmetic.quadrature import (
    Panel,
    QuadratureFailure,
    gauss_rule,
    legendre_moments,
    legendre_values,
)

x = sp.Symbol("x", real=True)
R = sp.Rational


def moments(f, r=1, bits=80):
    """On the one block [-1, 1]."""
    with working_precision(bits):
        panel = Panel(
            0, arb(0), arb(1), arb(-1), arb(1), ball_function(f, x), continuation(f, x), exponents(f, x)
        )
        (block,), proven = legendre_moments([panel], r)
    return block.entries(), proven


def holds(enclosure, closed_form):
    with working_precision(2000):
        return enclosure.contains(ball(closed_form))


@pytest.mark.parametrize("n", [1, 2, 5, 12])
def test_gauss_rules_are_exact_below_degree_2n(n):
    with working_precision(100):
        for degree in range(2 * n):
            total = sum(w * node**degree for node, w in gauss_rule(n, 100))
            assert abs(total - fmpq(1 + (-1) ** degree, degree + 1)) < 1e-25


def test_legendre_values_hold_for_every_point_of_a_ball():
    with working_precision(100):
        values = legendre_values(arb(0.875, 0.125), 30)
        for point in (fmpq(3, 4), fmpq(9, 10), fmpq(1)):
            assert all(value.contains(fmpq_poly.legendre_p(m)(point)) for m, value in enumerate(values))


@settings(max_examples=40)
@given(c=st.integers(-60, 60).filter(bool), r=st.integers(1, 12), bits=st.integers(10, 200))
def test_proven_enclosures_hold_the_moments_of_an_exponential(c, r, bits):
    entries, proven = moments(sp.exp(c * x), r, bits)
    assert proven
    for m, entry in enumerate(entries):  # by the modified spherical Bessel functions
        size = (2 * m + 1) * sp.sqrt(sp.pi / (2 * abs(c))) * sp.besseli(m + R(1, 2), abs(c))
        assert holds(entry, size * sp.sign(c) ** m)
        assert entry.rad() < entries[0] * 2.0 ** (8 - bits)


@pytest.mark.parametrize("bits", [12, 53, 200])
@pytest.mark.parametrize(
    ("f", "integral"),
    [
        (1 / (1 + 10**4 * x**2), sp.atan(100) / 50),
        (1 / (x + R(101, 100)), sp.log(201)),
        (sp.sqrt(x + 2), 2 * sp.sqrt(3) - R(2, 3)),
        (sp.cos(300 * x), sp.sin(300) / 150),
        (sp.Ei(x - 2), 3 * sp.Ei(-3) - sp.Ei(-1) + sp.exp(-3) - sp.exp(-1)),
    ],
    ids=str,
)
def test_analytic_integrands_get_proven_enclosures(f, integral, bits):
    (mean,), proven = moments(f, bits=bits)
    assert proven
    assert holds(mean, integral / 2)


@pytest.mark.parametrize(
    ("f", "integral"),
    [
        (sp.sqrt(1 - x**2), sp.pi / 2),
        (sp.log(1 + x), 2 * sp.log(2) - 2),
        ((1 - x) ** R(-1, 3), 3 * 2 ** R(2, 3) / 2),
        (sp.sin(x) / x, 2 * sp.Si(1)),
        (abs(x - R(1, 10**5)), 1 + R(1, 10**10)),
        (sp.sign(x - R(99999, 10**5)), -R(99999, 50000)),
    ],
    ids=str,
)
def test_other_integrands_get_sound_estimates_and_no_proof(f, integral):
    (mean,), proven = moments(f, bits=60)
    assert not proven
    assert holds(mean, integral / 2)
    assert mean.rad() < 1e-14


@pytest.mark.parametrize(
    ("peak", "area"),
    [
        (sp.exp(-(10**12) * (x - R(3, 10)) ** 2), sp.sqrt(sp.pi) / 10**6),
        (sp.sech(10**7 * (x - R(3, 10))), sp.pi / 10**7),
        (sp.cosh(10**7 * (x - R(3, 10))) ** -2, R(2, 10**7)),
    ],
    ids=str,
)
def test_a_peak_between_all_nodes_is_found(peak, area):
    (mean,), _ = moments(1 + peak)
    assert holds(mean, 1 + area / 2)


@pytest.mark.parametrize("f", [1 / (1 + x), sp.sqrt(x), sp.asin(2) * x], ids=str)
def test_no_number_is_given_where_there_is_no_integral(f):
    with pytest.raises(QuadratureFailure):
        moments(f, bits=30)
