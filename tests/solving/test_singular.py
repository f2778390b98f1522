"""Weakly singular kernels and fractional operators, against closed forms."""

import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, InputError, Problem, SolveError, convergence, derive, solve
from tests.rendering.tex import document_faults, needs_tex

pytestmark = pytest.mark.filterwarnings("ignore:The defect is large")

RELAXATION = Problem("caputo(y, 1/2) = -y", ["y(0) = 1"])
RELAXED = "exp(t) erfc(sqrt(t))"

KINDS = {
    "Abel, second kind": (Problem("y + int(y(s)/sqrt(t-s), s, 0, t) = sqrt(t) + pi t/2"), "sqrt(t)"),
    "Abel, first kind": (Problem("int(y(s)/sqrt(t-s), s, 0, t) = 4/3 t^(3/2)"), "t"),
    "logarithm": (Problem("y + int(log(t-s) y(s), s, 0, t) = 1 + t log(t) - t"), "1"),
    "weight that does not separate": (
        Problem("y + int(y(s)/sqrt((t-s) (1+t+s)), s, 0, t) = 1 + 2 asin(sqrt(t/(1+2t)))"),
        "1",
    ),
    "Fredholm": (Problem("5 y - int(y(s)/sqrt(|t-s|), s, 0, 1) = 5 - 2 sqrt(t) - 2 sqrt(1-t)"), "1"),
    "odd kernel": (
        Problem("5 y - int(sign(t-s) y(s)/sqrt(|t-s|), s, 0, 1) = 5 - 2 sqrt(t) + 2 sqrt(1-t)"),
        "1",
    ),
    "nonlinear": (Problem("y + int(y(s)^2/sqrt(t-s), s, 0, t) = sqrt(t) + 4/3 t^(3/2)"), "sqrt(t)"),
    "derivative under the integral": (
        Problem("y' + int(y'(s)/sqrt(t-s), s, 0, t) = 1 + 2 sqrt(t)", ["y(0) = 1"]),
        "1 + t",
    ),
    "singular data": (Problem("y' = 1/(2 sqrt(t))", ["y(0) = 0"]), "sqrt(t)"),
    "relaxation": (RELAXATION, RELAXED),
    "boundary values": (
        Problem("y'' + caputo(y, 3/2) + y = 2 + 4 sqrt(t/pi) + t^2", ["y(0) = 0", "y(1) = 1"]),
        "t^2",
    ),
    "with a delay": (
        Problem("caputo(y, 1/2) = 2 sqrt(t/pi) + y(t - 1/2) - t + 1/2", history="t"),
        "t",
    ),
    "away from 0": (Problem("y + fracint(y, 1/2) = 1 + 2 sqrt((t-2)/pi)", interval=(2, 3)), "1"),
}


@pytest.mark.parametrize(("problem", "known"), KINDS.values(), ids=KINDS)
def test_the_tolerance_is_met_and_the_estimate_holds(problem, known):
    solution = solve(problem, tol=1e-5, digits=10)
    assert solution.error(known) <= solution.error_estimate < 1e-5


def test_equal_blocks_show_the_reduced_order():
    """sqrt(t) is within c sqrt(h) of the polynomials on [0, h], and no nearer."""
    study = convergence(RELAXATION, 3, [64, 128], known=RELAXED)
    assert study.rows[-1].order == pytest.approx(0.5, abs=0.1)


def test_the_root_is_that_of_the_exact_matrix():
    """W = -Y and Y = 1 + (P^a)^T W."""
    basis = HybridBasis(3, 4)
    P = basis.integration_matrix(order=sp.S.Half, digits=40)
    expected = (sp.eye(12) + P.T).LUsolve(basis.project("1"))
    solution = solve(RELAXATION, 3, 4)
    assert max(map(abs, solution.coefficients - expected)) < 1e-28
    assert solution.certified_radius < 1e-30


def test_the_defect_respects_the_singularity():
    """The solution t is in the basis, so only the quadrature could leave a defect."""
    assert solve(Problem("y + int(y(s)/sqrt(t-s), s, 0, t) = t + 4/3 t^(3/2)"), 3, 2).defect < 1e-15
    assert solve(RELAXATION, 1, 1).defect > 0.1


@pytest.mark.parametrize(
    ("equation", "conditions", "cause"),
    [
        ("y + int(y(s)/(t-s), s, 0, 1) = t", [], "Cauchy"),
        ("y + int(y(s)/(t-s)^(3/2), s, 0, t) = t", [], "cannot be integrated"),
        ("int(y(s)/sqrt(|t-s|), s, 0, 1) = 1", [], "first kind"),
        ("caputo(y, 3/2) = -y", ["y(0) = 1"], "needs 2"),
        ("caputo(y, -1/2) = -y", ["y(0) = 1"], "cannot be negative"),
        ("caputo(y, 1000) = -y", ["y(0) = 1"], "limit of 20"),
        ("caputo(y, 1e-400) = -y", ["y(0) = 1"], "limit of 1e-20"),
        ("y' + caputo(y, 1 - 1e-400) = 1", ["y(0) = 1"], "limit of 1e-20"),
        ("y' = caputo(y, sin(1)^2 + cos(1)^2)", ["y(0) = 1"], "whole number"),
        ("caputo(y, sin(1)^2) = caputo(2y, 1 - cos(1)^2)", ["y(0) = 1"], "whole number"),
        ("y = 1 + int(fracint((s > 1/2)*y(s), 1/2), s, 0, t)", [], "heaviside"),
        ("y = 1 + int(s int(piecewise(v < 1/2, s, 1) y(v), v, 0, 1), s, 0, t)", [], "heaviside"),
        ("y = 1 + int(fracint(t y(s), 1/2, s), s, 0, t)", [], "holds both"),
    ],
)
def test_what_is_outside_is_refused_by_name(equation, conditions, cause):
    with pytest.raises(InputError, match=cause):
        solve(Problem(equation, conditions), 3, 2)


def test_there_is_no_exact_root_and_the_reason_is_given():
    with pytest.raises(SolveError, match="matrix P --order"):
        solve(RELAXATION, 2, 1, exact=True)


@needs_tex
@pytest.mark.parametrize("kind", ["relaxation", "boundary values", "logarithm"])
def test_the_derivation_compiles_cleanly(kind, tmp_path):
    assert not document_faults(derive(KINDS[kind][0], 3, 2), tmp_path)


def test_a_step_under_two_operators_stays_under_both():
    """y'' = y from t = 1/2 on."""
    solution = solve(Problem("y = 1 + int(fracint(heaviside(s - 1/2) y(s), 1), s, 0, t)"), 8, 2)
    assert solution.error("cosh(t - 1/2)", 1) < 1e-10


def test_a_delay_under_a_fractional_integral_under_an_integral():
    """The history 1 is all that is read, so y = 1 + I^(3/2) 1."""
    solution = solve(Problem("y = 1 + int(fracint(y(s - 1), 1/2), s, 0, t)", history="1"), tol=1e-4)
    assert solution.error("1 + t^(3/2)/gamma(5/2)") < 1e-4


def test_a_low_order_meets_its_tolerance():
    solution = solve(Problem("caputo(y, 1/10) = 1", ["y(0) = 0"]), tol=1e-4)
    assert solution.error("t^(1/10)/gamma(11/10)") < solution.error_estimate < 1e-4
