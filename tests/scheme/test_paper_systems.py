"""The scheme against the paper's two systems, written out with whole matrices."""

import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, InputError, Problem, SolveError, polynomial_system, s, t

LAMBDA = sp.Symbol("lambda")


def residuals(system):
    return sp.Matrix([equation.lhs for equation in system.equations])


def is_zero(matrix):
    return all(sp.expand(entry) == 0 for entry in matrix)


@pytest.mark.parametrize(("m", "n"), [(0, 0), (0, 1), (1, 1), (1, 2)])
@pytest.mark.parametrize(("r", "q"), [(1, 1), (1, 3), (2, 2), (3, 2)])
def test_fredholm_system_is_the_papers(m, n, r, q):
    kernel, forcing, initial = t * s**2 + 1, t**3 - 2, [2, -1][:n]
    system = polynomial_system(Problem.fredholm(kernel, forcing, m, n, initial, LAMBDA), r, q)
    basis, Y = HybridBasis(r, q), sp.Matrix(system.unknowns)
    Ym, Yn = (basis.derivative(Y, k, initial[:k]) for k in (m, n))
    integral = basis.project_kernel(kernel) * basis.product_matrix(Ym) * basis.gram_matrix() * Yn
    assert is_zero(residuals(system) - (Y + LAMBDA * integral - basis.project(forcing)))


@pytest.mark.parametrize("factor_order", ["descending", "ascending"])
@pytest.mark.parametrize(("m", "n"), [(0, 0), (0, 1), (1, 2)])
@pytest.mark.parametrize(("r", "q", "interval"), [(1, 2, (0, 1)), (2, 2, (-1, 2)), (3, 2, (0, 1))])
def test_volterra_system_is_the_papers(m, n, r, q, interval, factor_order):
    kernel, forcing, initial = t - 2 * s + t * s**2, t**2, [1, 3][:n]
    problem = Problem.volterra(kernel, forcing, m, n, initial, LAMBDA, interval)
    system = polynomial_system(problem, r, q, factor_order=factor_order)
    basis, Y = HybridBasis(r, q, interval), sp.Matrix(system.unknowns)
    first, second = (basis.product_matrix(basis.derivative(Y, k, initial[:k])) for k in (m, n))
    product = first * second if factor_order == "ascending" else second * first
    S = basis.project_kernel(kernel) * product * basis.integration_matrix()
    hat = basis.quadratic_form(S).reshape(r * q, 1)
    assert is_zero(residuals(system) - (Y + LAMBDA * hat - basis.project(forcing)))


@pytest.mark.parametrize("kernel", [sp.exp(t - s), sp.sin(t - s), sp.cos(sp.pi * t) * sp.cosh(s)])
def test_transcendental_coefficients_are_exact(kernel):
    system = polynomial_system(Problem.fredholm(kernel, sp.exp(t + 1), 0, 1, [1]), 2, 2)
    basis, Y = HybridBasis(2, 2), sp.Matrix([1, 2, 3, 5])
    integral = basis.product_matrix(Y) * basis.gram_matrix() * basis.derivative(Y, 1, [1])
    expected = Y + basis.project_kernel(kernel) * integral - basis.project(sp.exp(t + 1))
    assert not residuals(system).has(sp.Float)
    difference = residuals(system).subs(zip(system.unknowns, Y, strict=True)) - expected
    assert all(abs(entry.evalf(60, chop=True)) < 1e-50 for entry in difference)


def test_a_free_starting_value_is_one_more_unknown():
    system = polynomial_system(Problem("y'' = 2", ["y(0) = 0", "y(1) = 1"]), 3, 1)
    assert [x.name for x in system.unknowns] == ["y_1", "y_2", "y_3", "y_a1"]
    squares = [*HybridBasis(3, 1).project(t**2), 0]
    assert sp.solve(system.equations, system.unknowns) == dict(zip(system.unknowns, squares, strict=True))


def test_the_interval_may_hold_a_symbol():
    T = sp.Symbol("T", positive=True)
    system = polynomial_system(Problem("y' = 1", ["y(0) = 0"], (0, T)), 2, 1)
    assert list(sp.solve(system.equations, system.unknowns).values()) == [T / 2, T / 2]


def test_a_system_too_large_to_write_is_refused():
    with pytest.raises(SolveError, match="too large to write out"):
        polynomial_system(Problem("y' = y^2", ["y(0) = 1/2"]), 10, 100)


def test_a_parameter_may_not_have_a_coefficients_name():
    with pytest.raises(InputError, match="name of a coefficient"):
        y = sp.Function("y")
        polynomial_system(Problem(sp.Eq(y(t), sp.Symbol("y_1"))), 1, 1)
