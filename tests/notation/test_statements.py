"""Equations and conditions."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp
from sympy import Derivative, Function, Integral, Rational, Subs, Symbol, cos, exp, pi, sin, sqrt

from symbolic_hybrid.notation import parse_statement

t, s, x, v, tau = sp.symbols("t s x v tau")
y, u, w = Function("y"), Function("u"), Function("w")
dy, d2y = Derivative(y(t), t), Derivative(y(t), (t, 2))
slope = Subs(dy, t, 0)


def sides(relations):
    return [(relation.lhs, relation.rhs) for relation in relations]


def rows(*groups):
    """Each group is the expected value and then its spellings."""
    return [pytest.param(text, expected, id=text) for expected, *texts in groups for text in texts]


# The left side of an equation whose right side is 1.
DERIVATIVES = rows(
    (dy, "y'", "y'(t)", "y(t)'", "y′", "y’", "ẏ", "y'[t]", "Dy", "dy/dt", "dy(t)/dt", "d/dt y", "diff(y)"),
    (dy, "diff(y, t)", "D[y[t], t]", "D(y)(t)", "y(t).diff(t)", "Derivative(y(t), t)", "y^' (t)"),
    (dy, r"\dot y", r"\dot{y}(t)", "y^{'}", r"y^\prime", "{y}'(t)", r"\frac{\mathrm{d}y}{\mathrm{d}t}"),
    (dy, r"\frac{d}{d t} y{\left(t \right)}"),
    (d2y, "y''", 'y"', "y″", "ÿ", "D2y", "y^(2)(t)", "y^{(2)}", "d^2y/dt^2", "d2y/dt2", "d²y/dt²"),
    (d2y, "diff(y, t, 2)", "diff(y, 2)", "diff(y(t), t, t)", "diff(y(t), t$2)", "D[y[t], {t, 2}]"),
    (d2y, "Derivative[2][y][t]", "(D@@2)(y)(t)", "D(D(y))(t)", "Derivative(y(t), (t, 2))"),
    (d2y, r"\frac{d^2 y}{dt^2}", r"y^{\prime\prime}", r"\ddot y"),
    (Derivative(y(t), (t, 4)), "y''''", "y^(4)(t)", "y⁽⁴⁾", "y^{iv}", "y^{(iv)}(t)"),
    (Derivative(y(x), x), "dy/dx", "y'(x)", "diff(y, x)", "D[y[x], x]", r"\frac{dy}{dx}(x)"),
    (x * Derivative(y(x), x), "xy'", "x dy/dx", "xdy/dx"),
    (2 * dy / t, "2/t y'", "2/t dy/dt", "2/t y'(t)"),
    (y(t) * dy, "yy'", "y y'", "y'y"),
    (dy**2, "y'^2", "(y')^2", "y'^2(t)", "y'(t)^2", "(dy/dt)^2"),
    (t * d2y + dy, "(t y')'", "d/dt(t dy/dt)", "diff(t*diff(y, t), t)"),
    (dy + y(t) ** 2, "y' + y^2", "y' + y^2(t)", "y' + y^{{2}}", "y' + y²", "y' + y^{2}{(t)}"),
    (dy + t * y(t), "y' + ty", "y' + y{t}"),
    (dy + y(t) * sp.Abs(t), "y' + y|t|"),
    (dy + y(t) * sin(t), "y' + ysint", "y' + sin t y"),
    (dy + y(t) * exp(t), "y' + ye^t", "y' + e^ty"),
    (dy + (1 - y(t)) * y(t), "y' + (1-y)y", "y' + y(t)(1 - y(t))", "y' + y*(1 - y)"),
)

INTEGRALS = rows(
    (Integral(y(s), (s, 0, t)), "int(y(s), s, 0, t)", "int(y, s, 0, t)", "Integral(y(s), (s, 0, t))"),
    (Integral(y(s), (s, 0, t)), "Integrate[y[s], {s, 0, t}]", "int(y(s), s = 0..t)", "int(y(s), s, [0 t])"),
    (Integral(y(s), (s, 0, t)), "int(y(s), s, [0, t])", "integral(@(s) y(s), 0, t)", "∫₀ᵗ y(s) ds"),
    (
        Integral(y(s), (s, 0, t)),
        r"\int_0^ty(s)ds",
        r"\int\limits^{t}_{0} y(s)\,\mathrm{d}s",
        "∫_0^t▒〖y(s)ds〗",
    ),
    (Integral(y(s), (s, 0, t)), r"\frac{d}{dt}\int_0^t (t-s) y(s) ds"),
    (Integral(y(s), (s, -1, t)), "int(y(s), s, [-1 t])", "int(y(s), s=-1..t)", r"\int_{-1}^t y(s) ds"),
    (Integral(y(tau), (tau, 0, t)), r"\int_0^t y(\tau) d\tau", "int(y(τ), τ, 0, t)"),
    (Integral(y(s) / (t + s), (s, 0, 1)), r"\int_0^1 \frac{y(s) ds}{t+s}"),
    (Integral(Derivative(y(s), s), (s, 0, t)), "int(y', s, 0, t)", r"\int_0^t \frac{dy}{ds} ds"),
    (Integral(x * t * (x + t) * u(t) ** 2, (t, 0, 1)), "int(xt(x+t)u^2(t), t, 0, 1)"),
    (Integral(x * t * u(t), (t, 0, 1)), r"\int_0^1 xtu(t)dt"),
    (t + Integral(y(s), (s, 0, 1)) / 2, r"t + \frac12\int_0^1 y(s) ds", r"\int_0^1 y(s) ds/2 + t"),
)

OUTSIDE_THE_CLASS = rows(
    (dy + sin(y(t)), "y' + sin y"),
    (dy + y(t - 1), "y' + y(t-1)"),
    (dy + sp.I * y(t), "y' + I y"),
    (Integral(y(s) / sqrt(t - s), (s, 0, t)), "int(y(s)/sqrt(t-s), s, 0, t)"),
    (Integral(y(s), (s, t, sqrt(t))), "int(y(s), s, t, sqrt(t))"),
    (
        Integral(y(s), (s, 0, v), (v, 0, t)),
        "int(int(y(s), s, 0, v), v, 0, t)",
        r"\int_0^t\int_0^v y(s) ds dv",
    ),
    (dy + Symbol("k") * y(t), "y' + k y"),
)


@pytest.mark.parametrize(("text", "expected"), DERIVATIVES + INTEGRALS + OUTSIDE_THE_CLASS)
def test_left_side(text, expected):
    assert sides(parse_statement([text + " = 1"]).equations) == [(expected, 1)]


CONDITIONS = rows(
    ([(slope, 1)], "y'(0)=1", "Dy(0)==1", "y'[0] == 1", "D(y)(0) = 1", "dy/dt(0) = 1", "y^(1)(0) = 1"),
    ([(slope, 1)], "subs(diff(y,t),t,0) == 1", "y(t).diff(t).subs(t, 0) = 1", "Derivative[1][y][0] == 1"),
    ([(slope, 1)], "Eq(Subs(Derivative(y(t), t), t, 0), 1)", "cond = Dy(0) == 1;"),
    ([(Subs(dy, t, pi / 2), 1)], "y'(pi/2) = 1"),
    ([(y(0), y(1))], "y(0)=y(1)", "y (0) = y (1)"),
    ([(y(0), 0), (slope, 0)], "y(0) = y'(0) = 0", "y(0) = 0, y'(0) = 0", "y(0) = 0 and y'(0) = 0"),
    ([(y(0), 0), (slope, 0)], "{y[0] == 0, y'[0] == 0}", "[y(0) == 0, Dy(0) == 0]", r"y(0)=0 \quad y'(0)=0"),
    ([(y(Rational(1, 2)) + 2 * slope, 1)], "y(0.5) + 2y'(0) = 1"),
    ([(Integral(y(s), (s, 0, 2)), 5)], "int(y(s),s,0,2)=5"),
)


@pytest.mark.parametrize(("text", "expected"), CONDITIONS)
def test_condition(text, expected):
    assert sides(parse_statement(["y'' = y"], [text]).conditions) == expected
    assert sides(parse_statement([], [text], variable="t", unknowns=["y"]).conditions) == expected


@pytest.mark.parametrize(
    "texts",
    [
        ["u' = uw", "w' = -u", "u(0) = 1"],
        ["u' = u w; w' = -u; u(0) = 1"],
        ["u' = u*w\nw' = -u\nu(0) = 1"],
        ["{u'[t] == u[t] w[t], w'[t] == -u[t], u[0] == 1}"],
        ["eqns = [diff(u,t) == u*w, diff(w,t) == -u, u(0) == 1];"],
        [r"\begin{aligned} u' &= u w, \\ w' &= -u, & u(0) &= 1. \end{aligned}"],
        [r"\begin{cases} \dot u = uw \\ \dot w = -u \\ u(0) = 1 \end{cases}"],
    ],
)
def test_system(texts):
    statement = parse_statement(texts)
    assert sides(statement.equations) == [(Derivative(u(t), t), u(t) * w(t)), (Derivative(w(t), t), -u(t))]
    assert sides(statement.conditions) == [(u(0), 1)]
    assert statement.unknowns == ("u", "w")


@pytest.mark.parametrize(
    ("texts", "variable", "unknowns"),
    [
        (["y' = y"], "t", ("y",)),
        (["y' = xy"], "x", ("y",)),
        (["x'' + x = 0"], "t", ("x",)),
        (["f'(z) = z f"], "z", ("f",)),
        (["φ(x) = 1 + φ'(x)"], "x", ("phi",)),
        (["gamma'(t) = gamma(t)"], "t", ("gamma",)),
        (["N' = N", "E' = N E"], "t", ("N", "E")),
        (["y1' = y1y2", "y2' = 2y1"], "t", ("y1", "y2")),
        (["y₁′ = y₂", "y'_2 = -y_{1}"], "t", ("y_1", "y_2")),
        (["yy' = yy", "yy(0) = 1"], "t", ("yy",)),
    ],
)
def test_names_find_their_roles(texts, variable, unknowns):
    statement = parse_statement(texts)
    assert (statement.variable, statement.unknowns) == (Symbol(variable), unknowns)


def test_capitals_in_an_epidemic_and_a_circuit_are_not_constants():
    well, ill = Function("S")(t), Function("I")(t)
    epidemic = parse_statement(["S' = -βSI", "I' = βSI - γI"], parameters={"beta": 3, "gamma": 2})
    assert [equation.rhs for equation in epidemic.equations] == [-3 * well * ill, 3 * well * ill - 2 * ill]
    assert parse_statement(["I' + I = E"]).equations[0].rhs == Symbol("E")


def test_parameters_give_orders_and_factors():
    statement = parse_statement(["y^(n)(t) = ay + λ(t + 1)"], parameters={"n": 2, "a": 3, "lambda": 5})
    assert sides(statement.equations) == [(d2y, 3 * y(t) + 5 * t + 5)]


def test_a_long_equation_with_several_kinds_of_term():
    text = "y''(t)/25 + t*int(cos(pi*(t-s))*y(s)^3, s, -1, 1)/5 = 7/6 - int((t-s)^2/2*y(s), s, 0, t)"
    left = d2y / 25 + t * Integral(cos(pi * (t - s)) * y(s) ** 3, (s, -1, 1)) / 5
    right = Rational(7, 6) - Integral((t - s) ** 2 * y(s) / 2, (s, 0, t))
    assert sides(parse_statement([text]).equations) == [(left, right)]


PRODUCT = y(s) * Derivative(y(s), s)
EXAMPLES = [
    (
        r"y(t)+ \int_0^1 e^{t-s} y(s) y^{'}(s) ds =e^{t+1},\\ \\",
        (y(t) + Integral(exp(t - s) * PRODUCT, (s, 0, 1)), exp(t + 1)),
        1,
    ),
    (
        r"y(t)+ \int_0^t \sin(t-s) y(s) y^{'}(s) ds = 2 t^3 + t^2 -12 t + 12 \sin(t),\\ \\",
        (y(t) + Integral(sin(t - s) * PRODUCT, (s, 0, t)), 2 * t**3 + t**2 - 12 * t + 12 * sin(t)),
        0,
    ),
]


@pytest.mark.parametrize(("line", "equation", "start"), EXAMPLES)
def test_the_examples_as_the_paper_typesets_them(line, equation, start):
    condition = f"y(0)={start}."
    opening = [r"\begin{eqnarray}\label{ex}", r"\left \{", r"\begin{array}{l} "]
    whole = "\n".join([*opening, line, condition, r"\end{array}", r"\right.", r"\end{eqnarray}"])
    for statement in (parse_statement([line], [condition]), parse_statement([whole])):
        assert sides(statement.equations) == [equation]
        assert sides(statement.conditions) == [(y(0), start)]


def test_threads_do_not_share_state():
    with ThreadPoolExecutor(4) as pool:
        statements = list(pool.map(lambda n: parse_statement([f"y' = {n}y"]), range(20)))
    assert [statement.equations[0].rhs for statement in statements] == [n * y(t) for n in range(20)]


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("N' = 2 N (1 - N/3)", "N' = 2*N*(1 - N/3)"),
        ("y'' = y' (1 - y^2) - y", "y'' = y'*(1 - y^2) - y"),
        ("y' (t) = y (t - y(t))", "y'(t) = y(t - y(t))"),
        (r"u(x) = {\rm e}^x + \int_0^x u(t) {\rm d}t", "u(x) = exp(x) + int(u(t), t, 0, x)"),
        (r"\frac{{\rm d}u}{{\mathrm{d}}x} = \int_0^x u(t)\,{\mathrm d}t", "u'(x) = int(u(t), t, 0, x)"),
        (r"\frac{\rm d}{{\rm d}x} u(x) = \frac{\mathrm{e}}{2}", "u'(x) = e/2"),
        (r"\frac{\mathrm{d}}{\mathrm{d}x} u(x) = \sqrt{\mathrm{e}}x", "u'(x) = sqrt(e)*x"),
        ("y(t) == vpaintegral(y(s), s, [0 t])", "y(t) = int(y(s), s, 0, t)"),
    ],
)
def test_spaces_and_upright_letters(typed, plain):
    assert parse_statement([typed]) == parse_statement([plain])
