import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, HybridWarning, Problem, load_problem, solve, t
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.solving.newton.certificate import Answer, NoCertificate, certify
from symbolic_hybrid.solving.solution import rounded_root_of

DOUBLE = Problem("y = 1/4 + int(y(s)^2, s, 0, 1)")  # (y - 1/2)^2 = 0


def prove(solution, coefficients, radius):
    with working_precision(64):
        certify(rounded_root_of(solution).root, Answer([coefficients], radius))


@pytest.mark.parametrize("digits", [30, 100, 1000])
@pytest.mark.parametrize("name", ["example-1", "example-2"])
def test_the_examples_are_certified(name, digits):
    solution = solve(load_problem(name).problem, 3, 4, digits=digits)
    assert solution.certificate_failure is None
    assert 0 < sp.Float(solution.certified_radius) < sp.Rational(1, 10**digits)


@pytest.mark.parametrize("name", ["example-1", "example-2"])
def test_many_blocks_are_certified(name):
    assert solve(load_problem(name).problem, 4, 64).certified_radius < 1e-30


@pytest.mark.parametrize(
    ("equation", "conditions", "known"),
    [
        ("y + int((t-s) y y', s, 0, t) = t^2 + t^5/10", ["y(0) = 0"], t**2),
        ("y' = 7/6 - 11t + int((t-s) y(s), s, 0, 1)", ["y(0) = 0"], 2 * t - 6 * t**2),
        ("y'' = 6t", ["y(0) = 1", "y(1) = 1/3"], t**3 - 5 * t / 3 + 1),
        ("y = exp(t) + t - int(t y(s), s, 0, 1)/(e - 1)", [], sp.exp(t)),
    ],
)
def test_the_enclosure_holds_the_exact_root(equation, conditions, known):
    solution = solve(Problem(equation, conditions), 6, 2, digits=40)
    misses = solution.coefficients.applyfunc(sp.Rational) - HybridBasis(6, 2).project(known)
    assert all(abs(miss.evalf(80)) <= solution.certified_radius < 1e-40 for miss in misses)


@pytest.mark.parametrize("q", [1, 40])  # with blocks of its own, and with a series on the whole square
@pytest.mark.parametrize(
    "equation",
    [
        "y = 1 - (exp(t + 1) - 1)/(2t + 2) + int(exp(t s + s) y(s), s, 0, 1)/2",
        "y = 1 - (atan(1 - t) + atan(t))/2 + int(y(s)/(1 + (t - s)^2), s, 0, 1)/2",
    ],
)
def test_an_analytic_kernel_has_a_certificate(equation, q):
    solution = solve(Problem(equation), 3, q)
    misses = solution.coefficients.applyfunc(sp.Rational) - HybridBasis(3, q).project(1)
    assert max(abs(misses)) <= solution.certified_radius < 1e-30


@pytest.mark.parametrize("name", ["example-1", "example-2"])
@pytest.mark.parametrize("index", [0, 11])
def test_a_perturbed_root_fails(name, index):
    solution, radius = solve(load_problem(name).problem, 3, 4), sp.Rational(1, 10**25)
    Y = list(solution.coefficients.applyfunc(sp.Rational))
    prove(solution, Y, radius)
    Y[index] += 2 * radius
    with pytest.raises(NoCertificate, match="further from the answer"):
        prove(solution, Y, radius)


def test_a_double_root_has_no_certificate():
    with pytest.warns(HybridWarning, match="multiple"):
        solution = solve(DOUBLE, 2, 1)
    assert abs(solution(0.3) - 0.5) < 1e-29
    assert solution.certified_radius is None
    assert "multiple" in solution.certificate_failure
    with pytest.raises(NoCertificate, match="could not be proven regular"):
        prove(solution, [sp.S.Half, sp.S.Zero], sp.Rational(1, 10**10))


@pytest.mark.filterwarnings("ignore::symbolic_hybrid.HybridWarning")
def test_a_radius_that_holds_two_roots_fails():
    solution = solve(Problem("y = 1/4 - 1e-20 + int(y(s)^2, s, 0, 1)"), 1, 1, guess=0)
    Y = [sp.S.Half - sp.Rational(1, 10**10)]
    prove(solution, Y, sp.Rational(1, 10**12))
    with pytest.raises(NoCertificate):
        prove(solution, Y, sp.Rational(3, 10**10))


@pytest.mark.parametrize(
    ("equation", "reason"),
    [
        ("y = 1 + int(exp(s |t - 1/3|) y(s), s, 0, 1)/4", r"^exp.* was projected by quadrature"),
        ("y = sqrt(t) + int(y(s), s, 0, t)", r"^sqrt\(t\) was projected by quadrature"),
        ("y = 1 + int(|exp(t) - exp(s)| y(s), s, 0, 1)/4", "located by a search"),
    ],
)
@pytest.mark.filterwarnings("ignore::symbolic_hybrid.HybridWarning")
def test_data_without_a_bound_give_no_certificate(equation, reason):
    solution = solve(Problem(equation), 4, 1)
    assert solution.certified_radius is None
    with pytest.raises(NoCertificate, match=reason):
        prove(solution, list(solution.coefficients.applyfunc(sp.Rational)), sp.Rational(1, 10**20))
