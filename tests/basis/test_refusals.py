import pytest
import sympy as sp
from sympy import Rational, exp, expand, log, sin, sqrt

from symbolic_hybrid import HybridBasis, InputError, s, t
from symbolic_hybrid.analysis.singularities import check_function
from symbolic_hybrid.analysis.variables import T
from symbolic_hybrid.basis.catalogue import named_matrix
from symbolic_hybrid.limits import MAX_DIGITS, MAX_Q, MAX_R

lam, c, thin = sp.Symbol("lambda"), Rational(3, 10), Rational(1, 10**12)
BASIS = HybridBasis(2, 2)


@pytest.mark.parametrize("digits", [None, 15])
@pytest.mark.parametrize(
    ("f", "cause"),
    [
        (1 / t, "singular at t = 0"),
        (exp(lam * t) / t, "singular at t = 0"),
        (1 / sqrt(1 - t), "singular at t = 1"),
        (sp.tan(2 * t), "singular at t = 0.785"),
        (1 / expand((t - c) ** 2), "singular at t = 0.3"),
        (1 / (1 - sin(5 * t)), "singular at t = 0.314"),
        (sp.gamma(t - Rational(13, 10)), "singular at t = 0.3"),
        (sqrt(t - 2), "complex"),
        (10**5000 * t + log(t - c), "complex"),
        (sqrt((t - c) ** 2 - thin), "complex"),
        (sp.I * t, "complex"),
        (sp.LambertW(-1) * t, "complex"),
        (sp.cbrt(-8) * exp(lam * t), "complex"),
        (sp.oo * t, "not finite"),
        (sp.DiracDelta(t - c), "not supported"),
        (sp.Mod(t, c), "not supported"),
        (sp.sign(sp.tan(3 * t)), "changes sign"),
        (abs(sp.cos(t) - t), "changes sign"),
        (sp.floor(10**6 * t), "cannot be listed"),
        (sp.Piecewise((t, t < c)), "no value from 3/10 to 1"),
        (t > 1, "Expected a number or a formula"),
        (sp.Lambda(t, t), "Expected a number or a formula"),
        (sp.eye(2), "not a finite real number"),
        (None, "not a finite real number"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_functions_without_a_projection(f, cause, digits):
    with pytest.raises(InputError, match=cause):
        BASIS.project(f, digits=digits)


@pytest.mark.parametrize(
    ("f", "cause"),
    [
        (lam * t, "lambda has no value"),
        (sp.Function("g")(t), "g is not defined"),
        (sin(10**9 * t**2), "varies too fast"),
        (sin(exp(exp(exp(5)))) * t, "cannot be found"),
    ],
    ids=str,
)
def test_functions_without_digits(f, cause):
    with pytest.raises(InputError, match=cause):
        HybridBasis(1, 1).project(f, digits=5)


@pytest.mark.parametrize(
    ("kernel", "cause"),
    [
        (1 / (t - s), "singular at s = t"),
        (log(abs(t - s)), "singular at s = t"),
        (sqrt(abs(t - s)), "singular at s = t"),
        (1 / expand((t - s - c) ** 2), "singular"),
        (1 / expand((t - c) ** 2 + (s - 2 * c) ** 2), "singular at t = 0.3, s = 0.6"),
        (sqrt(t - s), "complex|singular"),
        (abs(t + s - 1), "breaks along"),
        (sp.sign(t - s - thin**3), "breaks along"),
        (sp.sign(expand((t - s - c) ** 2) - thin), "breaks along"),
        (sp.atan(1 / (t + s - Rational(1, 10**4))), "kink or jump"),
        (sqrt(expand((t - Rational(1, 10**5)) ** 2)) / (2 + t * s), "kink or jump"),
        (sp.floor(t + s), "off the diagonal"),
        (1 + exp(-(10**10) * (t * s - c) ** 2), "varies too fast"),
    ],
    ids=str,
)
def test_kernels_without_a_projection(kernel, cause):
    with pytest.raises(InputError, match=cause):
        BASIS.project_kernel(kernel, digits=10)


def test_integrable_is_less_to_ask_than_square_integrable():
    ends = sp.S.Zero, sp.S.One
    assert check_function(1 / sqrt(T), *ends, square=False) is None
    with pytest.raises(InputError, match="singular"):
        check_function(1 / T, *ends, square=False)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: HybridBasis(0, 1), "at least 1"),
        (lambda: HybridBasis(2.0, 1), "whole number"),
        (lambda: HybridBasis(MAX_R + 1, 1), "limit"),
        (lambda: HybridBasis(MAX_R, MAX_Q), "limit"),
        (lambda: HybridBasis(2, MAX_Q).integration_matrix(), "limit"),
        (lambda: HybridBasis(2, 2, (1, 1)), "empty"),
        (lambda: HybridBasis(2, 2, (sp.Symbol("T", positive=True), 0)), "empty"),
        (lambda: HybridBasis(2, 2, (0, sp.oo)), "not finite"),
        (lambda: HybridBasis(2, 2, (sp.I, 1 + sp.I)), "complex"),
        (lambda: HybridBasis(2, 2, {0: 5, 1: 7}), "pair"),
        (lambda: BASIS.project(t, digits=MAX_DIGITS + 1), "limit"),
        (lambda: BASIS.project_kernel(t, variables=5), "two variables"),
        (lambda: BASIS.project_kernel(t, variables=(t, s, t)), "two variables"),
        (lambda: BASIS.expand([1, 2, 3]), "4 entries"),
        (lambda: BASIS.product_matrix(sp.eye(2)), "4 entries"),
        (lambda: BASIS.quadratic_form(sp.ones(4, 3)), "4 x 4"),
        (lambda: BASIS.derivative([1] * 4, 2, [1]), "2 initial values"),
        (lambda: BASIS.derivative([1] * 4, 1, {0: 1}), "1 initial values"),
        (lambda: named_matrix("Ctlide", BASIS), "Did you mean C-tilde"),
        (lambda: named_matrix("F", BASIS), "--of"),
        (lambda: named_matrix("P", BASIS, "t"), "Leave out"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize(
    ("f", "mean"),
    [
        (exp(10**6 * t), (exp(10**6) - 1) / 10**6),
        (sin(10**9 * t), (1 - sp.cos(10**9)) / 10**9),
        ((1 + t) ** 1000, Rational(2**1001 - 1, 1001)),
    ],
    ids=["growth", "oscillation", "power"],
)
def test_huge_data_is_no_reason_to_refuse(f, mean):
    basis = HybridBasis(1, 1)
    assert expand(basis.project(f)[0] - mean) == 0
    assert abs(basis.project(f, digits=15)[0] / mean.evalf(30) - 1) < 1e-15
