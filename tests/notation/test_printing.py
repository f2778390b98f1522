"""Printed expressions read as typed ones, and parse back."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic_hybrid.errors import InputError
from symbolic_hybrid.notation import format_expression, parse_expression, parse_statement

t, s = sp.symbols("t s")
y = sp.Function("y")


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (sp.Eq(y(t).diff(t, 2), t**2), "y''(t) = t^2"),
        (y(t).diff(t, 4), "y^(4)(t)"),
        (sp.Subs(y(t).diff(t), t, 0), "y'(0)"),
        (sp.Integral(y(s) ** 2, (s, 0, t)), "int(y(s)^2, s, 0, t)"),
        (3 * sp.E + 9, "3*e + 9"),
        (1 / sp.sqrt(t), "1/sqrt(t)"),
        ((t**s) ** t, "(t^s)^t"),
        (sp.Abs(t), "abs(t)"),
        (sp.Piecewise((1, t < 0), (t, True)), "piecewise((1, t < 0), (t, True))"),
    ],
)
def test_printed_form(expression, text):
    assert format_expression(expression) == text


@pytest.mark.parametrize(
    "text",
    [
        "e - 1",
        "9 - 3*e",
        "e - 2 + 1/e",
        "4*e^(1/4) - 4",
        "12*(e - 3)*(e^2 - 8*e + 13)*c^2 + e*c - e^2",
        "(e*sqrt(48*e^3 - 1871) - e)/(24*pi*(e^2 + 1))",
        "sqrt(2)*pi*a*t^2/3",
        "2*t^3 + t^2 - 12*t + 12*sin(t)",
        "t^2 - 2*t*s + s^2",
        "a*t + b",
        "c_2 + c_10",
        "t*(1 - t)*exp(-t)",
        "exp(t - s)",
        "exp(s - t)",
        "sin(t - s)",
        "sin(s - t)",
        "sin(t - s)^2",
        "1/sin(t - s)",
        "sin(t - s)*sinh(t - s)",
        "cos(t - s)",
        "sin(t)*cos(s)",
        "abs(t - s)",
        "t^(1/e)",
        "y(t) + int(exp(t - s)*y(s)*y'(s), s, 0, 1) = exp(t + 1)",
        "y(t) + int(sin(t - s)*y(s)*y'(s), s, 0, t) = t",
        "u''(x) + x*u'(x) - u(x) = 1 - 2*int(sin(x - t)*u(t), t, 0, x)",
        "y'(z) = -z + int((z - w)*y(w)^2*y''(w), w, 0, z)",
        "-y''(t) + y(t) = t*y(t)*(1 - y(t))",
        "y'(t) = y(0) - y(1) + t",
    ],
)
def test_a_formula_is_printed_as_a_mathematician_typed_it(text):
    value = parse_statement([text]).equations[0] if "=" in text else parse_expression(text)
    assert format_expression(value) == text


def expressions(*leaves):
    numbers = st.builds(sp.Rational, st.integers(-9, 9).filter(bool), st.integers(1, 4))
    functions = st.sampled_from([sp.sin, sp.cos, sp.exp, sp.atan])
    exponents = st.sampled_from([2, 3, -1, -2, sp.Rational(1, 2), sp.Rational(-2, 3), t, -s])
    conditions = st.sampled_from([t < s, t >= 0, (t > 0) & (s <= 1), (t < 0) | (s > 1)])

    def larger(part):
        return st.one_of(
            st.builds(lambda a, b: a + b, part, part),
            st.builds(lambda a, b: a - b, part, part),
            st.builds(lambda a, b: a * b, part, part),
            st.builds(lambda a, b: a / (2 + b**2), part, part),
            st.builds(lambda a, n: (1 + a**2) ** n, part, exponents),
            st.builds(lambda f, a: f(a / (1 + t**2)), functions, part),
            st.builds(lambda a, c, b: sp.Piecewise((a, c), (b, True)), part, conditions, part),
        )

    return st.recursive(
        numbers | st.sampled_from([t, s, abs(t - s), sp.sin(t - s), sp.pi, sp.E, 1 / sp.E, *leaves]),
        larger,
        max_leaves=6,
    )


def assert_same_value(found, expected, values):
    """By value, since SymPy may multiply out 2*(a + b) on one side only."""
    point = {t: sp.Rational(3, 7), s: sp.Rational(5, 11), **values}
    a, b = (side.xreplace(point).evalf(30) for side in (found, expected))
    assert abs(a - b) <= 1e-20 * (1 + abs(b))


@settings(max_examples=120)
@given(expressions())
def test_expressions_parse_back(expression):
    assert_same_value(parse_expression(format_expression(expression)), expression, {})


UNKNOWN_PARTS = [
    y(t),
    y(1),
    y(t).diff(t),
    y(t).diff(t, 5),
    sp.Subs(y(t).diff(t, 2), t, sp.Rational(1, 2)),
    sp.Integral(sp.exp(t - s) * y(s).diff(s), (s, 0, t)),
]


@settings(max_examples=80)
@given(st.sampled_from(UNKNOWN_PARTS), expressions(*UNKNOWN_PARTS))
def test_equations_parse_back(part, expression):
    right = part * expression
    (equation,) = parse_statement(
        [format_expression(sp.Eq(y(t).diff(t, 6), right, evaluate=False))]
    ).equations
    assert equation.lhs == y(t).diff(t, 6)
    values = {part: sp.Rational(1, n) for n, part in enumerate(UNKNOWN_PARTS, start=2)}
    assert_same_value(equation.rhs, right, values)


PIECES = (
    r"y t s e 2 0 .5 1e3 + - * / ^ ( ) ( ) [ ] { } | ' , = < & _ ! . .. @ $ sin int diff D d dy dt ds "
    r"\frac \int \sqrt \dot \left \right. \\ \begin{cases} \end{cases} piecewise ² ∫ π"
)


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*PIECES.split(), " ", "\n"]), max_size=10).map("".join))
@pytest.mark.filterwarnings("ignore:.*taken for a module")
def test_any_text_is_read_or_refused_with_a_reason(text):
    try:
        statement = parse_statement(["y' = " + text])
    except InputError as refusal:
        assert refusal.__cause__ is None
    else:
        assert statement.equations[0].lhs.has(sp.Derivative)
