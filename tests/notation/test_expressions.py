"""Known functions and numbers, as `--of`, a guess or a matrix entry gives them."""

import pytest
import sympy as sp
from sympy import Abs, E, Heaviside, Integral, Piecewise, Rational, Symbol, cos, exp, log, pi, sin, sqrt

from symbolic_hybrid.notation import parse_expression

t, s, x, v, a = sp.symbols("t s x v a")
half = Rational(1, 2)
step = Piecewise((1, t < half), (0, True))


def rows(*groups):
    """Each group is the expected value and then its spellings."""
    return [pytest.param(text, expected, id=text) for expected, *texts in groups for text in texts]


NUMBERS = rows(
    (Rational(1, 10), "0.1", ".1", "1e-1", "1.0E-01", "1.*^-1", "0.1`20", "1.00D-01", "1/10", "1e−1"),
    (Rational(1, 3), "1/3", "Rational(1, 3)", "sym(1)/3", "⅓", r"\frac13", r"\tfrac{1}{3}"),
    (Rational(1, 500), "2e-3", "2E-3"),
    (-3 * 10**9, "-3e9", "-3e+09", "-3.0e+9", "-3*^9"),
    (9 - 3 * E, "-3e + 9", "-3*e+9", "9-3e", "9 - 3 E", "9 - 3*exp(1)"),
    (E - 1, "e-1", "E - 1", "exp(1)-1", "Exp[1] - 1", r"\mathrm{e}-1", "ⅇ − 1"),
    (E + 1 / E - 2, r"e+ \frac 1e - 2"),
    (3 * E + 9 / E - 12, r"3 (e+ \frac 3e -4)"),
    (2 * pi, "2pi", "2 Pi", "2π", r"2\pi", r"2\[Pi]", "2*np.pi"),
    (512, "2^3^2", "2**3**2"),
    (-2, "cbrt(-8)", r"\sqrt[3]{-8}", "nthroot(-8, 3)", "Surd[-8, 3]", "CubeRoot[-8]"),
    (2 * sp.I, "2i", "2 I"),
    (120, "5!", "Gamma[6]", "factorial(5)"),
)

PRODUCTS_AND_POWERS = rows(
    (2 * t, "2t", "2 t", "2*t", "2.*t", "2·t", "2×t", r"2\cdot t", r"2\,t", "2(t)", "t*2;", "$2t$"),
    (t * s, "ts", "st", "t s", "t.*s", "𝑡𝑠", r"\[ t~s \;\]"),
    (x * t * (x + t), "xt(x+t)", "x t [x + t]", r"xt\left(x+t\right)"),
    (t**2, "t^2", "t**2", "t.^2", "t²", "t^{2}", "Power[t, 2]", "pow(t, 2)", "{t}^{2}"),
    (1 / t, "t^-1", "t⁻¹", "1./t", "t^{-1}", r"\frac1t"),
    (-(t**2), "-t^2", "−t²"),
    (t / 2, "1/2 t", "1/2*t", "t^1/2", "½t", r"\frac12t"),
    (2 * t / s, "t/s*2"),
    (t / (2 * s), "t/s/2"),
    (t**23, "t^23"),
    (2**t, "2.^t", "2.**t"),
    (exp(t - s), "exp(t-s)", "e^(t-s)", "E^(t - s)", "Exp[t - s]", "e^{t-s}", "e^-(s-t)", "𝑒^(𝑡−𝑠)", "eᵗ⁻ˢ"),
    (exp(t - s), "{{e}^{t-s}}", r"\exp\left(t-s\right)", "sympy.exp(t - s)"),
    (exp(-(t**2)), "e^-t^2"),
    (2 * exp(t), "2exp(t)", "2e^t", "2 E^t"),
    (x * exp(x), "xe^x"),
    (exp(t) * sin(t), "e^t sin t", "e^tsin(t)", "Exp[t]Sin[t]"),
    (sqrt(t), "sqrt(t)", "√t", r"\sqrt{t}", r"\sqrt t", "t^0.5", r"t^\frac12"),
    (s + t, "t +\ns", "t\n+ s", "t ...\n+ s"),
)

