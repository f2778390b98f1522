"""P^a, held to its defining integral, to P and to the block-pulse formula."""

import json
import runpy

import pytest
import sympy as sp
from mpmath import mp

from symbolic_hybrid import HybridBasis, export, latex, t
from symbolic_hybrid.errors import HybridWarning, InputError
from tests.rendering.tex import fragment_faults, needs_tex

alpha = sp.Symbol("alpha", positive=True)
EQUAL, UNEQUAL = HybridBasis(3, 3, (-1, 1)), HybridBasis.on_edges(3, [0, "1/8", "1/2", 2])
each_basis = pytest.mark.parametrize("basis", [EQUAL, UNEQUAL], ids=["equal", "unequal"])


def by_quadrature(basis, a, row, column):
    """The inner integral is one of powers of t - s; the outer one is taken numerically."""
    (k, n), (l, m) = divmod(row, basis.r), divmod(column, basis.r)
    a, c, d, u, v = (mp.mpf(sp.N(x, 30)) for x in (a, *basis.edges[k : k + 2], *basis.edges[l : l + 2]))

    def integrand(point):
        x, slope = (2 * point - c - d) / (d - c), -2 / (d - c)
        powers = [[1], [x, slope], [(3 * x**2 - 1) / 2, 3 * x * slope, 3 * slope**2 / 2]][n]
        far, near = max(point - c, 0), max(point - d, 0)
        inner = sum(b * (far ** (a + j) - near ** (a + j)) / (a + j) for j, b in enumerate(powers))
        return inner * mp.legendre(m, (2 * point - u - v) / (v - u))

    return (2 * m + 1) / (v - u) * mp.quad(integrand, [u, v]) / mp.gamma(a)


@each_basis
@pytest.mark.parametrize("a", [sp.Rational(3, 10), sp.sqrt(2)], ids=str)
def test_it_is_the_defining_integral(basis, a):
    exact, decimals = basis.integration_matrix(order=a), basis.integration_matrix(order=a, digits=20)
    with mp.workdps(25):
        for place in [(0, 0), (2, 1), (1, 5), (2, 8), (4, 6), (7, 8), (5, 1)]:
            expected = by_quadrature(basis, a, *place)
            assert abs(exact[place].n(25) - expected) < 1e-20
            assert abs(decimals[place] - expected) < 1e-20


@each_basis
def test_a_symbol_gives_P_at_1(basis):
    assert basis.integration_matrix(order=alpha).subs(alpha, 1) == basis.integration_matrix()


@each_basis
@pytest.mark.parametrize("n", [2, 3])
def test_a_whole_order_projects_the_repeated_integral(basis, n):
    # With n more degrees, P drops nothing.
    r, kept = 3 + n, [k * (3 + n) + m for k in range(3) for m in range(3)]
    expected = (HybridBasis.on_edges(r, basis.edges).integration_matrix() ** n).extract(kept, kept)
    assert basis.integration_matrix(order=n) == expected != basis.integration_matrix() ** n
    decimals = basis.integration_matrix(order=n, digits=20)
    assert all(abs(x - y) <= abs(y) / 10**20 for x, y in zip(decimals, expected, strict=True))


@pytest.mark.parametrize("edges", [[0, 2, 4, 6, 8], [0, 1, 3, 8]])
def test_r_1_is_the_block_pulse_formula(edges):
    def entry(k, l):
        c, d, u, v = *edges[k : k + 2], *edges[l : l + 2]
        powers = [max(w, 0) ** (alpha + 1) for w in (v - c, u - c, v - d, u - d)]
        return (powers[0] - powers[1] - powers[2] + powers[3]) / (v - u) / sp.gamma(alpha + 2)

    P = HybridBasis.on_edges(1, edges).integration_matrix(order=alpha)
    difference = P - sp.Matrix(*P.shape, entry)
    assert all(difference.subs(alpha, sp.Float(a, 40)).norm() < 1e-30 for a in ("0.3", "1.7", "4"))


def test_an_entry_that_quadrature_confirms():
    P = HybridBasis(3, 4).integration_matrix(order=0.3, digits=25)
    assert abs(P[2, 4] - sp.Float("-0.0271831259843128637600492", 30)) < 1e-25


def test_decimals_survive_the_cancellation():
    # Across so thin a block the kernel is its Taylor term of degree 2, and int p_2 x^2 = 4/15.
    h, a = sp.Rational(1, 10**40), sp.S.Half
    P = HybridBasis.on_edges(3, [0, h, 1, 2]).integration_matrix(order=a, digits=30)
    expected = (h / 2) ** 3 * sp.Rational(2, 15) * (a - 1) * (2 ** (a - 2) - 1) / sp.gamma(a)
    assert abs(P[2, 6] / expected - 1).n() < 1e-29


def test_a_long_decimal_order_and_irrational_edges():
    basis = HybridBasis.on_edges(2, [0, "pi", 24, 54])
    exact, decimals = (basis.integration_matrix(order="0.623456787", digits=d) for d in (None, 20))
    assert (exact.n(25) - decimals).norm() < 1e-18


@pytest.mark.parametrize("order", [0, "-1/2", 1j, "sqrt(-2)", 21, "10^100", -alpha, t, float("inf"), [1]])
def test_bad_orders_are_refused(order):
    with pytest.raises(InputError, match="order"):
        EQUAL.integration_matrix(order=order)


def test_only_P_has_an_order_and_its_size_is_limited():
    with pytest.raises(InputError, match="L has no order"):
        latex(EQUAL, name="L", order=2)
    with pytest.raises(InputError, match="ask for digits"):
        latex(HybridBasis(40, 2), name="P", order="1/2")


def test_exports(tmp_path):
    export(UNEQUAL, tmp_path / "P.json", name="P", order="1/2", digits=15)
    stored = json.loads((tmp_path / "P.json").read_text())
    expected = pytest.approx(float(by_quadrature(UNEQUAL, sp.S.Half, 1, 5)), rel=1e-10)
    assert (stored["order"], float(stored["entries"][1][5])) == ("1/2", expected)
    pytest.importorskip("scipy")
    with pytest.warns(HybridWarning, match="cancel"):
        export(UNEQUAL, tmp_path / "P.py", name="P", order=alpha)
    assert runpy.run_path(str(tmp_path / "P.py"))["P"](0.5)[1, 5] == expected


@needs_tex
def test_latex_fits_the_page(tmp_path):
    fragments = {
        "symbols": latex(HybridBasis(3, 3, (0, "T")), name="P", order=alpha),
        "unequal": latex(UNEQUAL, name="P", order="3/10"),
        "many": latex(HybridBasis(1, 8), name="P", order="sqrt(2)"),
        "one": latex(HybridBasis(3, 1), name="P", order=2),
        "decimals": latex(UNEQUAL, name="P", order="1/2", digits=20),
    }
    assert r"\frac{(T/3)^{\alpha}}{\Gamma(\alpha + 2)}" in fragments["symbols"]
    assert fragment_faults(fragments, tmp_path) == []
