"""Known functions that are themselves integrals."""

import pytest
import sympy as sp
from flint import acb, arb
from mpmath import mp

from symbolic_hybrid import InputError, Problem, solve
from symbolic_hybrid.analysis.pieces import breaks, smooth_pieces
from symbolic_hybrid.analysis.variables import T
from symbolic_hybrid.arithmetic.functions import (
    ball,
    ball_function,
    continuation,
    estimated_continuation,
    is_enclosed,
)
from symbolic_hybrid.arithmetic.integrals import integral, sharing_cells
from symbolic_hybrid.arithmetic.precision import working_precision

t, s = sp.symbols("t s", real=True)
R = sp.Rational
CLOSED_FORMS = [
    (sp.Integral(1 / (1 + s**2), (s, 1 - t, 2)), sp.atan(2) - sp.atan(1 - t)),
    (sp.Integral(sp.exp(s), (s, t**2, -3 * t)), sp.exp(-3 * t) - sp.exp(t**2)),
    (sp.Integral(sp.sqrt(s), (s, 0, 1 + t)), 2 * (1 + t) ** R(3, 2) / 3),
    (sp.Integral(1 / (1 + t + s), (s, 0, sp.pi)), sp.log(1 + t + sp.pi) - sp.log(1 + t)),
    (sp.Integral(sp.cos(t + s), (s, -t, t)), sp.sin(2 * t)),
]


@pytest.mark.parametrize(("f", "closed"), CLOSED_FORMS)
def test_values_and_continuation_hold_the_closed_form(f, closed):
    with working_precision(100):
        for point in (R(1, 3), R(1, 2), R(7, 8)):
            value = ball_function(f, t)(ball(point))
            assert value.overlaps(ball(closed.subs(t, point))) and value.rel_accuracy_bits() > 90
        box = estimated_continuation(f, t)(acb(arb(0.5, 0.2), arb(0, 0.2)))
        assert box.abs_upper() < 20
        for z in (acb(0.5), acb(0.31, 0.19), acb(0.69, -0.19)):
            assert box.contains(continuation(closed, t)(z))
    assert not is_enclosed(f) and continuation(f, t) is None


@pytest.mark.parametrize("f", [CLOSED_FORMS[0][0], sp.Integral(1 / (s**2 + (1 - t) ** 2 + 1), (s, -1, 1))])
def test_the_continuation_is_not_finite_around_a_branch_point(f):
    with working_precision(64):
        assert not estimated_continuation(f, t)(acb(arb(1, 0.1), arb(0, 1.1))).is_finite()


def test_a_singular_integrand_does_not_pass_for_a_singular_integral():
    assert estimated_continuation(sp.Integral(sp.exp(t * s) / sp.sqrt(s), (s, 0, 1)), t) is None


def test_a_moving_limit_covers_its_range_about_once():
    lengths = []

    def between(lower, upper):
        lengths.append(upper - lower)
        return integral(arb.exp, lower, upper, acb.exp)

    shared = sharing_cells(between)
    with working_precision(64):
        for x in (1 + arb(k) / 101 for k in range(100)):
            assert shared(arb(-1), x).overlaps(x.exp() - arb(-1).exp())
        assert sum(lengths) < 15  # one by one they would cover 250


def test_a_tail_keeps_its_own_digits():
    with working_precision(100):
        tail = ball_function(sp.Integral(sp.exp(-s), (s, t, 200)), t)
        tail(arb(0))
        assert tail(arb(150)).rel_accuracy_bits() > 80
        assert tail(arb(150)).overlaps(arb(-150).exp() - arb(-200).exp())


@pytest.mark.parametrize(
    ("equation", "conditions", "known"),
    [
        ("y = int(1/(1+s^2), s, 1-t, 2)", [], lambda x: mp.atan(2) - mp.atan(1 - x)),
        ("y = int(1/(2+t+s), s, -1, 2)", [], lambda x: mp.log((4 + x) / (1 + x))),
        ("y = int(|s-1|, s, 0, 3t)", [], lambda x: (1 + (3 * x - 1) * abs(3 * x - 1)) / 2),
        ("y' = y int(cos(s), s, 0, 2t)", ["y(0) = int(1/s, s, 1, e)"], lambda x: mp.exp(mp.sin(x) ** 2)),
    ],
)
def test_the_estimate_holds_with_an_integral_in_the_data(equation, conditions, known):
    solution = solve(Problem(equation, conditions), tol=1e-10)
    with mp.workdps(40):
        assert (
            max(abs(solution(x) - known(x)) for x in mp.linspace(0, 1, 9)) <= solution.error_estimate <= 1e-10
        )


@pytest.mark.parametrize(
    ("integrand", "lower", "upper"),
    [
        (sp.Abs(T - s) * sp.exp(s), 0, R(1, 3)),
        (sp.Max(s, T, R(1, 4)) * sp.Heaviside(1 - 2 * s), 1 - T, T / 2),
        (sp.Piecewise((s, 2 * s < 1), (T, True)), sp.Min(T, R(3, 4)), 0),
        (sp.Max(s, T), T, T),
    ],
)
def test_an_integral_is_cut_at_the_kinks_of_its_integrand(integrand, lower, upper):
    f = sp.Integral(integrand, (s, lower, upper))
    pieces = smooth_pieces(f, R(0), R(1))
    assert breaks(f, T, R(0), R(1)) == [start for start, _, _ in pieces[1:]]
    for start, end, formula in pieces:
        assert not formula.has(sp.Abs, sp.Max, sp.Min, sp.Heaviside, sp.Piecewise)
        for x in ((9 * start + end) / 10, (start + 9 * end) / 10):
            u, v = (float(sp.S(limit).subs(T, x)) for limit in (lower, upper))
            kinks = [c for c in (0.25, 0.5, float(x)) if min(u, v) < c < max(u, v)]
            path = sorted([u, v, *kinks], reverse=v < u)
            expected = mp.quad(sp.lambdify(s, integrand.subs(T, x), "mpmath"), path, method="gauss-legendre")
            with working_precision(64):
                assert abs(float(ball(formula.subs(T, x))) - expected) < 1e-12


def test_an_integral_that_is_not_real_is_refused():
    with pytest.raises(InputError, match="cannot be integrated near"):
        solve(Problem("y = int(sqrt(1-s), s, 0, 2+t)"))
