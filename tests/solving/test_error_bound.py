"""The paper's error theorem, against closed forms and direct quadrature."""

import json
from itertools import pairwise

import mpmath
import pytest
import sympy as sp
from flint import ctx

from symbolic_hybrid import HybridWarning, InputError, Problem, error_bound, load_problem, solve, t

e, half = sp.E, sp.S.Half


def close(found, expected, tolerance=1e-14):
    return abs(sp.N(found, 30) / sp.N(expected, 30) - 1) < tolerance


def best_error(f, r, q, interval, cuts=()):
    """By quadrature of the projection's definition."""
    f, square = sp.lambdify(t, f, "mpmath"), 0
    with mpmath.workdps(30):
        ends = mpmath.linspace(*interval, q + 1)
        for a, b in pairwise(ends):
            points = [a, *(x for x in cuts if a < x < b), b]
            square += mpmath.quad(lambda x: f(x) ** 2, points)
            for m in range(r):
                moment = mpmath.quad(
                    lambda x, a=a, b=b, m=m: f(x) * mpmath.legendre(m, (2 * x - a - b) / (b - a)), points
                )
                square -= (2 * m + 1) * moment**2 / (b - a)
        return mpmath.sqrt(square)


@pytest.mark.parametrize(("r", "q", "bound"), [(2, 1, e / 16), (3, 4, e / 192)])
def test_the_bounds_of_the_paper(r, q, bound):
    found = error_bound("exp(t)", r, q)
    assert (found.M, found.paper_bound, found.sharpened_bound) == (e, bound, bound / q**r)
    assert found.solution_error is None


@pytest.mark.parametrize(
    ("f", "r", "interval", "M"),
    [
        ("sin(5t)", 2, (0, 1), 25),
        ("t^2 (1 - t)^2", 1, (0, 1), sp.sqrt(3) / 9),
        ("t exp(-t)", 1, (1, 10), e**-2),
        ("erf(t)", 2, (0, 2), 2 * sp.sqrt(2 / (sp.pi * e))),
        ("1/(1 + 25t^2)", 1, (-1, 1), 15 * sp.sqrt(3) / 8),
        ("cos(t)", 2, ("-1e-6", 1), 1),  # a peak just inside
        ("t + exp(-10^8 (t - 0.3)^2)", 2, (0, 1), 2 * 10**8),  # a peak between any samples
        ("1e-30 sin(7t)", 3, (0, 1), sp.Rational(343, 10**30)),
        ("sin(t)/t", 2, (-1, 3), sp.Rational(1, 3)),
    ],
)
def test_a_maximum_inside(f, r, interval, M):
    found = error_bound(f, r, 2, interval)
    assert close(found.M, M) and found.best_error <= found.sharpened_bound


@pytest.mark.parametrize(
    ("f", "r", "interval", "M"),
    [
        ("t^(5/2)", 2, (0, 1), sp.Rational(15, 4)),
        ("|t - 1/2|^3", 3, (0, 1), 6),
        ("log(x)", 3, ("1/2", 4), 16),
        ("-exp(-2t)", 2, (-1, 1), 4 * e**2),
        ("t^2", 3, (0, 1), 0),
        ("sin(t)^2 + cos(t)^2", 2, (0, 1), 0),
    ],
)
def test_a_maximum_at_an_end_is_exact(f, r, interval, M):
    assert error_bound(f, r, 1, interval).M == M


@pytest.mark.parametrize(
    ("f", "r", "q", "interval", "cuts"),
    [
        (sp.exp(t), 3, 4, (0, 1), ()),
        (1 / (1 + 25 * t**2), 3, 2, (-1, 1), (-0.25, 0.25)),
        (t ** (5 * half), 2, 2, (0, 3), ()),
        (abs(t - half) ** 3, 3, 3, (0, 1), (0.5,)),
    ],
)
def test_the_error_of_the_best_approximation(f, r, q, interval, cuts):
    assert close(error_bound(f, r, q, interval).best_error, best_error(f, r, q, interval, cuts))


@pytest.mark.parametrize(("r", "q"), [(1, 1), (2, 3), (5, 2), (30, 4)])
def test_a_power_on_another_interval(r, q):
    """What the projection leaves of t^r is a multiple of a Legendre polynomial on each block."""
    found, width = error_bound(t**r, r, q, (-2, 5)), sp.Rational(7, q)
    assert found.sharpened_bound == 2 * (width / 4) ** r * sp.sqrt(7)
    assert close(found.best_error, width**r / sp.binomial(2 * r, r) * sp.sqrt(sp.Rational(7, 2 * r + 1)))


