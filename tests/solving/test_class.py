"""Each kind of equation in the class, against a closed form, with r and q left to the solver."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic_hybrid import Problem, s, solve, t

CASES = {
    "ODE": ("y'' + y = 0", ["y(0) = 0", "y'(0) = 1"], (0, "2pi"), "sin(t)"),
    "variable coefficient": ("(1 + t^2) y' + 2t y = 0", ["y(0) = 1"], None, "1/(1 + t^2)"),
    "regular singular point": ("t y'' + 2y' + t y = 0", ["y(0) = 1", "y'(0) = 0"], None, "sin(t)/t"),
    "Riccati": ("y' = 1 + y^2", ["y(0) = 0"], None, "tan(t)"),
    "large solution": ("y' = 100y", ["y(0) = 1"], None, "exp(100t)"),
    "hidden growth": ("y' = y - 1", ["y(0) = 1 + 1e-25"], (0, 70), "1 + 1e-25 exp(t)"),
    "growth to the left": ("y = 1 + 40 int(y(s), s, t, 1)", [], None, "exp(40(1 - t))"),
    "crossing branches": ("y + int(y'^2, s, 0, t) = t/2 - sin(2t)/4 + cos(t)", ["y(0) = 1"], None, "cos(t)"),
    "stiff": ("y' = -1000(y - cos(t)) - sin(t)", ["y(0) = 1"], None, "cos(t)"),
    "layer": ("y'' = 2500y", ["y(0) = 1", "y(1) = 0"], None, "sinh(50(1 - t))/sinh(50)"),
    "second kind": ("u(x) = x + int((v - x) u(v), v, 0, x)", [], (0, 3), "sin(x)"),
    "first kind": ("int(cos(t - s) y(s), s, 0, t) = t", [], None, "1 + t^2/2"),
    "introduction": (
        "y''' + t y + int(t s y(s), s, 0, 1) = (1 + t) e^t + t",
        ["y(0) = 1", "y'(0) = 1", "y''(0) = 1"],
        None,
        "e^t",
    ),
    "both kinds": ("y = 2 - e + int(y(s), s, 0, t) + int(y(s), s, 0, 1)", [], None, "e^t"),
    "up to the right end": ("y = 1 + int(y(s), s, t, 1)", [], None, "exp(1 - t)"),
    "part of the interval": ("y = t + int(y(s), s, 0, 1/2)", [], (0, 1), "t + 1/4"),
    "unknown times integral": ("y int(y(s), s, 0, 1) = 2t", [], None, "2t"),
    "shifted interval": ("t y' = 1", ["y(1) = 0"], (1, "e"), "log(t)"),
    "condition at the right": ("y' = y^2", ["y(1) = 1"], None, "1/(2 - t)"),
    "boundary values": ("y'' = 2y^3", ["y(0) = 1", "y(1) = 1/2"], None, "1/(1 + t)"),
    "Robin": ("y'' = y", ["y(0) + y'(0) = 2", "y'(1) = e"], None, "e^t"),
    "interior point": ("y' = -y", ["y(1/3) = 1"], None, "exp(1/3 - t)"),
    "periodic": ("y' + y = cos(t)", ["y(0) = y(2pi)"], None, "(sin(t) + cos(t))/2"),
    "integral condition": ("y' = y", ["int(y(s), s, 0, 1) = e - 1"], None, "e^t"),
    "kink": ("y = t - int(min(t, s) y(s), s, 0, 1)", [], None, "sinh(t)/cosh(1)"),
    "jump": ("y = 1 + int(heaviside(t - s) y(s), s, 0, 1)", [], None, "e^t"),
    "break in the data": ("y' = |t - 1/3|", ["y(0) = -1/18"], None, "(t - 1/3) |t - 1/3|/2"),
    "removable singularity": ("y' = sin(t)/t", ["y(0) = 0"], None, "Si(t)"),
    "inseparable": ("y = 1 + (1 - exp(t^2))/t + int(exp(t s) y(s), s, 0, t)", [], None, "1"),
    "system": (
        ["u' = int(v(s), s, 0, t) + 1", "v' = u v/e^t"],
        ["u(0) = 1", "v(0) = 1"],
        None,
        ["e^t", "e^t"],
    ),
}


@pytest.mark.filterwarnings("ignore:.*solutions? w.* seen")
@pytest.mark.parametrize(("equation", "conditions", "interval", "known"), CASES.values(), ids=CASES)
def test_the_tolerance_is_met_and_the_estimate_holds(equation, conditions, interval, known):
    guess = known if "y int" in equation else None  # -2t solves it too
    solution = solve(Problem(equation, conditions, interval), tol=1e-20, guess=guess)
    error = solution.error(known)
    error = max(error.values()) if isinstance(error, dict) else error
    assert error / 10 <= solution.error_estimate <= 1e-20
    assert error < 1e-20


def test_a_sharp_kernel_is_not_taken_for_a_contradiction():
    # Differentiating gives y'' + 201 y' + 199 y = 0, with y'(0) = -1.
    slow, fast = sorted(sp.solve(s**2 + 201 * s + 199), reverse=True)
    known = ((fast + 1) * sp.exp(slow * t) - (slow + 1) * sp.exp(fast * t)) / (fast - slow)
    solution = solve(Problem("y' = -y + int(exp(-200(t - s)) y(s), s, 0, t)", ["y(0) = 1"]))
    assert solution.error(known) < 1e-15


small = st.integers(-2, 2).map(lambda n: sp.Rational(n, 2))
polynomials = st.lists(small, min_size=1, max_size=3).map(lambda c: sum(x * t**n for n, x in enumerate(c)))


@st.composite
def constructed(draw):
    """y^(order) plus small terms of every kind, with the right side and conditions of a chosen solution."""
    y, order, a = sp.Function("y"), draw(st.integers(0, 2)), draw(st.sampled_from([0, -1, sp.S.Half]))
    b, known = a + 1, draw(polynomials) + draw(small) * sp.exp(draw(small) * t)
    left, right = y(t).diff(t, order), known.diff(t, order)
    for kind in draw(
        st.lists(st.sampled_from(["local", "Fredholm", "Volterra", "kink"]), min_size=1, max_size=3)
    ):
        orders = draw(st.lists(st.integers(0, max(order - 1, 0)), min_size=1, max_size=2))
        unknown, value = (sp.prod(f.diff(t, k) for k in orders) for f in (y(t), known))
        coefficient = draw(polynomials) / 40
        if kind == "local":
            left, right = left + coefficient * unknown, right + coefficient * value
            continue
        kernel = sp.Abs(t - s) if kind == "kink" else 1 + draw(small) * (t - s)
        left += coefficient * sp.Integral(kernel * unknown.subs(t, s), (s, a, t if kind == "Volterra" else b))
        below = (t - s) if kind == "kink" else kernel
        primitive = sum(
            sp.integrate(term, s) for term in sp.Add.make_args(sp.expand(below * value.subs(t, s)))
        )
        at_a, at_t, at_b = (primitive.subs(s, x) for x in (a, t, b))
        right += coefficient * (
            at_t - at_a + {"Volterra": 0, "Fredholm": 1, "kink": -1}[kind] * (at_b - at_t)
        )
    points = [draw(st.sampled_from([a, b, a + sp.Rational(1, 3)])) for _ in range(order)]
    conditions = [
        sp.Eq(y(t).diff(t, k).subs(t, x), known.diff(t, k).subs(t, x)) for k, x in enumerate(points)
    ]
    return Problem(sp.Eq(left, right), conditions, (a, b)), known


def fractional_integral(powers, order):
    """I^order of the sum of c t^p, by Euler's beta integral. A negative order gives the derivative."""
    return sum(c * sp.gamma(p + 1) / sp.gamma(p + 1 + order) * t ** (p + order) for p, c in powers.items())