FUNCTIONS = rows(
    (sin(t), "sin t", "sint", "Sin[t]", r"\sin t", r"\sin{\left(t \right)}", "𝑠𝑖𝑛(𝑡)", "sin\u2061(t)"),
    (sin(2 * t), "sin 2t", "sin2t"),
    (sin(pi * t), "sin pi t", r"\sin\pi t", "sin πt"),
    (sin(t) + 1, "sin t + 1"),
    (sin(t) * cos(t), "sin t cos t", "sintcost"),
    (t * sin(t), "tsint", "sin(t)t"),
    (x * sin(x), "xsinx"),
    (sin(t) / t, "sin t/t", "sin(t)./t"),
    (sin(t**2), "sin t^2"),
    (sin(t) ** 2, "sin^2 t", "sin^2(t)", "sin(t)^2", "sin²t", "Sin[t]^2"),
    (sp.sinh(t), "sinht"),
    (sp.asin(t), "asin(t)", "arcsin t", "ArcSin[t]", "sin^-1(t)", r"\sin^{-1} t"),
    (log(t), "ln t", "log(t)", "Log[t]"),
    (log(t) / log(2), "log2(t)", "log(t, 2)", "Log[2, t]", r"\log_2 t"),
    (log(t + 1) / log(2), "log[2](1+t)", r"\log[2]{1+t}", "log_2(1+t)", "log₂(1+t)"),
    (log(2) * (t + 1), "log(2)(1+t)", "Log[2](1+t)", "Log[2] (1+t)"),
    (sqrt(3) * (t + 1), "Sqrt[3](1+t)", "sqrt(3)(1+t)", r"\sqrt{3}(1+t)"),
    (sqrt(t) * (t + 1), "sqrt[t](1+t)"),
    (E * (t + 1), "e*(t+1)", "e (t+1)", "E (1 + t)", r"e\left(t+1\right)"),
    (E * (E - 1), "e(e-1)"),
    (Abs(t - s), "|t-s|", "abs(t-s)", "Abs[t-s]", r"\left|t-s\right|", r"\lvert t-s\rvert"),
    (Abs(Abs(t) - 1), "||t|-1|"),
    (Abs(t) * Abs(s), "|t||s|"),
    (exp(t), "|e^t|"),
    (log(Abs(t)), "ln|t|", r"\ln\left|t\right|"),
    (sin(sp.floor(t)), r"\sin\lfloor t\rfloor"),
    (sp.Min(t, s), "min(t, s)", "Min[t, s]", r"\min\{t,s\}"),
    (sp.gamma(t), "gamma(t)", "Γ(t)"),
    (sp.besselj(0, t), "besselj(0, t)", "BesselJ[0, t]"),
    (-sin(t), "diff(cos(t), t)", "cos(t).diff(t)", "D[Cos[t], t]"),
    (Integral(s, (s, 0, t)), "int(s, s, 0, t)", r"\int_0^t s\,ds", r"\int_0^t{s ds}"),
    (Integral(1 / (1 + s), (s, 0, 1)), r"\int_0^1\frac{ds}{1+s}"),
    (
        Integral(t * v, (s, 0, v), (v, 0, 2)),
        "Integral(t*v, (s,0,v), (v,0,2))",
        "Integrate[t v, {v,0,2}, {s,0,v}]",
    ),
)

PIECES = rows(
    (Heaviside(t - half), "heaviside(t - 1/2)", "Heaviside(t - 0.5)", "HeavisideTheta[t - 1/2]"),
    (Heaviside(t, 1), "UnitStep[t]", "Heaviside(t, 1)"),
    (Heaviside(t) * Heaviside(1 - t), "HeavisideTheta[t, 1 - t]"),
    (Heaviside(t, 1) * Heaviside(1 - t, 1), "UnitStep[t, 1 - t]"),
    (
        step,
        "Piecewise((1, t < 1/2), (0, True))",
        "piecewise(t < 1/2, 1, 0)",
        "piecewise(t<1/2, 1, t>=1/2, 0)",
    ),
    (step, "Piecewise[{{1, t < 1/2}}]", "If[t < 1/2, 1, 0]", "Boole[t < 1/2]", "(t < 0.5)"),
    (step, r"\begin{cases} 1 & t<1/2 \\ 0 & \text{otherwise} \end{cases}"),
    (step, r"\left\{\begin{array}{ll} 1, & \text{if } t<1/2,\\ 0, & t\geq 1/2.\end{array}\right."),
    (t * step, "t.*(t < 0.5)"),
    (Piecewise((1, t < half)), "piecewise(t < 1/2, 1)"),
    (Piecewise((1, (t > 0) & (t < 1)), (0, True)), "(0 < t < 1)", "(t > 0 & t < 1)", "Boole[t > 0 && t < 1]"),
    (
        Piecewise((1, (t < 0) | (t > 1)), (0, True)),
        "(t < 0 || t > 1)",
        "Piecewise((1, (t<0)|(t>1)), (0, True))",
    ),
    (Piecewise((t * (1 - s), t < s), (s * (1 - t), True)), "piecewise(t < s, t(1-s), s(1-t))"),
)

FREE_NAMES = rows(
    *((Symbol(name) * t, f"{name} t") for name in ("N", "S", "O", "Q", "D", "beta", "gamma", "lambda", "i")),
    (Symbol("omega") * t, "ωt", r"\omega t", r"\[Omega] t"),
    (Symbol("c_1") * t, "c_1t", "c_{1} t", "c₁t"),
    (Symbol("omega0") ** 2 * t, "ω0^2 t", r"\omega0^2 t", r"\[Omega]0^2 t", "𝜔0²t", "omega0^2 t"),
    (Symbol("a12") ** 2, "𝑎12^2", r"\mathrm{a}12^2"),
    (Symbol("omega") / 2, r"\frac\omega2"),
    (pi * 2**t, "π2^t"),
    (Symbol("test"), "test"),
    (Symbol("at"), "at"),
    (Symbol("E") * exp(t), "E e^t", r"E \exp(t)"),
)


@pytest.mark.parametrize(
    ("text", "expected"), NUMBERS + PRODUCTS_AND_POWERS + FUNCTIONS + PIECES + FREE_NAMES
)
def test_reads(text, expected):
    assert parse_expression(text) == expected


@pytest.mark.parametrize(
    ("text", "parameters", "expected"),
    [
        ("sin(at)", {"a": 3}, sin(3 * t)),
        ("a(t + 1)", {"a": 3}, 3 * t + 3),
        ("gamma(1 - t)", {"gamma": 3}, 3 - 3 * t),
        (r"\lambda t", {"λ": half}, t / 2),
        ("ж0^2 t", {"ж0": 3}, 9 * t),
        ("e(1 - t)", {"e": 3}, 3 - 3 * t),
        ("E I t", {"E": 2, "I": 3}, 6 * t),
        ("at", {"a": a}, a * t),
        ("int(s, s, 0, s)", {"s": 2}, Integral(s, (s, 0, 2))),
    ],
)
def test_parameters_take_their_values(text, parameters, expected):
    assert parse_expression(text, parameters=parameters) == expected


def test_variables_tell_how_a_word_splits():
    assert parse_expression("xv", variables=("x", "v")) == x * v
    assert parse_expression("xv") == Symbol("xv")
