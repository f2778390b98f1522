"""An odd root is the real one, from the text to the solution."""

import math

import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, Problem, solve
from symbolic_hybrid.analysis.pieces import breaks
from symbolic_hybrid.analysis.variables import T
from symbolic_hybrid.arithmetic.functions import ball as as_ball
from symbolic_hybrid.arithmetic.functions import ball_function
from symbolic_hybrid.notation import format_expression, parse_expression

t = sp.Symbol("t")
SPELLINGS = ["cbrt(t-2)", "nthroot(t-2, 3)", "Surd[t-2, 3]", "surd(t-2, 3)", "CubeRoot[t-2]", "∛(t-2)"]
SPELLINGS += [r"\sqrt[3]{t-2}", "sqrt[3]{t-2}", "root[3](t-2)", "root(t-2, 3)", "real_root(t-2, 3)"]


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings(text):
    root = parse_expression(text)
    assert [root.subs(t, x) for x in (-6, 2, 29)] == [-2, 0, 3]
    assert format_expression(root) == "cbrt(t - 2)"


def test_values_and_slope_where_the_radicand_is_negative():
    root = parse_expression("nthroot(t, 5)")
    assert ball_function(root, t)(as_ball(sp.Integer(-32))).contains(-2)
    assert sp.lambdify(t, root)(-32.0) == pytest.approx(-2)
    assert parse_expression("diff(nthroot(t, 5), t)").subs(t, -32) == sp.Rational(1, 80)


def test_a_change_of_sign_is_a_break():
    root = parse_expression("cbrt(2t^2 - 1)").subs(t, T)
    assert breaks(root, T, sp.S.Zero, sp.S.One) == [sp.sqrt(2) / 2]


def test_projection_across_the_zero():
    F = HybridBasis(2, 1, (-1, 1)).project("cbrt(t)")
    assert list(F) == [0, sp.Rational(9, 7)]  # 3/2 times the integral of |t|^(4/3)


def test_projection_up_to_a_symbol():
    (mean,) = HybridBasis(1, 1, (0, "T")).project("cbrt(t)")
    assert mean.subs(dict.fromkeys(mean.free_symbols, 8)) == sp.Rational(3, 2)


def test_solution():
    y = solve(Problem("y' = nthroot(t-2, 3)", ["y(0) = 0"]), 20, 1)
    assert float(y(1)) == pytest.approx(0.75 * (1 - 2 ** (4 / 3)), abs=1e-13)


def test_a_radicand_whose_zeros_have_no_closed_form():
    y = solve(Problem("y = cbrt(t - 3 + cos(t))"), 16, 1)
    assert float(y(0.5)) == pytest.approx(-((2.5 - math.cos(0.5)) ** (1 / 3)), abs=1e-10)


def test_latex():
    assert r"\sqrt[3]{t - 2}" in Problem("y = Surd[t - 2, 3]^2")._repr_latex_()