@st.composite
def with_fractional_powers(draw):
    """A Caputo derivative and small lower terms, with the right side of a constant plus powers t^(k/n)."""
    n = draw(st.sampled_from([2, 3, 4]))
    below_one = st.integers(1, n - 1).map(lambda k: sp.Rational(k, n))
    order, start = draw(below_one), draw(small)
    exponents = st.integers(0, 2 * n).map(lambda k: order + sp.Rational(k, n))
    powers = draw(st.dictionaries(exponents, small.filter(bool), min_size=1, max_size=3))
    left, right = f"caputo(y, {order})", fractional_integral(powers, -order)
    whole, lower = {0: start, **powers}, draw(below_one)
    terms = {
        f"caputo(y, {order * lower})": fractional_integral(powers, -order * lower),
        f"fracint(y, {lower})": fractional_integral(whole, lower),
        f"int(y(s) (t-s)^({lower - 1}), s, 0, t)": sp.gamma(lower) * fractional_integral(whole, lower),
        "y^2": fractional_integral(whole, 0) ** 2,
    }
    for term in draw(st.lists(st.sampled_from(sorted(terms)), min_size=1, max_size=2, unique=True)):
        left, right = f"{left} + {term}/4", right + terms[term] / 4
    return Problem(f"{left} = {right}", [f"y(0) = {start}"]), fractional_integral(whole, 0)


@pytest.mark.filterwarnings("ignore:.*solutions? w.* seen")
@pytest.mark.parametrize(
    ("cases", "count", "tol"),
    [(constructed(), 20, 1e-12), (with_fractional_powers(), 4, 1e-6)],
    ids=["smooth", "fractional powers"],
)
def test_a_random_solution_is_recovered(cases, count, tol):
    @settings(max_examples=count)
    @given(cases)
    def check(case):
        problem, known = case
        assert solve(problem, tol=tol).error(known) < tol

    check()
