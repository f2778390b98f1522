"""Derivatives above the order of the equation."""

import mpmath
import pytest

from symbolic_hybrid import HybridWarning, InputError, Problem, solve

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("order", [2, 3, 6])
def test_each_is_that_of_the_closed_form(order):
    y = solve(Problem("y' = -2y", ["y(0) = 1"], (0, 3)), tol=1e-25)
    for t, slope in zip((0, 0.4, 3), y([0, 0.4, 3], derivative=order), strict=True):
        assert float(slope) == pytest.approx((-2) ** order * mpmath.exp(-2 * t), rel=1e-12)


def test_the_unknowns_of_a_system_may_differ_in_order():
    wave = solve(Problem(["u'' = -v", "v(t) = u"], ["u(0) = 0", "u'(0) = 1"]))
    assert {name: float(x) for name, x in wave(1, 2).items()} == pytest.approx(
        dict.fromkeys("uv", -mpmath.sin(1))
    )


def test_a_polynomial_runs_out_with_no_warning():
    y = solve(Problem("y = t^2"))
    assert [float(y(0.5, order)) for order in (1, 2, 3)] == pytest.approx([1, 2, 0], abs=1e-25)


@pytest.mark.parametrize(("equation", "point", "order"), [("y = exp(t)", 0.5, 30), ("y = sqrt(t)", 0, 1)])
def test_one_without_digits_brings_a_warning(equation, point, order):
    y = solve(Problem(equation), tol=1e-8)
    with pytest.warns(HybridWarning, match="right digit"):
        y(point, order)


@pytest.mark.parametrize(("equation", "given"), [("y' = cos(t)", ["y(0) = 1e12"]), ("y = 1e12 + sin(t)", [])])
def test_a_large_constant_does_not_hide_lost_digits(equation, given):
    y = solve(Problem(equation, given, (0, 3)), 14, 1)
    with pytest.warns(HybridWarning, match="right digit"):
        assert float(y(3, derivative=10)) != pytest.approx(-mpmath.sin(3), rel=1e-3)


def test_those_of_a_constant_vanish_with_no_warning():
    y = solve(Problem("y' = 0", ["y(0) = 1/3"]))
    assert [float(y(0.5, order)) for order in (2, 5)] == pytest.approx([0, 0], abs=1e-25)


def test_an_order_is_a_whole_number():
    with pytest.raises(InputError, match="whole number"):
        solve(Problem("y = t"), 2, 1)(0, 0.5)
