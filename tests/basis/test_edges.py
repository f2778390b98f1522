"""Unequal blocks. Expected matrices are their defining integrals, written out here."""

import pickle
from itertools import pairwise

import mpmath
import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, InputError, Problem, error_bound, polynomial_system, s, solve, t

R = 3
EDGES = (sp.S(-1), sp.Rational(1, 8), 1 / sp.sqrt(2), sp.S(2))
BASIS = HybridBasis.on_edges(R, "-1, 1/8, 1/sqrt(2), 2")
FUNCTIONS = [
    (u, v, sp.legendre(m, (2 * t - u - v) / (v - u)), (v - u) / (2 * m + 1))
    for u, v in pairwise(EDGES)
    for m in range(R)
]


def projection(f, breaks=()):
    """<f, b> / <b, b> by quadrature, for a Python function."""
    entries = []
    for u, v, p, norm in FUNCTIONS:
        b, points = sp.lambdify(t, p, "math"), [float(u), *(x for x in breaks if u < x < v), float(v)]
        entries.append(mpmath.fp.quad(lambda x, b=b: f(x) * b(x), points) / float(norm))
    return entries


def close(found, expected):
    return [float(x) for x in found] == pytest.approx(expected, abs=1e-11)


def test_P_integrates():
    P = BASIS.integration_matrix()
    for i, (u, v, p, _) in enumerate(FUNCTIONS):
        primitive, u, v = sp.lambdify(t, sp.Poly(p.evalf(), t).integrate().as_expr()), float(u), float(v)
        assert close(P[i, :], projection(lambda x, F=primitive, u=u, v=v: F(min(max(x, u), v)) - F(u)))


def test_L_and_J():
    assert BASIS.gram_matrix() == sp.diag(*(norm for *_, norm in FUNCTIONS))
    assert close(
        BASIS.differentiation_matrix().evalf() * BASIS.integration_matrix().T.evalf(), list(sp.eye(9))
    )


@pytest.mark.parametrize("digits", [None, 15])
@pytest.mark.parametrize("f", [sp.exp(t), abs(t - sp.S.Half), t**3, sp.cos(sp.pi * t)])
def test_F(f, digits):
    assert close(BASIS.project(f, digits=digits), projection(sp.lambdify(t, f, "math"), [0.5]))


@pytest.mark.parametrize("digits", [None, 15])
def test_K_with_a_kink(digits):
    """K L 1 is the projection of int |t - s| ds."""
    K = BASIS.project_kernel(abs(t - s), digits=digits).evalf()
    found = K * BASIS.gram_matrix().evalf() * BASIS.project(1)
    assert close(found, projection(lambda x: ((x + 1) ** 2 + (2 - x) ** 2) / 2))


def test_K_that_does_not_separate():
    K = BASIS.project_kernel(1 / (9 + t - s), digits=15)
    found = K * BASIS.gram_matrix().evalf() * BASIS.project(1)
    assert close(found, projection(lambda x: mpmath.fp.log((10 + x) / (7 + x))))


def test_products_the_lemma_and_expansions():
    T, square = BASIS.project(t), projection(lambda x: x * x)
    assert close(BASIS.product_matrix(T).T * T, square)
    assert close(BASIS.quadratic_form(T * T.T), square)
    assert close(BASIS.derivative(BASIS.project(t**2), 1, [1]), projection(lambda x: 2 * x))
    assert close([BASIS.expand(T).subs(t, x) for x in (0, sp.S.Half, 2)], [0, 0.5, 2])
    assert list(BASIS.block_pulses().subs(t, EDGES[2])) == [0, 0, 1]
    assert close(BASIS.functions().subs(t, 2), [0] * 6 + [1] * 3)


def test_identity():
    assert BASIS.edges == EDGES
    assert pickle.loads(pickle.dumps(BASIS)) == BASIS != HybridBasis(R, 3, (-1, 2))
    assert repr(BASIS) == "HybridBasis.on_edges(r=3, edges=[-1, '1/8', 'sqrt(2)/2', 2])"
    equal = {HybridBasis.on_edges(2, edges) for edges in ([0, 0.5, 1], "[0, sin(1)^2/2 + cos(1)^2/2, 1]")}
    assert equal == {HybridBasis(2, 2)}


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        ("0,1,1", "twice"),
        ("0,2,1", "must rise"),
        ([0], "two edges or more"),
        ({0, 1}, "two edges or more"),
        ("0,h,1", "Edge 2 must be a real number"),
        ("0,I,1", "Edge 2 must be a real number"),
        (range(5000), "limit"),
    ],
)
def test_bad_edges(edges, cause):
    with pytest.raises(InputError, match=cause):
        HybridBasis.on_edges(2, edges)


def test_one_block_has_no_meaning():
    for method in (BASIS.integration_blocks, BASIS.gram_block):
        with pytest.raises(InputError, match="unequal"):
            method()


@pytest.mark.filterwarnings("ignore:The defect is large")
def test_system_and_bound():
    """With r = 1, y' = 1 has the means of t; and t misses its mean on a block by h^3 / 12 in the square."""
    problem, edges = Problem("y' = 1", ["y(0) = 0"]), [0, "1/4", 1]
    system = polynomial_system(problem, 1, edges=edges)
    assert sp.solve(system.equations, system.unknowns) == dict(
        zip(system.unknowns, (sp.Rational(1, 8), sp.Rational(5, 8)), strict=True)
    )
    found = error_bound("t", r=1, solution=solve(problem, 1, edges=edges))
    cubes = sp.Rational(1 + 27, 64)
    assert close([found.best_error, found.sharpened_bound], [float(sp.sqrt(cubes / n)) for n in (12, 4)])
