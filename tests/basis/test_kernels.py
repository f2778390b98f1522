"""K, exact and decimal, against direct integration."""

from itertools import pairwise, product

import mpmath
import pytest
import sympy as sp
from mpmath.calculus.quadrature import GaussLegendre
from sympy import E, Rational, exp, sin

from symbolic_hybrid import HybridBasis, s, t
from symbolic_hybrid.arithmetic.numbers import to_float, to_mpf
from symbolic_hybrid.basis.catalogue import named_matrix

pytestmark = pytest.mark.filterwarnings("error")

third = Rational(1, 3)
RULE = [(float(x), float(w)) for x, w in GaussLegendre(mpmath.mp).calc_nodes(3, 60)]
CLOSED = [
    exp(t - s),
    sin(t - 2 * s) * t,
    (t + s) ** 3 + 2 ** (t - s),
    abs(t - s),
    exp(-abs(t - s)),
    sp.Min(t, s) * (1 - sp.Max(t, s)),
    sp.Heaviside(t - s) * s,
    sp.Piecewise((t, s <= t), (s**2, True)),
    abs(sin(t - s)),
    abs(t - third) * s + sp.sign(s - t) * sp.Heaviside(s - third),
    s / (1 + t),
    1 / (1 + t + 2 * s),
    1 / (1 + abs(t - s)),
]


def by_quadrature(basis, kernel):
    """Gauss's rule in doubles, on parts that end at 1/3 and at the diagonal."""
    (a, b), r, g = map(float, basis.interval), basis.r, sp.lambdify((t, s), kernel, "math")
    h = (b - a) / basis.q

    def nodes(k, *cuts):
        lower = a + k * h
        ends = sorted({lower, lower + h, *(x for x in (1 / 3, *cuts) if lower < x < lower + h)})
        for u, v in pairwise(ends):
            for x, w in RULE:
                point = (u + v + (v - u) * x) / 2
                local = 2 * (point - lower) / h - 1
                yield point, [w * (v - u) / (2 * h) * p for p in (1, 3 * local, 2.5 * (3 * local**2 - 1))[:r]]

    K = [[0.0] * (r * basis.q) for _ in range(r * basis.q)]
    for k, l in product(range(basis.q), repeat=2):
        for x, outer in nodes(k):
            for y, inner in nodes(l, x):
                for i, j in product(range(r), repeat=2):
                    K[k * r + i][l * r + j] += outer[i] * inner[j] * g(x, y)
    return pytest.approx([entry for row in K for entry in row], abs=1e-12)


def floats(K):
    return [to_float(entry) for entry in K]


def test_K_of_example_1_as_printed():
    printed = sp.Matrix([[E + 1 / E - 2, 3 * (E + 3 / E - 4)], [3 * (-E + 4 - 3 / E), 9 * (6 - E - 9 / E)]])
    assert HybridBasis(2, 1).project_kernel(exp(t - s)) == printed.expand()


@pytest.mark.parametrize("kernel", CLOSED, ids=str)
def test_closed_forms_and_decimals_agree_with_quadrature(kernel):
    basis = HybridBasis(2, 2)
    K, expected = basis.project_kernel(kernel), by_quadrature(basis, kernel)
    assert not K.has(sp.Float, sp.Integral, sp.I)
    assert floats(K) == expected
    assert floats(basis.project_kernel(kernel, digits=15)) == expected


@pytest.mark.parametrize(("r", "q", "interval"), [(1, 1, (0, 1)), (1, 3, (-1, 1)), (3, 1, (-1, 1))])
def test_other_sizes_and_intervals(r, q, interval):
    basis, kernel = HybridBasis(r, q, interval), sp.Max(t, s) * exp(s)
    assert floats(basis.project_kernel(kernel)) == by_quadrature(basis, kernel)


@pytest.mark.parametrize("kernel", [exp(t * s), 1 / (1 + (t - s) ** 2), (t - s) / (1 + t * s)], ids=str)
def test_decimals_of_kernels_that_do_not_separate(kernel):
    basis = HybridBasis(3, 2)
    assert floats(basis.project_kernel(kernel, digits=15)) == by_quadrature(basis, kernel)


def test_a_removable_singularity_on_the_diagonal():
    basis = HybridBasis(2, 1)
    (mean, *_) = basis.project_kernel(sin(t - s) / (t - s), digits=20)
    assert abs(mean - 2 * (sp.Si(1) + sp.cos(1) - 1)) < 1e-20


def test_what_has_no_closed_form_stays_an_exact_integral():
    basis, kernel = HybridBasis(1, 1), abs(t - third) / (2 + t * s)
    assert basis.project_kernel(kernel)[0] == sp.Integral(kernel, (s, 0, 1), (t, 0, 1))


def test_symbols_in_the_kernel_and_the_interval():
    lam, T = sp.symbols("lambda T")
    kernel, values = exp(lam * (t - s)) + lam * abs(t - s), {lam: -2, T: Rational(3, 2)}
    K = HybridBasis(2, 2, (0, T)).project_kernel(kernel).subs(values)
    assert floats(K) == by_quadrature(HybridBasis(2, 2, (0, 1.5)), kernel.subs(values))


@pytest.mark.parametrize(
    ("names", "given"), [("x t", False), ("x y", False), ("t tau", False), ("s t", True)]
)
def test_the_users_own_variables(names, given):
    outer, inner = sp.symbols(names, real=True)
    K = HybridBasis(2, 1).project_kernel(outer + 4 * inner, variables=(outer, inner) if given else None)
    assert sp.Matrix([[5, 4], [1, 0]]) == 2 * K


def test_blocks_far_from_a_narrow_ridge_keep_their_digits():
    K = HybridBasis(1, 3).project_kernel(exp(-900 * (t - s) ** 2), digits=12)
    with mpmath.workdps(40):

        def twice_integrated(x):
            return mpmath.exp(-(x**2)) / 2 - x * mpmath.sqrt(mpmath.pi) * mpmath.erfc(x) / 2

        far = (twice_integrated(10) - 2 * twice_integrated(20) + twice_integrated(30)) / 100
        assert abs(to_mpf(K[2, 0], 20) / far - 1) < 1e-12


@pytest.mark.parametrize(("name", "of"), [("C-tilde", "exp(t)"), ("S-hat", "sin(t-s)"), ("J", None)])
def test_decimals_of_derived_matrices_match_the_exact_ones(name, of):
    basis = HybridBasis(4, 2)
    exact = floats(named_matrix(name, basis, of))
    assert floats(named_matrix(name, basis, of, 15)) == pytest.approx(exact, rel=1e-15, abs=0)
