"""Expected values are the paper's, or from an independent dense implementation at 40 digits."""

import pytest
import sympy as sp

from symbolic_hybrid import HybridWarning, Problem, convergence, load_problem, s, solve, t

EXAMPLE_1, EXAMPLE_2 = (load_problem(name).problem for name in ("example-1", "example-2"))


def assert_digits(value, expected):
    assert abs(value - sp.Rational(expected)) < sp.Rational(1, 10**29)


def test_example_1_on_one_block():
    with pytest.warns(HybridWarning, match="defect is large"):
        solution = solve(EXAMPLE_1, r=2, q=1)
    assert_digits(solution.coefficients[0], "1.73018296083981660008561423072")
    assert_digits(solution.coefficients[1], "0.851008208466413552387230101111")
    assert float(solution.error(sp.exp(t), 0)) == pytest.approx(0.120825, abs=5e-7)


def test_example_1_on_four_blocks():
    solution = solve(EXAMPLE_1, r=3, q=4)
    assert_digits(solution.coefficients[0], "1.13610267533515075085138588674")
    assert_digits(solution.coefficients[11], "0.0125081036690025329391502841206")


@pytest.mark.parametrize(
    ("order", "second", "last", "error_at_0"),
    [
        ("descending", "0.0312486817646410124246865561407", "0.0105429980112764825518472830973", 2.216893e-5),
        ("ascending", "0.0312507399100427389705593121526", "0.0105427251971255617360466996447", 2.010305e-5),
    ],
)
def test_example_2_in_both_orders(order, second, last, error_at_0):
    solution = solve(EXAMPLE_2, r=3, q=4, factor_order=order)
    assert_digits(solution.coefficients[1], second)
    assert_digits(solution.coefficients[11], last)
    assert float(solution.error("t^2", 0)) == pytest.approx(error_at_0, rel=1e-6)


def test_the_condition_chooses_the_other_true_solution():
    problem = Problem.fredholm(sp.exp(t - s), sp.exp(t + 1), 0, 1, [-sp.E / (sp.E - 1)])
    assert solve(problem, r=8, q=2).error(-sp.exp(t + 1) / (sp.E - 1)) < 1e-10


@pytest.mark.parametrize(("problem", "known"), [(EXAMPLE_1, "exp(t)"), (EXAMPLE_2, "t^2")])
def test_a_hundred_true_digits(problem, known):
    assert solve(problem, tol="1e-100").error(known) < 1e-100


@pytest.mark.filterwarnings("ignore::symbolic_hybrid.HybridWarning")
@pytest.mark.parametrize("r", [3, 4, 5])
@pytest.mark.parametrize(("m", "n"), [(0, 0), (1, 1), (1, 2)])
@pytest.mark.parametrize(("make", "upper"), [(Problem.fredholm, 1), (Problem.volterra, t)])
def test_convergence_has_order_r(make, upper, m, n, r):
    # With y = e^t every derivative is e^t, so the integrand is (1 + t - s) e^(2s).
    factor = sp.Rational(1, 4)
    forcing = sp.exp(t) + factor * sp.integrate((1 + t - s) * sp.exp(2 * s), (s, 0, upper))
    problem = make(1 + t - s, forcing, m, n, [1] * n, factor)
    coarse, fine = convergence(problem, [r], [16, 32], known=sp.exp(t), guess=sp.exp(t)).rows
    assert float(sp.log(coarse.error / fine.error, 2)) == pytest.approx(r, abs=0.3)
    assert fine.order == pytest.approx(r, abs=0.3)
