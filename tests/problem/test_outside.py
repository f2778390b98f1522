"""Unknowns of several variables and infinite intervals are refused by their own names."""

import math

import pytest
import sympy as sp

from symbolic_hybrid import InputError, Problem, s, t

y = sp.Function("y")


@pytest.mark.parametrize(
    "equation",
    [
        "diff(y(x,t), t) = diff(y(x,t), x, 2) + int(y(s,t), s, 0, 1)",
        "D[y[x,t], t] == D[y[x,t], {x,2}]",
        r"\frac{\partial y}{\partial t} = \frac{\partial^2 y}{\partial x^2}",
        "y(x,t) = f(x,t) + int(y(x,s), s, 0, t)",
        sp.Eq(y(s, t).diff(t), y(s, t).diff(s)),
    ],
)
def test_several_variables(equation):
    with pytest.raises(InputError, match="y is a function of more than one variable"):
        Problem(equation)


@pytest.mark.parametrize(
    ("equation", "conditions", "interval"),
    [
        *(("y' = y", ["y(0) = 1"], (0, end)) for end in ("inf", r"\infty", "∞", math.inf, sp.oo)),
        ("y' = y", ["y(0) = 1"], sp.Interval(-sp.oo, 0)),
        ("y' = y", ["y(inf) = 1"], None),
        ("y' = y", ["y'[-Infinity] == 1"], None),
        ("y' = y", {y(sp.oo): 1}, None),
        (r"y = 1 + \int_0^\infty e^{-s} y(s) ds", [], None),
        ("y = 1 + int(exp(s) y(s), s, -oo, t)", [], None),
        (sp.Eq(y(t), sp.Integral(y(s), (s, 0, sp.oo))), [], None),
    ],
)
def test_infinite_intervals(equation, conditions, interval):
    with pytest.raises(InputError, match="Infinite intervals are not supported"):
        Problem(equation, conditions, interval)