def test_the_theorem_does_not_bound_the_computed_solution():
    solution = solve(load_problem("example-2").problem, 3, 4)
    found = error_bound(t**2, solution=solution)
    assert found.M == found.paper_bound == found.best_error == 0
    with mpmath.workdps(25):
        square = mpmath.quad(
            lambda x: (solution(x) - x**2) ** 2, mpmath.linspace(0, 1, 5), method="gauss-legendre"
        )
        assert close(found.solution_error, mpmath.sqrt(square))


def test_rounding_does_not_pass_for_the_error_of_the_method(cli):
    solution = solve(Problem("y' = y", conditions=["y(0) = 1"]), 20, 4, digits=20)
    with pytest.warns(HybridWarning, match="more digits"):
        error_bound("exp(t)", solution=solution)
    status, out, err = cli("bound", "example-1", "-r", 20, "-q", 4, "--format", "json")
    found = json.loads(out)
    assert (status, err) == (0, "")
    assert float(found["best_error"]) <= float(found["solution_error"]) < 1e-41


@pytest.mark.parametrize(
    ("f", "r", "cause"),
    [
        ("sqrt(t)", 1, "derivative 1 is unbounded at 0"),
        ("t^(5/2)", 3, "Take r <= 2"),
        ("t^2 log(t)", 2, "derivative 2 is unbounded at 0"),
        ("|t - 1/3|", 2, "derivative 1 jumps at 1/3"),
        ("t + 1e-40 |t - 1/2|", 2, "derivative 1 jumps at 1/2"),
        ("sign(t - 1/2)", 1, "it jumps at 1/2"),
        ("atan(1/(t - 1/2))", 1, "0.5|1/2"),
        ("t^2 sin(1/t)", 1, "no clear limit at 0"),
        ("tan(2t)", 1, "singular"),
        ("sqrt(t - 2)", 1, "complex"),
        ("a t", 1, "holds a"),
    ],
)
def test_where_the_theorem_does_not_apply(f, r, cause):
    with pytest.raises(InputError, match=cause):
        error_bound(f, r, 2)


def test_arguments_that_do_not_fit():
    single = solve(Problem("y' = y", conditions=["y(0) = 1"]), 4, 2)
    system = solve(Problem(["u' = v", "v' = u"], conditions=["u(0) = 1", "v(0) = 1"]), 4, 2)
    for arguments, cause in (
        ({"r": 3}, "both r and q"),
        ({"r": 3, "solution": single}, "Leave out r"),
        ({"solution": system}, "not a system"),
        ({"solution": "y"}, "solve"),
        ({"r": 3, "q": 1, "interval": (0, sp.Symbol("L", positive=True))}, "Give L a value"),
    ):
        with pytest.raises(InputError, match=cause):
            error_bound("exp(t)", **arguments)


def test_the_settings_of_the_caller_are_kept(monkeypatch):
    monkeypatch.setattr(ctx, "cap", 2)
    with mpmath.workdps(3):
        assert close(error_bound("t^2 (1 - t)^2", 1, 1).M, sp.sqrt(3) / 9)
    assert ctx.cap == 2


def test_the_command(cli):
    status, out, _ = cli("bound", "exp(k t)", "--set", "k=1", "-r", 3, "-q", 4)
    assert status == 0 and "e/192 = 0.0141577" in out and "neither" in out and "computed solution " not in out
    found = json.loads(
        cli("bound", "sin(t)", "-r", 2, "-q", 1, "--interval", 0, "pi", "--format", "json").out
    )
    assert close(sp.Float(found["paper_bound"]), sp.pi ** (5 * half) / 16) and found["solution_error"] is None
    out = cli("bound", "exp(x)", "-r", 4, "-q", 2, "--solves", "u'(x) = u", "--given", "u(0) = 1").out
    assert "f = exp(x)" in out and "L2 error, computed solution" in out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["y' = y"], "--solves"), (["t", "--given", "y(0) = 0"], "--solves"), (["sqrt(t)"], "unbounded")],
)
def test_the_command_refuses(cli, arguments, cause):
    status, out, err = cli("bound", *arguments, "-r", 2, "-q", 2)
    assert (status, out) == (2, "") and cause in err
