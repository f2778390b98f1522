"""Functions of the unknown, changed arguments, moving limits and nested integrals, against closed forms."""

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic_hybrid import (
    InputError,
    Problem,
    SolveError,
    convergence,
    derive,
    polynomial_system,
    s,
    solve,
    t,
    validate,
)
from tests.rendering.tex import document_faults, needs_tex

START = ["y(0) = 1"]
# Each is solved by exp(t).
KINDS = {
    "function": Problem("y' = y + sin(y) - sin(exp(t))", START),
    "denominator": Problem("y' = exp(2t)/y", START),
    "function under an integral": Problem("y = exp(t) - t^2/2 + int(log(y(s)), s, 0, t)"),
    "function of an integral": Problem("y' = y + exp(-int(y(s), s, 0, t)) - exp(1 - exp(t))", START),
    "function in a condition": Problem("y' = y", ["log(y(1)) = 1"]),
    "Urysohn": Problem("y' = y + int(1/(1 + t + log(y(s))), s, 0, 1) - log((2 + t)/(1 + t))", START),
    "Urysohn up to t": Problem("y' = y + int(1/(1 + t + log(y(s))), s, 0, t) - log((1 + 2t)/(1 + t))", START),
    "convolution": Problem("y = 1 + t + int(s y(t - s), s, 0, t)"),
    "delay": Problem("y' = exp(1/3) y(t - 1/3)", START, history="exp(t)"),
    "neutral pantograph": Problem("y' = y + (y'(t/2) - exp(t/2))/2", START),
    "argument that looks ahead": Problem("y' = y + (y(1 - t) - exp(1 - t))/2", START),
    "argument that is not linear": Problem("y' = y + y(t^2) - exp(t^2)", START),
    "moving limit": Problem("y = exp(t/2) + int(y(s), s, t/2, t)"),
    "distributed delay": Problem("y' = exp(t - 1/2) + int(y(s), s, t - 1/2, t)", history="exp(t)"),
    "moving limit, no separation": Problem(
        "y = exp(t) + int(exp(t s) y(s), s, 0, t/2) - (exp(t (t + 1)/2) - 1)/(t + 1)"
    ),
    "nested": Problem("y = 1 + t + int(int(y(v), v, 0, s), s, 0, t)"),
    "nested in both": Problem("y = 1 + t + int(int(y(v), v, s, t), s, 0, t) - (t - 2) exp(t) - t - 2"),
    "from the right end": Problem("y = exp(1) + int(y(s), s, 1, t)"),
}


@pytest.mark.parametrize("problem", KINDS.values(), ids=KINDS)
def test_each_kind_converges_at_order_r(problem):
    study = convergence(problem, 3, [6, 12], known="exp(t)", guess="exp(t)")
    assert study.rows[-1].order == pytest.approx(3, abs=0.25)


@pytest.mark.parametrize("problem", KINDS.values(), ids=KINDS)
def test_each_kind_has_a_small_defect_and_an_estimate_that_holds(problem):
    solution = solve(problem, 8, 3, guess="exp(t)")
    assert solution.defect < 1e-7
    assert solution.error("exp(t)") <= solution.error_estimate < 1e-7


@pytest.mark.parametrize("kind", ["function", "function in a condition", "Urysohn", "delay", "moving limit"])
def test_the_root_is_proven(kind):
    assert solve(KINDS[kind], 4, 2, guess="exp(t)").certificate_failure is None


@needs_tex
@pytest.mark.filterwarnings("ignore:The defect is large")
@pytest.mark.parametrize(
    "kind", ["function of an integral", "function in a condition", "Urysohn", "distributed delay", "nested"]
)
def test_the_derivation_compiles_cleanly(kind, tmp_path):
    assert not document_faults(derive(KINDS[kind], 3, 2, guess="exp(t)"), tmp_path)


def test_a_root_with_a_delay_is_validated():
    # With r = 1 and one delay to a block, y_k = y(t_k) - y_(k-1)/2 from y_(-1) = 1.
    problem = Problem("y' = -y(t - 1)", START, (0, 2), history="1")
    assert validate("Y", "0.5\n-0.25", r=1, q=2, of=problem).verdict == "match"


def test_a_pantograph_equation_has_its_polynomial_system():
    # The projection of y(t/2) = y_1 + y_2 (t - 1) is (y_1 - y_2/2, y_2/2).
    system = polynomial_system(Problem("y + y(t/2) = t"), 2, 1)
    y1, y2 = system.unknowns
    half = sp.S.Half
    assert [equation.lhs for equation in system.equations] == [2 * y1 - y2 / 2 - half, 3 * y2 / 2 - half]
    assert list(solve(Problem("y + y(t/2) = t"), 2, 1, exact=True).coefficients) == [sp.Rational(1, 3)] * 2


