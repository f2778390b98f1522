"""Coefficients that are infinite at an end are typed as they stand."""

import pytest
import sympy as sp

from symbolic_hybrid import InputError, Problem, derive, solve
from symbolic_hybrid.analysis.variables import T
from symbolic_hybrid.problem.problem import stated_model


@pytest.mark.parametrize(
    ("typed", "by_hand", "interval"),
    [
        ("y' + (1 - 9/t^2) y = 0", "t^2 y' + (t^2 - 9) y = 0", (0, 3)),
        ("y' + y/(1 - t^2) = 0", "(1 - t)(1 + t) y' + y = 0", (-1, 1)),
        ("y' + cot(t) y = 1", "t y' + t cot(t) y = t", (0, 1)),
        ("y' + y/t^(3/2) = 0", "t^2 y' + sqrt(t) y = 0", (0, 1)),
        ("y' + y/(2 - t)^(3/2) = 0", "(2 - t)^2 y' + sqrt(2 - t) y = 0", (1, 2)),
        ("y' + log(t) y/t = 0", "t^2 y' + t log(t) y = 0", (0, 1)),
        ("y' + k y/t + int(s y, s, 0, t) = 1/t", "t y' + k y + int(t s y, s, 0, t) = 1", (0, 1)),
        ("y' = int(y, s, 0, t)/t", "t y' = int(y, s, 0, t)", (0, 1)),
        ("y' = int(s y/t, s, 0, t)", "t y' = int(s y, s, 0, t)", (0, 1)),
    ],
)
def test_the_least_powers_are_taken_and_cancelled(typed, by_hand, interval):
    ours, expected = (stated_model(Problem(e, ["y(1) = 1"], interval)) for e in (typed, by_hand))
    assert set(*ours.equations) == set(*expected.equations)


@pytest.mark.parametrize(
    "equation",
    [
        "y' = y sin(t)/t",
        "y' = log(t) y",
        "y' = y/sqrt(t)",
        "y' = y/(1 + t)",
        "y' = int(sin(t s) y, s, 0, 1)/t",
    ],
)
def test_what_has_a_projection_is_left_as_it_is(equation):
    assert stated_model(Problem(equation, ["y(0) = 1"])).multipliers == (1,)


@pytest.mark.parametrize("equation", ["y' = y + 1/t", "y' = y/(t - 1/2)", "y' = exp(1/t) y"])
def test_other_singularities_are_refused(equation):
    with pytest.raises(InputError, match=r"singular at t = .*no projection\.(?! In an)"):
        Problem(equation, ["y(0) = 1"])


def test_the_echo_is_as_typed_and_the_derivation_says_what_was_done():
    problem = Problem("y'' + 2 y'/t + 1 = 0", ["y(0) = 1", "y'(0) = 0"])
    assert "y'(t)/t" in str(problem)
    assert stated_model(problem).multipliers == (T,)
    assert "multiply the equation through by $t$" in " ".join(derive(problem, 3, 1).split())
    assert abs(solve(problem, 3, 1)(1) - sp.Rational(5, 6)) < 1e-14  # y = 1 - t^2/6