def test_a_function_has_none_and_says_why():
    with pytest.raises(SolveError, match="not polynomial"):
        polynomial_system(KINDS["function"], 2, 1)
    with pytest.raises(SolveError, match="not polynomial"):
        solve(KINDS["function"], 4, 2, exact=True)


@pytest.mark.parametrize(("guess", "near"), [(None, 1.5), ("16 t (1 - t)", 11)])
def test_both_of_bratus_solutions(guess, near):
    theta = mpmath.findroot(lambda x: x - mpmath.sqrt(2) * mpmath.cosh(x / 4), near)
    solution = solve(Problem("y'' + exp(y) = 0", ["y(0) = 0", "y(1) = 0"]), guess=guess)
    assert solution("1/2") == pytest.approx(2 * mpmath.log(mpmath.cosh(theta / 4)), rel=1e-13)


def test_past_bratus_fold_none_is_found():
    with pytest.raises(SolveError, match="no real root was found"):
        solve(Problem("y'' + 4 exp(y) = 0", ["y(0) = 0", "y(1) = 0"]))


def test_a_thin_peak_in_a_function_of_the_unknown_is_seen():
    solution = solve(Problem("y' = 1/(1 + exp(-10^6 (y - 1/3)^2))", ["y(0) = 0"]), tol=1e-10)
    assert solution(1) == pytest.approx(1 - mpmath.sqrt(mpmath.pi) / 1000, abs=1e-10)


def test_blocks_end_where_a_delay_carries_a_jump():
    solution = solve(Problem("y' = y(t - 1/sqrt(2))", START, (0, 2), history="0"))
    assert solution.basis.edges == (0, 1 / sp.sqrt(2), sp.sqrt(2), 2)
    assert solution.error("1 + max(t - 1/sqrt(2), 0) + max(t - sqrt(2), 0)^2/2") < 1e-25


def test_a_large_border_is_solved_without_its_matrix():
    solution = solve(KINDS["argument that looks ahead"], 12, 24)
    assert solution.error("exp(t)") < 1e-27


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        ("y' = y(t - 1)", "Give its history"),
        ("y' = y(t + 1)", "beyond the right end"),
        ("y' = y(y(t))", "State-dependent"),
        ("y' = int(y(t - s) y(s), s, 0, t)", "autoconvolution"),
        ("y' = abs(y)", "not a smooth function"),
        ("y' = y(t - k)", "k has no value"),
        ("y' = int(y(t - s^2), s, 0, t)", "linear in s"),
        ("y' = int(int(exp(t v) y(v), v, 0, s), s, 0, t)", "does not separate"),
    ],
)
def test_what_stays_outside_is_named(equation, message):
    with pytest.raises(InputError, match=message):
        Problem(equation, START)


small = st.integers(-2, 2).map(lambda n: sp.Rational(n, 2))
v = sp.Symbol("v")
# Each makes a term of a function u, which is the unknown or the known solution, from an inner one.
LINEAR = {
    "plain": lambda u: u(t),
    "delay": lambda u: u(t - sp.Rational(2, 5)),
    "pantograph": lambda u: u(t / 3),
    "convolution": lambda u: sp.Integral(s * u(t - s), (s, 0, t)),
    "moving limits": lambda u: sp.Integral((t + s) * u(s), (s, t / 2, 1 - t / 2)),
    "nested": lambda u: sp.Integral(s * sp.Integral((t - v) * u(v), (v, 0, s)), (s, 0, 1)),
}
OUTER = [lambda x: x, lambda x: x**2, sp.sin, lambda x: 1 / (2 + x**2), lambda x: sp.I * x]


@pytest.mark.filterwarnings("ignore:.*solutions? w.* (seen|found near)")
@settings(max_examples=12)
@given(
    st.lists(small, min_size=3, max_size=3),
    st.lists(st.tuples(st.sampled_from(sorted(LINEAR)), st.sampled_from(OUTER)), min_size=1, max_size=2),
    st.sampled_from([None, 0, 1]),
)
def test_a_random_solution_is_recovered(coefficients, terms, point):
    y, known = sp.Function("y"), sp.Lambda(t, sum(c * t**n for n, c in enumerate(coefficients)))
    order = int(point is not None)
    left, right = y(t).diff(t, order), known(t).diff(t, order)
    for kind, outer in terms:
        left += outer(LINEAR[kind](y)) / 20
        right += outer(LINEAR[kind](known).doit()) / 20
    conditions = [sp.Eq(y(point), known(point))] if order else []
    problem = Problem(sp.Eq(left, right), conditions, (0, 1), history=known(t))
    assert solve(problem, tol=1e-10, guess=known(t) + sp.Rational(1, 10)).error(known(t)) < 1e-10
